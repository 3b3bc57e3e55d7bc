"""A wetting curve below a drying one. ``notebooks/hysteresis.ipynb`` explains the method.

The whole method is in this folder, and ``fitting`` leads from the wetting points to their record:

1. ``shift`` fits the few numbers that take the drying curve to the wetting points.
2. ``writing`` gives the wetting equation.
3. ``ordering`` proves that it stays below the drying one.

``scanning`` follows a path between the two curves, and ``stored`` reads the shift from
``fit.json``.
"""
