"""The samples of a discovery: which of them can be used, and whether they go together."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pcsr._errors import InputError
from pcsr._soil.sample import Sample
from pcsr._types import FilePath
from pcsr_lab.batch.items import collect
from pcsr_lab.reading.checks import check
from pcsr_lab.reading.options import Options

_FEWEST = 5
Source = Sample | FilePath
Sources = Source | Iterable[Source]


@dataclass
class ReadWith:
    """A file or a folder, and the options to read it with."""

    path: Path
    options: Options

    def __fspath__(self) -> str:
        return str(self.path)


class Gathered(NamedTuple):
    """The usable samples, and a note on each that is skipped."""

    samples: list[Sample]
    turns: list[int]
    """The samples' indices, shuffled, taken from each group in turn. A small group's repeat."""
    notes: list[str]


class _Candidate(NamedTuple):
    """A sample, or why there is none."""

    name: str
    sample: Sample | None
    error: str = ""


def gathered(sources: Sources | Mapping[str, Sources], parameters: int) -> Gathered:
    """Read the samples that can be fitted with this many parameters.

    A mapping holds several groups of sources, and anything else is one group.
    """
    groups = sources.values() if isinstance(sources, Mapping) else [sources]
    random = np.random.default_rng(0)
    samples: list[Sample] = []
    orders = []
    notes = []
    for group in groups:
        first = len(samples)
        for name, sample, error in _candidates(group):
            fault = error if sample is None else _fault(sample, parameters)
            if sample is None or fault:
                notes.append(f"Skipped {name}: {fault.removesuffix('.')}.")
            else:
                samples.append(sample)
        if len(samples) > first:
            orders.append(random.permutation(range(first, len(samples))))
    largest_group = max(map(len, orders), default=0)
    turns = [order[turn % len(order)] for turn in range(largest_group) for order in orders]
    return Gathered(samples, turns, notes)


def _candidates(group: Sources) -> Iterator[_Candidate]:
    """Every sample of a group. A file that cannot be read is an error only if it is alone."""
    if isinstance(group, str) or not isinstance(group, Iterable):
        yield from _candidates_in(group)
        return
    for source in group:
        try:
            yield from _candidates_in(source)
        except InputError as error:
            if not isinstance(source, str | PathLike):
                raise
            yield _Candidate(str(source), None, str(error))


def _candidates_in(source: Source) -> Iterator[_Candidate]:
    """The sample itself, or those in a file or a folder."""
    if isinstance(source, Sample):
        yield _Candidate(source.name, source)
        return
    if not isinstance(source, str | PathLike):
        raise InputError(f"discover needs Samples, files or a folder, not {type(source).__name__}")
    options = source.options if isinstance(source, ReadWith) else Options()
    for item in collect(Path(source), options):
        if item.label.rpartition("/")[2] == "wetting" and not options.branch:
            yield _Candidate(item.called, None, "it is a wetting branch")
        else:
            yield _Candidate(item.called, item.sample, item.error)


def _fault(sample: Sample, parameters: int) -> str:
    """Why the sample cannot be used, or "" if it can."""
    try:
        check(sample)
    except InputError as error:
        return str(error)
    count = len(np.unique(sample.suction))
    if count <= parameters:
        return f"its {count} suctions are too few for {parameters} parameters"
    return ""


def require_alike(samples: list[Sample], convert_units: bool) -> None:
    """Refuse too few samples, or ones in different units."""
    if len(samples) < _FEWEST:
        raise InputError(
            f"too few samples: a family needs at least {_FEWEST}, and {len(samples)} can be used; "
            "for one soil, use `pcsr fit`"
        )
    if len({sample.quantity for sample in samples}) > 1:
        raise InputError(
            f"the samples have mixed units of water ({_tally(samples, 'quantity')}); give them one "
            "measure, or search each kind apart"
        )
    units = {sample.unit for sample in samples}
    if len(units) > 1 and (None in units or not convert_units):
        advice = "name each one's unit" if None in units else "--convert-units accepts that"
        raise InputError(
            f"the samples have mixed units of suction ({_tally(samples, 'unit')}); {advice}"
        )


def _tally(samples: list[Sample], attribute: str) -> str:
    """How many samples have each value of an attribute, with an example of each."""
    kinds = [getattr(sample, attribute) for sample in samples]
    return "; ".join(
        f"{kind or 'unknown'}: {count}, such as {samples[kinds.index(kind)].name!r}"
        for kind, count in Counter(kinds).items()
    )
