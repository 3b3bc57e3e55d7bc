"""``pcsr.discover``: from many samples to one family."""

import sys
from collections.abc import Iterator, Mapping
from concurrent.futures import CancelledError, Executor
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np

from pcsr._display.progress import progress_bar
from pcsr._display.text import printable
from pcsr._errors import InputError, SearchError
from pcsr._search.problem import DEFAULT_SEED, Settings
from pcsr._soil import standard_models
from pcsr._soil.baselines import single
from pcsr._soil.sample import Sample
from pcsr._soil.units import OVEN_DRY_CM
from pcsr._types import FilePath
from pcsr_lab.batch import cluster
from pcsr_lab.discovery import checkpoint
from pcsr_lab.discovery.report import SampleFit
from pcsr_lab.discovery.result import FILES, Family
from pcsr_lab.discovery.samples import Gathered, Sources, gathered, require_alike
from pcsr_lab.families import choosing, formula
from pcsr_lab.families.engine.grammar import MOST_NODES, Views
from pcsr_lab.families.engine.rounds import FittedForm, views_of as engine_views
from pcsr_lab.families.engine.running import run
from pcsr_lab.families.formula import NAMES
from pcsr_lab.families.record import Shorter, parameters_of
from pcsr_lab.families.solving import points_of, solve, top_limits
from pcsr_lab.output import saving
from pcsr_lab.resuming import Job

CHECKPOINT = "checkpoint.npz"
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
    """Search for one retention equation that fits many soils, with a few parameters for each.

    Every form that is tried is proved to fall. Ctrl-C returns the best found so far.

    Parameters
    ----------
    samples : str, path, list or dict
        A folder, a file of many samples, or a list of samples and files: at least 5 samples, in one
        measure of water. One that cannot be used is skipped, and named in the notes. A dict of
        such groups gives each group the same weight.
    parameters : int, default 4
        How many each soil has, from 2 to 7. The saturated water content counts as one.
    name : str, default "family"
        What reports call the family.
    physical : bool, default False
        Whether to keep to forms that are dry at oven dryness, have a finite slope at saturation,
        and keep their shape as h1 moves them. They use each parameter once, and have no logarithm
        inside another.
    max_nodes : int, optional
        The most operators, constants and variables in a form, up to 40. By default 14, and 2 more
        for each parameter.
    iterations : int, default 100
        The length of the search.
    seed : int, default 0
        The same seed gives the same family.
    threads : int, optional
        How many cores to use. By default, all. It does not change the result.
    scheduler : str, optional
        The address of a Dask cluster to search on. It does not change the result.
    convert_units : bool, default False
        Whether to accept samples in different units of suction.
    out : str or path, optional
        A folder to save the result in. The same call then resumes a search that was killed.
    progress : bool, default False
        Whether to show a bar, and the samples that are skipped, on stderr.

    Returns
    -------
    Family
        The equation, and each sample's parameters in its ``table``.

    Raises
    ------
    InputError
        If there are too few samples, their units are mixed, or an option cannot be used.
    SearchError
        If no form fits the samples.

    Examples
    --------
    >>> import numpy as np
    >>> import pcsr
    >>> head = np.geomspace(1, 15000, 10)
    >>> soils = [
    ...     pcsr.Sample(head, 0.4 / (1 + head / entry), unit="cm", quantity="volumetric")
    ...     for entry in (20, 50, 100, 200, 500)
    ... ]
    >>> family = pcsr.discover(soils, parameters=2, max_nodes=6, iterations=1)
    >>> [parameter.name for parameter in family.parameters]
    ['theta_s', 'h1']
    >>> family.proved, family.rmse < 0.001
    (True, True)
    """
    settings = _settings(
        parameters, max_nodes=max_nodes, iterations=iterations, seed=seed, threads=threads
    )
    out = None if out is None else Path(out)
    if out:
        saving.check(out, (*FILES, CHECKPOINT))
    soils = gathered(samples, parameters)
    if progress:
        for note in soils.notes:
            print(printable(note), file=sys.stderr)
    require_alike(soils.samples, convert_units)
    if soils.samples[0].unit is None:
        soils.notes.append(_TAKEN_AS_CM)
    with ExitStack() as stack:
        executor = None if scheduler is None else stack.enter_context(_cluster(scheduler))
        if out:
            job = Job(out, "discovery")
            stack.enter_context(job.held())
        with progress_bar(settings.iterations, progress) as watch:
            views = views_of(soils, int(parameters), bool(physical))
            if out:
                state = checkpoint.resumed(job, out / CHECKPOINT, views, settings)
                keep = partial(checkpoint.write, out / CHECKPOINT)
                front, interrupted = run(views, settings, watch, executor, state, keep)
            else:
                front, interrupted = run(views, settings, watch, executor)
        if not front and interrupted:
            raise KeyboardInterrupt
        if not front:
            raise SearchError("no form fits all the samples")
        family = _family(str(name), front, soils, settings, interrupted)
        if out:
            family.save(out)
            if not interrupted:
                (out / CHECKPOINT).unlink()
                job.finish()
    return family


