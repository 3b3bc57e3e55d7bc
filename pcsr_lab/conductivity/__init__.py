"""Hydraulic conductivity. ``notebooks/conductivity.ipynb`` explains the method.

``measurements`` cleans the points, ``estimate`` bends capillary and film flow towards them, and
``shortening`` finds a short equation that follows the result. ``predicted`` shortens Mualem's
prediction instead, for a soil with no measurements.
"""
