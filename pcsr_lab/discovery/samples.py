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

FEWEST = 5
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
    """Their places, shuffled, with each group in turn. A small group's come round again."""
    notes: list[str]


def gathered(groups: Sources | Mapping[str, Sources], parameters: int) -> Gathered:
    """Anything but a mapping is one group."""
    random = np.random.default_rng(0)
    samples: list[Sample] = []
    orders = []
    skipped = []
    for sources in groups.values() if isinstance(groups, Mapping) else [groups]:
        first = len(samples)
        for name, sample, error in _each(sources):
            if sample is not None and not (error := _fault(sample, parameters)):
                samples.append(sample)
            else:
                skipped.append(f"Skipped {name}: {error.removesuffix('.')}.")
        if places := range(first, len(samples)):
            orders.append(random.permutation(places))
    most = max(map(len, orders), default=0)
    turns = [order[turn % len(order)] for turn in range(most) for order in orders]
    return Gathered(samples, turns, skipped)


def _each(sources: Sources) -> Iterator[tuple[str, Sample | None, str]]:
    alone = isinstance(sources, str) or not isinstance(sources, Iterable)
    for source in [sources] if alone else sources:  # type: ignore[union-attr]
        if isinstance(source, Sample):
            yield source.name, source, ""
        elif isinstance(source, str | PathLike):
            options = getattr(source, "options", Options())
            try:
                items = collect(Path(source), options)
            except InputError as error:
                if alone:
                    raise
                yield str(source), None, str(error)
                continue
            for item in items:
                if item.label.rpartition("/")[2] == "wetting" and not options.branch:
                    yield item.called, None, "it is a wetting branch"
                else:
                    yield item.called, item.sample, item.error
        else:
            raise InputError(
                f"discover needs Samples, files or a folder, not {type(source).__name__}"
            )


def _fault(sample: Sample, parameters: int) -> str:
    try:
        check(sample)
    except InputError as error:
        return str(error)
    if (count := len(np.unique(sample.suction))) <= parameters:
        return f"its {count} suctions are too few for {parameters} parameters"
    return ""


def require_alike(samples: list[Sample], convert_units: bool) -> None:
    """Refuse too few samples, or ones in different units."""
    if len(samples) < FEWEST:
        raise InputError(
            f"too few samples: a family needs at least {FEWEST}, and {len(samples)} can be used; "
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


def _tally(samples: list[Sample], name: str) -> str:
    kinds = [getattr(sample, name) for sample in samples]
    return "; ".join(
        f"{kind or 'unknown'}: {count}, such as {samples[kinds.index(kind)].name!r}"
        for kind, count in Counter(kinds).items()
    )
