"""One form for many soils, and its fit to any one of them. See the book's chapter."""
