"""The paper's search of trees, on a soil whose mapping and modes may have to be chosen.

``choices`` takes what is not given from the default fit, and ``fitting`` leads from there to the
record. The search itself is the paper's, so it is in ``pcsr``.
"""
