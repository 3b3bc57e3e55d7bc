"""Proofs, in interval arithmetic, that an equation is a retention curve. See ``book/proof.md``.

``arithmetic`` encloses an expression's Taylor series, ``boxes`` turns that into bounds over pieces
of [0, 1], ``claims`` judges each claim from the pieces, and ``splitting`` halves them until it can.
Over a box, ``intervals``, ``cells`` and ``surfaces`` do the same, with tolerances from ``scales``.
``prover`` makes the certificates.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
