"""Hydraulic conductivity, as a proved equation. ``notebooks/conductivity.ipynb`` explains it.

The whole method is in this folder, and ``fitting`` leads from the measurements to their record:

1. ``options`` finds the measurements, and ``measurements`` cleans them.
2. ``estimating`` bends capillary and film flow towards them.
3. ``shortening`` finds a short equation that follows the estimate.
4. ``standard`` fits the standard models, for comparison.

For a soil with no measurements, ``predicted`` shortens Mualem's prediction instead. ``vgm`` gives
any fit a van Genuchten-Mualem set, which ``mualem`` solves for. ``stored`` reads and writes the
results in ``fit.json``.
"""
