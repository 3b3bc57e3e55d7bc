"""Which of a file's curves the options ask for."""

from contextlib import nullcontext
from dataclasses import replace

import numpy as np

from pcsr._errors import InputError, concerning
from pcsr_lab.reading.curves import Curve
from pcsr_lab.reading.entries import Entry, entries_in
from pcsr_lab.reading.grid import Grid
from pcsr_lab.reading.keys import full_name, tidy
from pcsr_lab.reading.messages import listed, quoted
from pcsr_lab.reading.options import Options


def one(grid: Grid, options: Options) -> tuple[Curve, bool]:
    """The curve, and whether its sample is the only one."""
    known = entries_in(grid, options)
    labels = [entry.label for entry in known]
    if options.sample is None:
        if known[1:]:
            raise _several(labels)
        if (samples := known[0].samples())[1:]:
            raise _several([branches[0].name for branches in samples])
        return branch(samples[0], options.branch), True
    wanted = tidy(str(options.sample))
    if wanted not in labels:
        longer = [own for own in labels if own.startswith(f"{wanted}/")]
        like = [own for own in labels if own.casefold() == wanted.casefold()]
        wanted = next(iter(like), longer[0] if len(longer) == 1 else wanted)
    for entry in sorted(known, key=lambda entry: -len(entry.label)):
        if wanted in entry.names:
            return branch(_within(entry, apart=False)[0], options.branch), len(known) == 1
        if not entry.label or wanted.startswith(f"{entry.label}/"):
            samples = _within(entry, apart=True)
            labels = labels if known[1:] else [branches[0].name for branches in samples]
            for branches in samples:
                if wanted == branches[0].name:
                    return branch(branches, options.branch), False
                for found in branches:
                    if wanted == full_name(found.name, found.branch):
                        if not found.branch.startswith(options.branch or ""):
                            options.refuse(f"{quoted(wanted)} names another branch", "branch")
                        return found, False
    if column := _column_with(known, wanted):  # It names several curves, so they are pooled.
        return one(grid, replace(options, sample_column=column))
    if labels == [""]:
        raise InputError(
            f"found no column of names to look {quoted(wanted)} up in; give --sample-column"
        )
    raise InputError(f"no sample {quoted(wanted)}; the file holds {listed(labels)}")


def _within(entry: Entry, apart: bool) -> list[list[Curve]]:
    with concerning(f"sample {quoted(entry.label)}") if entry.label else nullcontext():
        return entry.samples(apart)


def _several(labels: list[str]) -> InputError:
    return InputError(
        f"the file holds {len(labels):,} samples ({listed(labels)}); choose one with --sample, or "
        "fit them all with `pcsr batch`; if they are one soil, --sample-column none pools them"
    )


def _column_with(known: list[Entry], name: str) -> int | None:
    """The number of a column of samples that has this name, and is one of several keys."""
    for entry in known:
        part = entry.retention[0]
        keys = part.keys
        for column in keys if keys[1:] else ():
            if column.said.role == "sample" and tidy(column.cell(part.rows[0])) == name:
                return column.number
    return None


def branch(branches: list[Curve], asked: str | None) -> Curve:
    """The branch that was asked for, or else the drying one if there is one."""
    for found in branches:
        if found.branch == (asked or "drying"):
            return found
    only = branches[0]
    backwards = np.sign(np.diff(only.parts[0].suction)).sum() < 0
    if asked is None or (not only.branch and (asked == "drying" or backwards)):
        return only
    raise InputError(
        f"found no {asked} branch: no column or title names one, and suction does not "
        "turn back; leave out --branch to read the points as they are"
    )