def _settings(parameters: int, **budget: int | None) -> Settings:
    """The search's settings, checked. Any that is None takes its default."""
    if not isinstance(parameters, Integral) or not 2 <= int(parameters) <= len(NAMES):
        raise InputError(
            f"parameters must be a whole number from 2 to {len(NAMES)}, not {parameters!r}"
        )
    stated: dict[str, Any] = {key: value for key, value in budget.items() if value is not None}
    stated.setdefault("max_nodes", 14 + 2 * parameters)
    settings = Settings(**stated)
    if not 2 * parameters <= settings.max_nodes <= MOST_NODES:
        raise InputError(f"max_nodes must lie from {2 * parameters} to {MOST_NODES}")
    return settings


def views_of(soils: Gathered, parameters: int, physical: bool = False) -> Views:
    """The samples as the engine takes them."""
    domain_cm = formula.WET_CM, OVEN_DRY_CM + formula.WET_CM
    problems = []
    for sample in soils.samples:
        points = points_of(sample)
        head_cm = np.minimum(points.x + formula.WET_CM, domain_cm[1])
        problems.append(replace(points, x=head_cm, domain=domain_cm))
    highest_tops = [top_limits(sample)[1] for sample in soils.samples]
    return engine_views(
        problems,
        highest_tops,
        parameters=parameters,
        floor=choosing.RMSE_FLOOR,
        physical=physical,
        turns=np.array(soils.turns),
    )


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    """An executor on the Dask cluster at this address. Its failures become an ``InputError``."""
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
    name: str, front: list[FittedForm], soils: Gathered, settings: Settings, interrupted: bool
) -> Family:
    """Choose one form from the front, and fit it to every sample."""
    judges = [soils.samples[index] for index in soils.turns[-_JUDGES:]]
    winner = choosing.chosen(front, judges)
    space = choosing.space_of(winner)
    form = choosing.rounded(winner.form, space, judges)
    form = choosing.with_floored_logarithms(form, winner.rows[:, 1:])

    notes = list(soils.notes)
    solved = []
    for sample in soils.samples:
        solution = solve(form, space, sample)
        if solution is None:
            notes.append(f"Skipped {sample.name}: the form overflows.")
        else:
            solved.append((sample, solution))
    if not solved:
        raise SearchError("the best form overflows on every sample")

    roles = choosing.roles(space, [solution for _, solution in solved])
    meanings = [role.meaning for role in roles]
    fits = []
    for sample, solution in solved:
        parameters = parameters_of(solution, sample, meanings)
        fits.append(SampleFit(sample, solution, parameters, _van_genuchten_rmse(sample)))
    rmse = choosing.typical_error(fit.solution.rmse for fit in fits)
    return Family(
        name,
        form,
        roles,
        quantity=soils.samples[0].quantity,
        sample_count=len(fits),
        rmse=float(f"{rmse:.4g}"),
        front=tuple(map(_on_one_line, front)),
        settings={key: getattr(settings, key) for key in ("iterations", "max_nodes", "seed")},
        notes=tuple(notes),
        interrupted=interrupted,
        _fits=tuple(fits),
    )


def _van_genuchten_rmse(sample: Sample) -> float:
    """The error of van Genuchten's model. Its saturated water content is held if that was given."""
    lowest, highest = top_limits(sample)
    saturated = highest if lowest == highest else (lowest, max(highest, 1.0))
    model = standard_models.VAN_GENUCHTEN
    fit = single(model, sample.suction, sample.water, saturated=saturated, weights=sample.weights)
    return fit.rmse


def _on_one_line(fitted: FittedForm) -> Shorter:
    """A form of the front, as the report lists it."""
    form = formula.with_digits(fitted.form, 3)
    steps = formula.python(form)[1:]  # Every form has the same u.
    saturation = formula.saturation_text(form, "f", "f(0)", "f(h0)")
    equation = "; ".join([*steps, f"S = {saturation}"])
    return Shorter(len(fitted.form), float(f"{fitted.rmse:.3g}"), equation)
