"""A wetting curve below a drying one, and paths between them. See the book's chapter."""
