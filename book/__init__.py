"""The book's pages. ``_tools`` builds them, and ``pcsr reproduce`` imports it from here."""
