"""What the searches that Numba compiles have in common. Importing any of it imports Numba.

A *kernel* is a compiled function. ``caching`` compiles kernels, and ``records`` gives types to
their memory. ``lanes`` and ``elementary`` are their arithmetic, and ``native`` lets them call a
user's formula. ``chance``, ``trees`` and ``selection`` are the basics of genetic programming.
"""
