"""One soil, from a file or a sample to its record: drying, then wetting, then conductivity."""

from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from pcsr._errors import InputError, concerning
from pcsr._soil import datasets
from pcsr._soil.sample import NO_VOLUME, Sample, shrinks
from pcsr._types import FilePath
from pcsr_lab.conductivity.fitting import with_conductivity
from pcsr_lab.conductivity.options import ConductivityOptions
from pcsr_lab.conductivity.vgm import with_vgm
from pcsr_lab.fit import methods
from pcsr_lab.fit.request import TREE_OPTIONS, Request
from pcsr_lab.hysteresis import fitting as hysteresis
from pcsr_lab.reading.checks import check, doubts
from pcsr_lab.reading.companions import Companion
from pcsr_lab.reading.options import Options
from pcsr_lab.reading.reader import read
from pcsr_lab.records.record import FitRecord

_WETTING_WITH_TREES = "a wetting branch needs the default search or a family, so it cannot go with"


def fit(
    source: Sample | FilePath,
    request: Request,
    conductivity: ConductivityOptions,
    wetting: Any = None,
    layout: Any = None,
) -> FitRecord:
    """The retention curve, any wetting branch and conductivity, and van Genuchten-Mualem's set."""
    sample, dataset = _resolve(source, layout)
    check(sample)
    if shrinks(sample.notes) and sample.quantity == "saturation" and sample.saturated:
        raise InputError(NO_VOLUME)
    source_is_file = dataset is None and not isinstance(source, Sample)
    reads_file = source_is_file or conductivity.in_file or isinstance(wetting, str | PathLike)
    if layout is not None and not reads_file:
        raise InputError("a layout describes a file, and no file is read here; leave it out")
    measured_k, notes_on_k = conductivity.measured(sample, layout)

    wetting = _wetting_branch(sample, wetting, layout)
    if wetting and request.method == "trees":
        raise InputError(f"{_WETTING_WITH_TREES} the method 'trees'")
    if wetting and request.needs_trees:
        raise InputError(f"{_WETTING_WITH_TREES} {TREE_OPTIONS}")

    method = methods.method_of(request, is_dataset=bool(dataset), has_wetting=bool(wetting))
    if dataset is None or method != "trees":  # Only the paper's own search takes it as it is.
        sample = _with_doubts(sample)
    record = methods.drying(sample, request, method, dataset)
    if wetting:
        refit = partial(methods.with_named_parameters, sample, request)
        record = hysteresis.together(record, wetting, refit)

    record = replace(record, notes=record.notes + notes_on_k)
    if measured_k is not None:
        k_s = None if conductivity.k_s is None else float(conductivity.k_s)
        record = with_conductivity(record, measured_k, k_s, required=conductivity.in_file)
    if not record._own_soil and measured_k is None and conductivity.k_s is None:
        return record  # The paper's own search gives just what `pcsr.paper.run` does.
    return with_vgm(record, conductivity, measured_k)


def _with_doubts(sample: Sample) -> Sample:
    """The sample, with a note on anything suspect in its points."""
    new_notes = [doubt for doubt in doubts(sample) if doubt not in sample.notes]
    return replace(sample, notes=(*sample.notes, *new_notes)) if new_notes else sample


def _wetting_branch(sample: Sample, wetting: Any, layout: Any) -> Sample | None:
    """The checked wetting points: a sample, a file's, or else any read with the drying ones."""
    if isinstance(wetting, str | PathLike):
        file = Companion(Path(wetting), Options(layout=layout), of_conductivity=False)
        wetting = file.added_to(sample).wetting
    if wetting is None:
        wetting = sample.wetting
    if wetting is None:
        return None
    if not isinstance(wetting, Sample):
        raise InputError(f"wetting must be a Sample or a file, not {type(wetting).__name__}")
    branch = hysteresis.checked(sample, wetting)
    with concerning("the wetting branch"):
        check(branch)
    return branch


def _resolve(source: Sample | FilePath, layout: Any) -> tuple[Sample, datasets.Dataset | None]:
    """The sample, and its entry in the catalogue if it is named by one."""
    if isinstance(source, Sample):
        return source, None
    if not isinstance(source, str | PathLike):
        raise InputError(f"fit needs a Sample, a file or a dataset, not {type(source).__name__}")
    if not names_dataset(source):
        return read(source, layout=layout), None
    dataset = datasets.dataset(str(source))
    return dataset.sample(), dataset


def names_dataset(source: FilePath) -> bool:
    """Whether this is to be looked up in the catalogue: it is a bare word, and not a file."""
    if not isinstance(source, str):
        return False
    return source in datasets.CATALOGUE or (source.isidentifier() and not Path(source).exists())
