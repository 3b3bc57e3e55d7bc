"""The options of every command that reads a laboratory file. They mirror ``pcsr.read``."""

import argparse
from pathlib import Path
from typing import Any

from pcsr_lab.cli import _options

_PLAIN = (
    "sample",
    "sheet",
    "suction_column",
    "water_column",
    "sample_column",
    "unit",
    "quantity",
    "encoding",
    "separator",
    "decimal",
    "saturated_water_content",
    "specific_gravity",
    "layout",
)
# Each option, and its default in words.
_LIQUIDS = {
    "mercury_tension": "that in the file, or 0.485",
    "mercury_angle": "that in the file, or 140",
    "water_tension": "0.0728",
    "water_angle": "0",
}
_SWITCHES = {
    "percent": "whether the water column is in percent",
    "mercury": "whether the curve is one of mercury intrusion",
}


def add(parser: argparse.ArgumentParser) -> None:
    """Add the reading options to a command."""
    group = parser.add_argument_group("reading the file (each option overrides a guess)")
    for name in _PLAIN:
        _options.add(group, name)
    _options.add(group, "branch", "drying", choices=("drying", "wetting", "both"))
    for name, text in _SWITCHES.items():
        group.add_argument(f"--{name}", action=argparse.BooleanOptionalAction, help=text)
    for name, default in _LIQUIDS.items():
        _options.add(group, name, default)


def add_source(parser: argparse.ArgumentParser) -> None:
    """Add the input of a command that takes many samples."""
    parser.add_argument(
        "source",
        metavar="FOLDER|FILE",
        type=Path,
        help="laboratory files, or one with many samples",
    )


def source_name(source: Path) -> str:
    """What that input's results are named after."""
    return source.resolve().name if source.is_dir() else source.stem


def options(args: argparse.Namespace) -> dict[str, Any]:
    """The keyword arguments for ``pcsr.read`` that were given."""
    return _options.given(args, (*_PLAIN, "branch", *_SWITCHES, *_LIQUIDS))
