"""Proofs, in interval arithmetic, that an equation is a retention curve. See ``book/proof.md``.

There are two provers, and ``prover`` makes the certificates of both.

For a curve, ``arithmetic`` encloses an expression's Taylor series, ``pieces`` turns that into
bounds over pieces of [0, 1], ``claims`` judges each claim from the pieces, and ``splitting`` halves
them until it can. Over a box of variables, ``intervals``, ``cells`` and ``surfaces`` do the same,
with tolerances from ``scales``. Both count modes with ``modes``.
"""

from pcsr._proof.prover import certify, certify_over, never_negative, prove, prove_over
from pcsr._proof.record import Certificate, Claim
from pcsr._proof.scales import Scales, scales_of_values
from pcsr._proof.surfaces import FULL, Effort

__all__ = [
    "FULL",
    "Certificate",
    "Claim",
    "Effort",
    "Scales",
    "certify",
    "certify_over",
    "never_negative",
    "prove",
    "prove_over",
    "scales_of_values",
]
