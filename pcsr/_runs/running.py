"""From a plan to the record of its equation."""

import math
from dataclasses import replace
from typing import Any, TypeVar

from pcsr._proof import Certificate, certify
from pcsr._runs import bootstrap, comparison
from pcsr._runs.plan import Choices, Plan
from pcsr._runs.record import Record, measured_range, water_scale
from pcsr._runs.result import Run
from pcsr._search import certified, engines
from pcsr._search.equation import Equation, tree_of
from pcsr._search.front import ScoredFront, summarise
from pcsr._search.problem import Outcome
from pcsr._soil.baselines import Baseline
from pcsr._soil.sample import Sample

_WEIGHTED = "The points were weighted as given, in the fits and in their RMSE."
_R = TypeVar("_R", bound=Record)


def run(plan: Plan, progress: bool = False) -> Run:
    """The plan's search, finished beside the paper's standard models."""
    record = Run._from(search(plan, progress))
    return finished(record, plan, comparison.standard_models(record))


def search(plan: Plan, progress: bool = False, most_constants: float = math.inf) -> Record:
    """Run the search and prove what can be proved. The record is not yet ``finished``.

    The certified variant recommends an equation of more than ``most_constants`` as a last resort.
    """
    outcome = engines.run(plan.engine, plan.searched, plan.settings, progress)
    if plan.variant == "certified":
        best, result = _proved(plan, outcome, most_constants)
    else:
        result = summarise(outcome, plan.problem)
        best = result.front[-1]
    certificate = certify(best.expression, plan.choices.modes)
    settings = plan.recorded | outcome.recorded
    return replace(
        record_of(plan.sample, plan.choices, best, certificate, settings),
        front=result.front,
        history=result.history,
        interrupted=outcome.interrupted,
        variant=plan.variant,
        engine=plan.engine,
    )


def _proved(plan: Plan, outcome: Outcome, most_constants: float) -> tuple[Equation, ScoredFront]:
    """The recommended equation with its constants rounded, and the proved front that holds it."""
    modes = plan.choices.modes
    front = certified.proved_front(outcome.candidates, plan.problem, modes)
    if not front:
        raise outcome.failure(
            f"no equation of at most {plan.settings.max_nodes} nodes and {modes} mode(s) was "
            "proved; allow more nodes (operators, constants and variables) or iterations, or "
            "change the modes"
        )
    recommended = certified.recommend(front, plan.searched, most_constants)
    best = recommended
    if not outcome.interrupted:  # After Ctrl-C, nobody wants to wait for rounding.
        best = certified.rounded(recommended, plan.problem, plan.searched, modes)
    return best, ScoredFront(certified.with_member(front, recommended, best))


def finished(record: _R, plan: Plan, models: list[Baseline]) -> _R:
    """The record beside these standard models and, if it is certified, with its band."""
    record = comparison.compared(record, models)
    if plan.variant != "certified" or record.interrupted:
        return record
    mapping = record.mapping
    suction = mapping.unmap_suction(plan.searched.x)
    stand_ins = [
        (mapping.map_saturation(model.water(suction) / water_scale(record)), model.parameter_count)
        for model in models
    ]
    tree = tree_of(record._best)
    band = bootstrap.band(tree, plan.searched, mapping, plan.settings.seed, stand_ins)
    return replace(record, band=band)


def record_of(
    sample: Sample,
    choices: Choices,
    best: Equation,
    certificate: Certificate,
    settings: dict[str, Any],
) -> Record:
    """The record of one equation for this sample, however it was found."""
    weighted = () if sample.weights is None else (_WEIGHTED,)
    return Record(
        best.expression,
        best.complexity,
        best.modes,
        best.loss,
        mapping=choices.mapping,
        front=(best,),
        certificate=certificate,
        # Format 1 has the key "guided", though no search follows a guide.
        settings={**settings, "modes": choices.modes, "guided": False},
        data_sha256=sample.sha256,
        name=sample.name,
        unit=sample.unit,
        quantity=sample.quantity,
        saturated_water_content=choices.saturated,
        point_count=len(sample.suction),
        measured_range=measured_range(sample.suction),
        notes=sample.notes + weighted + choices.notes,
        sample=sample,
    )
