"""``pcsr export``: write saved fits for another program."""

import argparse
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pcsr._errors import InputError, concerning
from pcsr._files import write_atomically
from pcsr_lab.cli import _curve_options, _options

if TYPE_CHECKING:
    from pcsr._soil.curve import Curve
    from pcsr_lab.fit.result import Fit
    from pcsr_lab.output.exports import Subject

HELP = "write a saved fit as source code, a formula, a table or a simulator's input"
FORMATS = ("python", "c", "fortran", "latex", "excel", "csv", "hydrus", "abaqus", "ogs", "vgm")
_MOST_MATERIALS = 20  # NMatD in HYDRUS.FOR
# The arguments of Curve.given, and whether a curve lacks each.
_LACKS: dict[str, Callable[["Curve"], bool]] = {
    "unit": lambda curve: curve.unit is None,
    "theta_s": lambda curve: curve.quantity == "gravimetric" or not curve.saturated_water_content,
    "dry_density": lambda curve: curve.quantity == "gravimetric",
    "k_s": lambda curve: curve.k_s is None or curve._k_unit == "relative",
    "tortuosity": lambda curve: curve._measured_k is None,
    "widest_pore": lambda curve: curve._measured_k is None,
}


def configure(parser: argparse.ArgumentParser) -> None:
    """Add this command's arguments."""
    parser.register("type", float, _numbers)  # Any number may be a list, with one for each fit.
    parser.add_argument(
        "fits",
        type=Path,
        nargs="+",
        metavar="FIT.json",
        help="a saved fit; for hydrus and vgm, one for each material of a profile",
    )
    parser.add_argument(
        "--to",
        required=True,
        choices=FORMATS,
        metavar="FORMAT",
        help=f"the format to write: {', '.join(FORMATS)}",
    )
    _options.add(parser, "out", "standard output; for an excel workbook, name an .xlsx file")
    _options.add(parser, "prefix", "swrc", default="swrc")
    _options.add(
        parser, "branch", "both where they fit, else drying", choices=("drying", "wetting")
    )
    _curve_options.add(parser, "the fit's own, or one that the simulator takes")
    group = parser.add_argument_group(
        "conductivity, if it was not measured",
        "For hydrus and vgm, --k-s is in the export's length unit per unit time. With several "
        "fits, a number goes to those that lack it, and a list such as 25,,4 has a place for each.",
    )
    _options.add(group, "k_s")
    _options.add(group, "tortuosity", "0.5")
    _options.add(group, "widest_pore")


def _numbers(text: str) -> list[float | None]:
    """One number, or a list in which a place may be empty."""
    if "," not in text:
        return [float(text)]
    return [float(place) if place.strip() else None for place in text.split(",")]


def run(args: argparse.Namespace) -> int:
    """Write the export to ``--out`` or stdout, and its notes to stderr."""
    count = len(args.fits)
    if count > 1 and args.to not in ("hydrus", "vgm"):
        raise InputError(
            f"only hydrus takes several fits as tables, and vgm as parameters; export them to "
            f"{args.to} one at a time"
        )
    if count > _MOST_MATERIALS:
        raise InputError(f"HYDRUS takes at most {_MOST_MATERIALS} materials, not {count}")

    from pcsr_lab.fit.result import open_fit
    from pcsr_lab.output.exports import write

    fits = [open_fit(path) for path in args.fits]
    layers = []
    for path, fit, facts in zip(args.fits, fits, _facts(fits, args), strict=True):
        if args.out is not None:
            _check_destination(args.out, path, args.to)
        with concerning(path):
            # Layers' samples may share a name, so their files name them.
            layers.append(_subject(fit, str(path) if count > 1 else fit.name, facts, args))
    content, notes = write(
        layers[0], args.to, args.unit, workbook=args.out is not None, below=layers[1:]
    )
    if args.out is None:
        print(content, end="")
    else:
        write_atomically(args.out, content)
        notes = (*notes, f"Wrote {args.out}")
    print(*notes, sep="\n", file=sys.stderr)
    return 0


def _facts(fits: "list[Fit]", args: argparse.Namespace) -> list[dict[str, Any]]:
    """The arguments of ``Curve.given`` for each fit.

    One value goes to the fits that lack it or, if none does, to all.
    """
    options = vars(args) | {"unit": [args.fit_unit]}
    facts: list[dict[str, Any]] = [{} for _ in fits]
    for name, lacks in _LACKS.items():
        values = options[name] or [None]
        if len(values) == 1:
            lacking = [lacks(fit.curve) for fit in fits]
            if any(lacking):
                values = [values[0] if is_lacking else None for is_lacking in lacking]
            else:
                values = values * len(fits)
        if len(values) != len(fits):
            raise InputError(
                f"--{name.replace('_', '-')} lists {len(values)} values; give one, or one for each "
                "fit, with a point as the decimal mark"
            )
        for fit_facts, value in zip(facts, values, strict=True):
            fit_facts[name] = value
    return facts


def _subject(fit: "Fit", name: str, facts: dict[str, Any], args: argparse.Namespace) -> "Subject":
    """The fit's curve and any wetting one, or else the branch that was asked for."""
    from pcsr_lab.output.exports import Subject

    if args.branch and not fit.wetting:
        raise InputError("it has only one curve, so leave out --branch")
    main = fit.wetting if fit.wetting and args.branch == "wetting" else fit
    curve = main.curve.given(**facts)
    wetting = None
    if fit.wetting and not args.branch:
        wetting = fit.wetting.curve.given(**facts)
    _ = curve._uncapped  # Refuses an equation that is not finite, or never falls.
    proved = curve._proved
    if wetting is not None:
        in_order = fit.order is None or fit.order.verdict == "proved"
        proved = proved and wetting._proved and in_order
    return Subject(curve, name, proved, args.prefix, wetting, args.branch)


def _check_destination(out: Path, source: Path, to: str) -> None:
    if out.is_symlink():  # An atomic write would replace the link, such as /dev/stdout, itself.
        raise InputError(f"{out} is a link; name the file itself, or leave out --out to print")
    if out.exists() and not out.is_file():
        raise InputError(f"--out must name a file, and {out} is not one")
    if out.exists() and out.samefile(source / "fit.json" if source.is_dir() else source):
        raise InputError(f"{out} is the fit itself; give another name with --out")
    if to == "excel" and out.suffix.lower() != ".xlsx":
        raise InputError(f"a workbook's name must end in .xlsx, not {out.name}")
