"""Samples, curves, the standard models and the paper's datasets."""
