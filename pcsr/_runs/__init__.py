"""The paper's search on one soil, from its points to its record.

A ``plan`` says what to search for. ``running`` searches, ``comparison`` sets the standard models
beside the equation, and ``bootstrap`` gives it a band. The ``record`` holds the result, which
``run_json`` writes and reads, and a ``store`` keeps, under ``digests`` where it must. A ``study``
runs many ``cases``, and makes a table of them.
"""
