"""``pcsr batch``: fit many samples."""

import argparse
import os
from pathlib import Path

from pcsr._errors import InputError
from pcsr_lab.cli import _fit_options, _options, _read_options

HELP = "fit every sample in a folder or a long table; the same command resumes"


def configure(parser: argparse.ArgumentParser) -> None:
    """Add this command's arguments."""
    _read_options.add_source(parser)
    _options.add(parser, "out", "the folder NAME_batch")
    where = parser.add_mutually_exclusive_group()
    _options.add(where, "workers", "one for each core")
    _options.add(where, "scheduler", "local cores")
    _fit_options.add(parser)
    _read_options.add(parser)


def run(args: argparse.Namespace) -> int:
    """Exit with 0 if every sample was fitted, and 1 if not."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # The workers already fill the cores.
    from pcsr_lab.batch import running

    if args.workers is not None and args.workers < 1:
        raise InputError(f"--workers must be at least 1, not {args.workers}")
    source = args.source
    out = args.out or Path(f"{_read_options.source_name(source)}_batch")
    args.if_interrupted += "; the same command resumes the batch"
    counts = running.run(
        source,
        out,
        _read_options.options(args),
        _fit_options.options(args),
        workers=args.workers,
        scheduler=args.scheduler,
    )
    statuses = [status for status in ("fitted", "failed", "pending") if counts[status]]
    tally = ", ".join(f"{counts[status]} {status}" for status in statuses)
    print(f"{tally}: see {out / running.SUMMARY}")
    return 0 if counts["fitted"] == counts.total() else 1
