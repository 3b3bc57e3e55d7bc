"""Symbolic regression on any points under any constraints. It knows nothing of soil.

``searching`` is the way in. It makes a ``problem`` of a user's ``tables`` and ``starting`` trees,
and ``variants`` makes the paper's. ``engines`` hands one to ``builtin`` or ``pysr``, which check
its constraints on ``meshes``, and ``front`` scores what they find.

A ``proved`` search runs on scaled ``axes`` under ``hard`` constraints, and ``judging`` proves what
``sampling`` does not refute. ``certified`` does that for a retention curve.

A ``result`` holds ``findings``, with an ``equation`` of each size. It has ``plots``, a ``summary``
and a ``result_json``. ``regressor`` is the search for scikit-learn.
"""
