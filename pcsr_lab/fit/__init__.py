"""``pcsr.fit``: from a user's options to a ``Fit``.

``interface`` takes the options and ``request`` checks them. ``methods`` says which method they ask
for, and ``pipeline`` adds any wetting branch and conductivity to its ``result``.
"""
