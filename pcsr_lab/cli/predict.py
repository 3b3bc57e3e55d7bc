"""``pcsr predict``: evaluate a saved fit at some suctions."""

import argparse
import math
import sys
from pathlib import Path

from pcsr._errors import InputError
from pcsr_lab.cli import _curve_options

HELP = "print a saved fit's saturation, and any measured conductivity, at suctions, as CSV"


def configure(parser: argparse.ArgumentParser) -> None:
    """Add this command's arguments."""
    parser.add_argument("fit", type=Path, metavar="FIT.json", help="a saved fit")
    _curve_options.add(parser, "the fit's own")
    parser.add_argument(
        "suctions", type=float, nargs="+", metavar="SUCTION", help="a suction, zero or positive"
    )
    parser.add_argument(
        "--scan",
        action="store_true",
        help="take the suctions as a path, which starts on the drying curve and may turn back",
    )


def run(args: argparse.Namespace) -> int:
    """Print the values as CSV on stdout, and their units and any warning on stderr."""
    for value in args.suctions:
        if not 0 <= value < math.inf:
            raise InputError(f"a suction must be finite, and zero or positive, not {value:g}")

    import numpy as np

    from pcsr_lab.fit.result import open_fit
    from pcsr_lab.output.exports import Subject
    from pcsr_lab.output.exports.tables import as_csv

    fit = open_fit(args.fit)
    curve = fit.curve.given(unit=args.fit_unit, theta_s=args.theta_s, dry_density=args.dry_density)
    if args.unit is not None:
        curve = curve.to(args.unit)
    suction = np.array(args.suctions)
    if args.scan:
        to_fit_unit = fit.mapping.s_res / curve.mapping.s_res
        saturation = fit.scan(suction * to_fit_unit)
    else:
        saturation = curve.saturation(suction)
    undefined = suction[~np.isfinite(saturation)]
    if undefined.size:
        raise InputError(f"the fit's equation is not finite at a suction of {undefined[0]:g}")
    columns = {"suction": suction, "saturation": saturation}
    if curve.saturated_water_content is not None:
        columns["water_content"] = curve.saturated_water_content * saturation
    if fit.conductivity is not None:
        # K goes with the water content, so a path takes the drying curve's K at its saturation.
        drying_suction = curve.suction(saturation) if args.scan else suction
        columns["conductivity"] = curve.conductivity(drying_suction)

    subject = Subject(curve, fit.name, fit.certificate.proved)
    print(subject.units, file=sys.stderr)
    if fit.wetting and not args.scan:
        print("This is the drying curve; --scan follows a path that also wets.", file=sys.stderr)
    if not subject.proved:
        print(subject.status, file=sys.stderr)
    sys.stdout.write(as_csv(columns))
    return 0
