"""``pcsr inspect``: show how a file is read."""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from pcsr._errors import InputError
from pcsr._files import write_atomically
from pcsr_lab.cli import _options, _read_options

if TYPE_CHECKING:
    from pcsr._soil.sample import Sample
    from pcsr_lab.reading.table import Table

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
    layout_path = args.save_layout
    if layout_path:
        if layout_path.exists():
            raise InputError(
                f"{layout_path} exists already; remove it, or choose another --save-layout"
            )
        layout = read_layout(args.file, options)
        write_atomically(layout_path, layout_file.dumps(layout))
        print(*layout_file.described(layout), f"Wrote {layout_path}", sep="\n", file=sys.stderr)
    try:
        sample, curve = read_with_curve(args.file, options)
    except InputError as error:
        if not layout_path:
            raise
        print(f"note: no points are shown: {error}", file=sys.stderr)
        return 0
    if not layout_path:
        print(*layout_file.described(read_layout(args.file, options)), sep="\n", file=sys.stderr)
    _show(sample, curve.parts[0].table, options.saturated_water_content)
    return 0


def _show(sample: "Sample", table: "Table", given_saturated: float | None) -> None:
    """Print what was read on stderr, and the points as saturation against kPa on stdout."""
    from pcsr._soil.sample import QUANTITIES
    from pcsr._soil.units import KPA_PER
    from pcsr_lab.reading.checks import wettest
    from pcsr_lab.reading.messages import quoted

    saturated = wettest(sample)
    zero_count = (sample.suction == 0).sum()
    points = f"sample {quoted(sample.name)}: {sample.suction.size:,} points"
    if zero_count:
        points += f", {zero_count:,} of them at zero suction and kept as saturated"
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
        origin = "the mean at zero suction" if zero_count else "the wettest point"
        origin = f"{origin}; `pcsr fit` may estimate a higher one"
        if sample.saturated:
            origin = "given" if given_saturated else "all that mercury enters"
        account.append(f"saturated water content {saturated:.6g} ({origin})")
    if measured := sample.conductivity:
        against = "water" if measured.suction is None else "suction"
        account.append(
            f"conductivity: {len(measured.values):,} points against {against}, "
            f"unit {measured.unit or 'unknown'}"
        )
    print(*account, *(f"note: {note}" for note in sample.notes), sep="\n", file=sys.stderr)
    suction_kpa = sample.suction * KPA_PER[sample.unit or "kPa"]
    pairs = zip(suction_kpa, sample.water / saturated, strict=True)
    rows = (f"{suction:.12g},{saturation:.12g}" for suction, saturation in pairs)
    print("suction,saturation", *rows, sep="\n")
