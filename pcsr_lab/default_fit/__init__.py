"""The default fit: a retention curve as a sum of known shapes. ``book/parts.md`` explains it.

The whole method is in this folder, and ``fitting`` leads from a sample to its record:

1. ``points`` scales and weights the sample. Suction becomes x, and water y.
2. ``search`` varies the ``forms``. ``candidates`` has ``kernel`` fit each one under the ``priors``,
   and scores it. ``modes`` counts its modes, and ``residual`` weighs any water that never drains.
3. ``choosing`` picks the count of modes, and then the form.
4. ``naming`` gives its parameters in the sample's units, and ``writing`` its equation.
   ``uncertainty`` adds the intervals and the band, and ``misses`` says what the curve passes by.

``stored`` reads the form back from ``fit.json``.
"""
