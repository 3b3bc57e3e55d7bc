"""The engine on many datasets at once: one form, with a few parameters for each *view*.

Trees, selection, crossover, random numbers and arithmetic are the engine's own. ``grammar`` has the
operators, which keep a form monotone; ``breeding`` varies forms; ``fitting`` fits one to the views;
``rounds`` advances the islands; and ``running`` does so on threads or elsewhere.
"""
