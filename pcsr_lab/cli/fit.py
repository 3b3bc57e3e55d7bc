"""``pcsr fit``: find one soil's equation, and save it with a plot and a report."""

import argparse
import atexit
import gc
import sys
from pathlib import Path

from pcsr._errors import InputError
from pcsr_lab.cli import _fit_options, _options, _read_options

HELP = "find an equation for one soil, and write fit.json, a plot and a report"


def configure(parser: argparse.ArgumentParser) -> None:
    """Add this command's arguments."""
    parser.add_argument(
        "source", metavar="FILE|DATASET", help="a laboratory file, or one of the paper's datasets"
    )
    _options.add(parser, "out", "a new folder NAME_fit")
    _fit_options.add(parser)
    _read_options.add(parser)


def run(args: argparse.Namespace) -> int:
    """Fit, print the summary and save."""
    # Most objects are those of the libraries, and searching them for garbage only costs time.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    from pcsr_lab.fit.interface import fit
    from pcsr_lab.fit.pipeline import names_dataset
    from pcsr_lab.output import saving
    from pcsr_lab.reading.companions import Companion
    from pcsr_lab.reading.options import Options
    from pcsr_lab.reading.reader import read

    source = args.source
    reading = _read_options.options(args)
    options = _fit_options.options(args)
    if not names_dataset(source):
        source = read(source, **reading)
        wetting_path = options.pop("wetting", None)
        if wetting_path:  # It is read as the drying file is.
            wetting = Companion(Path(wetting_path), Options(**reading), of_conductivity=False)
            source = wetting.added_to(source)
    elif reading:
        raise InputError(f"the options for reading apply to files, and {source!r} is not a file")
    k_path = options.get("conductivity")  # False with --no-conductivity
    if k_path:
        options["conductivity"] = Companion(Path(k_path), Options(**reading), of_conductivity=True)
    k_in_source = k_path is None and not isinstance(source, str) and source.conductivity is not None
    if "conductivity_unit" in options and not (k_path or k_in_source or "k_s" in options):
        raise InputError("--conductivity-unit needs conductivities or --k-s, and there are none")
    out = args.out or _options.new_folder(f"{Path(args.source).stem}_fit", Path.exists)
    saving.check(out)
    result = fit(source, **options, progress=True)
    result.save(out)
    print(result)
    if result.interrupted:
        print("The search was interrupted; this is the best it had found.", file=sys.stderr)
    print(f"Wrote fit.json, fit.png and report.html in {out}", file=sys.stderr)
    return _options.INTERRUPTED_STATUS if result.interrupted else 0
