"""The search for a user's soil: equations built from named parts.

``forms`` says what the parts are. ``search`` varies them, and ``candidates`` has ``kernel`` fit
each form to the ``points`` under the ``priors``. ``choosing`` picks the winner. ``naming`` and
``writing`` turn it into parameters and text, and ``uncertainty`` gives its intervals and band.
"""
