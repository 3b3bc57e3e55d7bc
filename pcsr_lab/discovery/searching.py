"""``discover``: from many samples to one family."""

import sys
from collections.abc import Iterator, Mapping
from concurrent.futures import CancelledError, Executor
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from numbers import Integral
from pathlib import Path

import numpy as np

from pcsr._display.progress import progress_bar
from pcsr._display.text import printable
from pcsr._errors import InputError, SearchError
from pcsr._search.problem import DEFAULT_SEED, Settings
from pcsr._soil import standard_models
from pcsr._soil.baselines import single
from pcsr._soil.units import OVEN_DRY_CM
from pcsr._types import FilePath
from pcsr_lab.batch import cluster
from pcsr_lab.discovery import checkpoint
from pcsr_lab.discovery.report import Row
from pcsr_lab.discovery.result import FILES, Family
from pcsr_lab.discovery.samples import Gathered, Sources, gathered, require_alike
from pcsr_lab.families import choosing, formula
from pcsr_lab.families.engine.grammar import Views
from pcsr_lab.families.engine.rounds import FittedForm, views_of as engine_views
from pcsr_lab.families.engine.running import run
from pcsr_lab.families.formula import NAMES
from pcsr_lab.families.record import Shorter, parameters_of
from pcsr_lab.families.solving import points_of, solve, top_limits
from pcsr_lab.output import saving
from pcsr_lab.resuming import Job

CHECKPOINT = "checkpoint.npz"
_MOST_NODES = 40
_JUDGES = 200  # The last samples in turn choose the form, since the first have shaped it most.
_TAKEN_AS_CM = "The unit of suction is not known, and is taken to be cm."


def discover(
    samples: Sources | Mapping[str, Sources],
    parameters: int = 4,
    *,
    name: str = "family",
    physical: bool = False,
    max_nodes: int | None = None,
    iterations: int = Settings.iterations,
    seed: int = DEFAULT_SEED,
    threads: int | None = None,
    scheduler: str | None = None,
    convert_units: bool = False,
    out: FilePath | None = None,
    progress: bool = False,
) -> Family:
    """Search for one equation for many soils, with this many ``parameters`` for each.

    ``samples`` is a folder, a file of many samples, or a list of samples and files. One that
    cannot be used is skipped, and named in the notes. Suctions in different units need
    ``convert_units``. The saturated water content counts as a parameter. A dict of such groups
    gives each group the same weight.

    A ``physical`` family is dry at oven dryness, has a finite slope at saturation, and keeps its
    shape as h1 moves it. It uses each parameter once, and has no logarithm inside another.

    With ``out``, the result is saved there, and the same call resumes a search that was killed.
    The same ``seed`` gives the same family with any ``threads``, and on the Dask cluster at
    ``scheduler``. Ctrl-C returns the best found so far.
    """
    settings = _settings(
        parameters, max_nodes=max_nodes, iterations=iterations, seed=seed, threads=threads
    )
    out = None if out is None else Path(out)
    if out:
        saving.check(out, (*FILES, CHECKPOINT))
    given = gathered(samples, parameters)
    usable, _, notes = given
    if progress:
        for note in notes:
            print(printable(note), file=sys.stderr)
    require_alike(usable, convert_units)
    if usable[0].unit is None:
        notes.append(_TAKEN_AS_CM)
    with ExitStack() as stack:
        executor = None if scheduler is None else stack.enter_context(_cluster(scheduler))
        if out:
            job = Job(out, "discovery")
            stack.enter_context(job.held())
        with progress_bar(settings.iterations, progress) as watch:
            views = views_of(given, int(parameters), bool(physical))
            search = partial(run, views, settings, watch, executor)
            if out:
                state = checkpoint.resumed(job, out / CHECKPOINT, views, settings)
                search = partial(search, state, partial(checkpoint.write, out / CHECKPOINT))
            front, interrupted = search()
        if not front:
            raise KeyboardInterrupt if interrupted else SearchError("no form fits all the samples")
        family = _family(str(name), front, given, settings, interrupted)
        if out:
            family.save(out)
            if not interrupted:
                (out / CHECKPOINT).unlink()
                job.finish()
    return family


def _settings(parameters: int, **budget: int | None) -> Settings:
    if not (isinstance(parameters, Integral) and 2 <= int(parameters) <= len(NAMES)):
        raise InputError(
            f"parameters must be a whole number from 2 to {len(NAMES)}, not {parameters!r}"
        )
    given: dict = {key: value for key, value in budget.items() if value is not None}
    settings = Settings(**{"max_nodes": 14 + 2 * parameters} | given)
    if not 2 * parameters <= settings.max_nodes <= _MOST_NODES:
        raise InputError(f"max_nodes must lie from {2 * parameters} to {_MOST_NODES}")
    return settings


def views_of(given: Gathered, parameters: int, physical: bool = False) -> Views:
    """The samples as the engine takes them."""
    ends = formula.WET, OVEN_DRY_CM + formula.WET
    points = [
        replace(one, x=np.minimum(one.x + formula.WET, ends[1]), domain=ends)
        for one in map(points_of, given.samples)
    ]
    return engine_views(
        points,
        [top_limits(sample)[1] for sample in given.samples],
        parameters=parameters,
        floor=choosing.FLOOR,
        physical=physical,
        turns=np.array(given.turns),
    )


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    with cluster.connect(address) as client:
        from distributed import KilledWorker

        try:
            yield client.get_executor(pure=False)
        except (CancelledError, ConnectionError, KilledWorker, ImportError) as error:
            raise InputError(
                f"the Dask cluster failed ({type(error).__name__}); check that its workers run "
                "and have pcsr, and the same command resumes the search"
            ) from None


def _family(
    name: str, front: "list[FittedForm]", given: Gathered, settings: Settings, interrupted: bool
) -> Family:
    samples, turns, notes = given
    judges = [samples[place] for place in turns[-_JUDGES:]]
    best = choosing.chosen(front, judges)
    space = choosing.space_of(best)
    form = choosing.steadied(choosing.rounded(best.form, space, judges), best)
    kept = []
    for sample in samples:
        if found := solve(form, space, sample):
            kept.append((sample, found))
        else:
            notes.append(f"Skipped {sample.name}: the form overflows.")
    if not kept:
        raise SearchError("the best form overflows on every sample")
    roles = choosing.roles(space, [found for _, found in kept])
    rows = []
    for sample, found in kept:
        least, most = top_limits(sample)
        saturated = most if least == most else (least, max(most, 1.0))
        terms: dict = {"saturated": saturated, "weights": sample.weights}
        theirs = single(standard_models.VAN_GENUCHTEN, sample.suction, sample.water, **terms).rmse
        rows.append(Row(sample, found, parameters_of(found, roles, sample), theirs))
    shorter = []
    for other in front:
        words = formula.with_digits(other.form, 3)
        last = f"S = {formula.scaled(words, 'f', 'f(0)', 'f(h0)')}"
        text = "; ".join([*formula.python(words)[1:], last])  # Every form has the same u.
        shorter.append(Shorter(len(other.form), float(f"{other.rmse:.3g}"), text))
    recorded = {key: getattr(settings, key) for key in ("iterations", "max_nodes", "seed")}
    rmse = float(f"{choosing.typical_error(row.solution.rmse for row in rows):.4g}")
    return Family(
        name,
        form,
        roles,
        quantity=samples[0].quantity,
        sample_count=len(rows),
        rmse=rmse,
        front=tuple(shorter),
        settings=recorded,
        notes=tuple(notes),
        interrupted=interrupted,
        _rows=tuple(rows),
    )
