"""Numerical tools that know nothing of soil."""
