"""Reruns the searches, executes the notebooks and builds the site: ``pcsr reproduce``."""
