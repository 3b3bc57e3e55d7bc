"""Families: one retention equation for many soils, and its fit to any one of them."""
