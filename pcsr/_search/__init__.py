"""Symbolic regression on any points under any constraints. It knows nothing of soil.

``problem`` says what is asked, and ``variants`` what the paper asks. ``engines`` hands that to
``builtin`` or ``pysr``. ``searching`` makes a ``result`` of what they find, and ``certified`` a
front that is proved.
"""
