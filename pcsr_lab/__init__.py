"""A laboratory's own soils: its files, the methods that fit them, and all that is written out.

It builds on ``pcsr``, which offers its public names: ``pcsr.read``, ``pcsr.fit`` and the others.
Nothing here is an interface of its own. ``book/manual/code.md`` is a map.
"""

__all__: list[str] = []
