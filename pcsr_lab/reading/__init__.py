"""Reading a laboratory file, in one pipeline.

1. ``files``, ``text``, ``workbook``, ``ags``: bytes to grids of text.
2. ``scanning``: grids to tables.
3. ``survey``: the ``layout``, in which every column has a role or is not used. A user gives it, or
   ``columns``, ``wide``, ``keys`` and ``mercury`` propose it.
4. ``series``, ``entries``: from the roles alone, the columns and rows of each sample.
5. ``cells``, ``rows``, ``values``, ``points``: each such part of a table to numbers in known units.
6. ``curves``, ``samples``: the blocks and branches among them, each of which becomes a ``Sample``.
7. ``account``: the layout of the whole file, for a user to see or to save.

A guess is safe, or refused with the option that settles it, or noted as "assumed", which puts it
first in a summary. Words and units are in ``vocabulary.toml``; the manual lists the rules.

The words that these modules use:

grid
    A text file or a sheet, as rows of text.
table
    The rows under one row of headings.
measure
    Suction, water or hydraulic conductivity.
panel
    One of several tables that stand side by side, and so share a row of headings.
series
    A table, seen through the columns of one curve.
part
    The rows of a series that belong to one sample.
block
    A run of rows of numbers that no blank line, comment or title interrupts.
sweep
    A run of points in which suction only rises or only falls.
plan
    A table as a user's layout describes it.
"""
