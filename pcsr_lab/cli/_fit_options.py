"""The options of every command that searches. They mirror ``pcsr.fit``."""

import argparse
from typing import Any

from pcsr_lab.cli import _options

# Each option, and its default in words.
BUDGET = {"iterations": "100", "seed": "0", "threads": "all; a batch shares them out"}
_SEARCH = {
    "method": "shapes, unless another option or one of the paper's datasets implies another",
    "modes": "from the data",
    "variant": "certified, if the method is trees",
    "s_min": "from the data",
    "s_res": "oven dryness",
    "sw_res": "from the data",
    "operators": "+ * exp log if certified, else also sin and cos",
    "max_nodes": "75 if certified, else 150",
    **BUDGET,
    "family": "",
    "engine": "builtin",
}


def add(parser: argparse.ArgumentParser) -> None:
    """Add the search options to a command."""
    group = parser.add_argument_group("the search")
    for name, default in _SEARCH.items():
        _options.add(group, name, default)
    _options.add(group, "shape", "standard", action="append", dest="shapes")
    group.add_argument(
        "--no-guard",
        action="store_false",
        dest="guard",
        default=None,
        help="check constraints at the 100 collocation points only, as the paper does",
    )
    group = parser.add_argument_group("measured conductivities")
    _options.add(group, "conductivity_unit", "from the file")
    _options.add(group, "k_s", "from the data")
    either = group.add_mutually_exclusive_group()
    either.add_argument(
        "--no-conductivity",
        action="store_false",
        dest="conductivity",
        default=None,
        help="pass over any conductivities that the file holds",
    )
    _options.add(either, "conductivity")
    _options.add(parser, "wetting")


def options(args: argparse.Namespace) -> dict[str, Any]:
    """The keyword arguments for ``pcsr.fit`` that were given."""
    others = "shapes", "guard", "conductivity", "conductivity_unit", "k_s", "wetting"
    return _options.given(args, (*_SEARCH, *others))
