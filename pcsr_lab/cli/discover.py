"""``pcsr discover``: find one family of equations for many soils."""

import argparse
import sys
from pathlib import Path

from pcsr_lab.cli import _fit_options, _options, _read_options

HELP = "find one equation for many soils, with a few parameters for each; the same command resumes"
_BUDGET = {"max_nodes": "14, and 2 more for each parameter", **_fit_options.BUDGET}


def configure(parser: argparse.ArgumentParser) -> None:
    """Add this command's arguments."""
    _read_options.add_source(parser)
    _options.add(parser, "parameters", "4", default=4)
    _options.add(parser, "out", "the folder NAME_family")
    parser.add_argument(
        "--physical",
        action="store_true",
        help="keep to forms that dry to zero, start with a finite slope, and are easy to read",
    )
    parser.add_argument(
        "--convert-units", action="store_true", help="accept samples in different units of suction"
    )
    group = parser.add_argument_group("the search")
    for name, default in _BUDGET.items():
        _options.add(group, name, default)
    _options.add(group, "scheduler", "local cores")
    _read_options.add(parser)


def run(args: argparse.Namespace) -> int:
    """Search, print the summary and save."""
    from pcsr_lab.discovery.samples import ReadWith
    from pcsr_lab.discovery.searching import CHECKPOINT, discover
    from pcsr_lab.reading.messages import file_text
    from pcsr_lab.reading.options import Options

    source = args.source
    stem = _read_options.source_name(source)

    def finished(folder: Path) -> bool:
        return (folder / "family.json").exists() and not (folder / CHECKPOINT).exists()

    out = args.out or _options.new_folder(f"{stem}_family", finished)
    family = discover(
        ReadWith(source, Options(**_read_options.options(args))),
        args.parameters,
        name=f"{file_text(stem)}_{args.parameters}",
        physical=args.physical,
        convert_units=args.convert_units,
        out=out,
        progress=True,
        **_options.given(args, (*_BUDGET, "scheduler")),
    )
    print(family)
    if family.interrupted:
        print("The search was interrupted; the same command resumes it.", file=sys.stderr)
    print(f"Wrote family.json, parameters.csv and report.html in {out}", file=sys.stderr)
    return _options.INTERRUPTED_STATUS if family.interrupted else 0
