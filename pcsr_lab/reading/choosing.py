"""Which of a file's curves the options ask for."""

from dataclasses import replace

import numpy as np

from pcsr._errors import InputError, concerning
from pcsr_lab.reading.curves import FileCurve
from pcsr_lab.reading.entries import Entry, entries_in
from pcsr_lab.reading.grid import Grid
from pcsr_lab.reading.keys import full_name, tidy
from pcsr_lab.reading.messages import listed, quoted
from pcsr_lab.reading.options import Options


def chosen_curve(grid: Grid, options: Options) -> tuple[FileCurve, bool]:
    """The curve that ``sample`` and ``branch`` choose, and whether its sample is the only one."""
    entries = entries_in(grid, options)
    if options.sample is not None:
        return _named_curve(grid, entries, options)
    if len(entries) > 1:
        raise _several_samples([entry.label for entry in entries])
    samples = entries[0].samples()
    if len(samples) > 1:
        raise _several_samples([branches[0].name for branches in samples])
    return branch(samples[0], options.branch), True


def _named_curve(grid: Grid, entries: list[Entry], options: Options) -> tuple[FileCurve, bool]:
    """As ``chosen_curve``. The name is an entry's, or that of a block or a branch within one."""
    labels = [entry.label for entry in entries]
    wanted = _as_labelled(tidy(str(options.sample)), labels)
    for entry in sorted(entries, key=lambda entry: -len(entry.label)):
        if wanted in entry.names:
            pooled = _samples_of(entry, apart=False)[0]
            return branch(pooled, options.branch), len(entries) == 1
        if not entry.label or wanted.startswith(f"{entry.label}/"):
            samples = _samples_of(entry, apart=True)
            if curve := _curve_among(samples, wanted, options):
                return curve, False
            if len(entries) == 1:
                labels = [branches[0].name for branches in samples]
    if number := _column_with(entries, wanted):  # It names several curves, so they are pooled.
        return chosen_curve(grid, replace(options, sample_column=number))
    if labels == [""]:
        raise InputError(
            f"found no column of names to look {quoted(wanted)} up in; give --sample-column"
        )
    raise InputError(f"no sample {quoted(wanted)}; the file holds {listed(labels)}")


def _as_labelled(name: str, labels: list[str]) -> str:
    """The label that a name stands for: in another case, or as the only one that it starts."""
    if name in labels:
        return name
    for label in labels:
        if label.casefold() == name.casefold():
            return label
    longer = [label for label in labels if label.startswith(f"{name}/")]
    return longer[0] if len(longer) == 1 else name


def _curve_among(samples: list[list[FileCurve]], name: str, options: Options) -> FileCurve | None:
    """The curve that a sample's name chooses, or a name with a branch such as "A/wetting"."""
    for branches in samples:
        if name == branches[0].name:
            return branch(branches, options.branch)
        for curve in branches:
            if name == full_name(curve.name, curve.branch):
                if not curve.branch.startswith(options.branch or ""):
                    options.refuse(f"{quoted(name)} names another branch", "branch")
                return curve
    return None


def _samples_of(entry: Entry, apart: bool) -> list[list[FileCurve]]:
    """The entry's samples. An error says which entry it concerns."""
    if not entry.label:
        return entry.samples(apart)
    with concerning(f"sample {quoted(entry.label)}"):
        return entry.samples(apart)


def _several_samples(labels: list[str]) -> InputError:
    return InputError(
        f"the file holds {len(labels):,} samples ({listed(labels)}); choose one with --sample, or "
        "fit them all with `pcsr batch`; if they are one soil, --sample-column none pools them"
    )


def _column_with(entries: list[Entry], name: str) -> int | None:
    """The number of a column of samples that has this name, and is one of several of names."""
    for entry in entries:
        part = entry.retention[0]
        if len(part.name_columns) < 2:
            continue
        for column in part.name_columns:
            if column.meaning.role == "sample" and tidy(column.cell(part.rows[0])) == name:
                return column.number
    return None


def branch(branches: list[FileCurve], asked: str | None) -> FileCurve:
    """The branch that was asked for, or else the drying one if there is one."""
    for curve in branches:
        if curve.branch == (asked or "drying"):
            return curve
    first = branches[0]
    if asked is None:
        return first
    suction_falls = np.sign(np.diff(first.parts[0].suction)).sum() < 0
    if not first.branch and (asked == "drying" or suction_falls):
        return first
    raise InputError(
        f"found no {asked} branch: no column or title names one, and suction does not "
        "turn back; leave out --branch to read the points as they are"
    )
