"""What the searches that Numba compiles have in common. Importing any of it imports Numba."""
