"""The built-in engine: genetic programming with tuned constants, compiled by Numba.

``encoding`` turns a problem into the records of ``layout``, and ``islands`` runs ``evolution`` on
threads. That calls ``variation`` for an offspring and ``scoring`` for its loss, which alternates
``tuning`` with checks of the constraints' ``penalties``.
"""

from pcsr._search.builtin.islands import check, run
from pcsr._search.builtin.single import retune, vary

__all__ = ["check", "retune", "run", "vary"]
