"""What the methods have in common: the record that each makes, and the steps on the way to it.

``written`` is an equation with named parameters, which ``named`` maps and proves. ``bands`` says
how sure it is, ``rivals`` has the standard models beside it, and ``assembly`` makes the ``record``.
``peters`` is the PDI model, one of those rivals. ``bends`` is the equation for conductivity.
"""
