"""``pcsr inspect``: show how a file is read."""

import argparse
import sys
from pathlib import Path
from typing import Any

from pcsr._errors import InputError
from pcsr._files import write_atomically
from pcsr_lab.cli import _options, _read_options

HELP = "show how a file is read: its points as CSV, the role of each column, and any guesses"


def configure(parser: argparse.ArgumentParser) -> None:
    """Add this command's arguments."""
    parser.add_argument(
        "file", metavar="FILE", type=Path, help="a laboratory file: text, or a workbook"
    )
    _options.add(parser, "save_layout")
    _read_options.add(parser)


def run(args: argparse.Namespace) -> int:
    """Print the points on stdout, and the account of them on stderr."""
    from pcsr_lab.reading import layout_file
    from pcsr_lab.reading.account import read_layout
    from pcsr_lab.reading.options import Options
    from pcsr_lab.reading.reader import read_with_curve

    options = Options(**_read_options.options(args))
    if saved := args.save_layout:
        if saved.exists():
            raise InputError(f"{saved} exists already; remove it, or choose another --save-layout")
        write_atomically(saved, layout_file.dumps(layout := read_layout(args.file, options)))
        print(*layout_file.described(layout), f"Wrote {saved}", sep="\n", file=sys.stderr)
    try:
        sample, found = read_with_curve(args.file, options)
    except InputError as error:
        if not saved:
            raise
        print(f"note: no points are shown: {error}", file=sys.stderr)
        return 0
    if not saved:
        print(*layout_file.described(read_layout(args.file, options)), sep="\n", file=sys.stderr)
    _show(sample, found.parts[0].table, options.saturated_water_content)
    return 0


def _show(sample: Any, table: Any, given: float | None) -> None:
    from pcsr._soil.sample import QUANTITIES
    from pcsr._soil.units import KPA_PER
    from pcsr_lab.reading.checks import wettest
    from pcsr_lab.reading.messages import quoted

    full = wettest(sample)
    zeros = (sample.suction == 0).sum()
    points = f"sample {quoted(sample.name)}: {sample.suction.size:,} points"
    if zeros:
        points += f", {zeros:,} of them at zero suction and kept as saturated"
    if table.grid.sheet:
        points += f", from sheet {quoted(table.grid.sheet)}"
    unit = "printed in kPa" if sample.unit else "unit unknown"
    if sample.unit not in (None, "kPa"):
        unit += f" (a fit is in {sample.unit})"
    account = [
        points,
        f"suction: {table.columns['suction'].name}, {unit}",
        f"water: {table.columns['water'].name}, {QUANTITIES[sample.quantity].lower()}",
    ]
    if sample.quantity != "saturation":
        origin = "the mean at zero suction" if zeros else "the wettest point"
        origin = f"{origin}; `pcsr fit` may estimate a higher one"
        if sample.saturated:
            origin = "given" if given else "all that mercury enters"
        account.append(f"saturated water content {full:.6g} ({origin})")
    if measured := sample.conductivity:
        against = "water" if measured.suction is None else "suction"
        account.append(
            f"conductivity: {len(measured.values):,} points against {against}, "
            f"unit {measured.unit or 'unknown'}"
        )
    print(*account, *(f"note: {note}" for note in sample.notes), sep="\n", file=sys.stderr)
    suction = sample.suction * KPA_PER[sample.unit or "kPa"]
    rows = (f"{s:.12g},{w:.12g}" for s, w in zip(suction, sample.water / full, strict=True))
    print("suction,saturation", *rows, sep="\n")
