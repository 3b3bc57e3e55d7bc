"""``pcsr.discover``, which searches many samples for a family, and the ``Family`` it returns."""
