"""The search for one form of curve that fits many soils, each with a few parameters of its own.

A *view* is one soil's points. A *form* is an expression in u, which is the head over a scale.
Its constants are shared by all views. Each view has a *row* of numbers of its own: its top, which
is its water content at saturation, its scale, and its shape parameters.

Trees, selection, crossover, random numbers and arithmetic come from ``pcsr._compiled``. ``grammar``
has the operators, which keep a form monotone. ``breeding`` varies forms, ``fitting`` fits one to
the views through ``evaluation``, ``rounds`` advances the islands, and ``running`` does so on
threads or elsewhere.
"""
