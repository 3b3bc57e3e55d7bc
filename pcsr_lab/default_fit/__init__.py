"""The default fit: a retention curve as a sum of known shapes. ``book/parts.md`` explains it.

The whole method is in this folder, and ``fitting`` leads from a sample to its record:

1. ``points`` scales and pools the sample. Suction becomes x, and water y. ``errors`` says how the
   points may miss a form: by a smooth misfit, and by their own scatter.
2. ``search`` varies the ``forms`` of a ``space``, and ``kernel`` fits their ``curves`` under the
   ``priors``. ``consensus`` weighs each by its evidence, and averages them.
3. ``stages`` runs it again, for the short form that is best at ``following`` that average.
   ``modes`` counts each one's modes, and ``choosing`` reads the odds of each count.
4. ``naming`` gives the parameters in the sample's units, and ``writing`` the equation.
   ``uncertainty`` adds the intervals and the band, and ``misses`` says what the curve passes by.

``stored`` reads the form back from ``fit.json``.
"""
