"""A soil fitted by a search of expression trees, as in the paper."""

import math
from collections.abc import Sequence
from dataclasses import asdict, replace

from pcsr._algebra import Node
from pcsr._fitting.assembly import assembled, mapped_problem
from pcsr._fitting.bootstrap import band
from pcsr._fitting.choices import Choices
from pcsr._fitting.comparison import saturated_was_fitted, standard_models, water_scale
from pcsr._fitting.record import Band, Record
from pcsr._methods import Problem, Settings
from pcsr._methods.trees import Result, certified, described, run_with_bar, summarise, tree_of
from pcsr._proof import certify
from pcsr._soil import Sample
from pcsr.constraints import _Constraint

_SEARCH_POINTS = 48  # Longer records are pooled for the search, and scored whole afterwards.


def search_problem(problem: Problem) -> Problem:
    """The problem as the engine gets it.

    The last bit of a logarithm differs between machines and would steer the search elsewhere, so
    the points are rounded.
    """
    return replace(problem, x=problem.x.round(11), y=problem.y.round(11)).pooled(_SEARCH_POINTS)


def fit_with(
    sample: Sample,
    choices: Choices,
    variant: str,
    settings: Settings,
    engine: str = "builtin",
    progress: bool = False,
    constraints: Sequence[_Constraint] = (),
    own_soil: bool = False,
) -> Record:
    """Search, and assemble the fit. The paper's datasets are not a user's ``own_soil``."""
    problem = mapped_problem(sample, choices, variant, constraints)
    searched = search_problem(problem)
    outcome = run_with_bar(engine, searched, settings, progress)
    if variant == "certified":
        front = certified.proved_front(outcome.candidates, problem, choices.modes)
        if not front:
            raise outcome.failure(
                f"no equation of at most {settings.max_nodes} nodes and {choices.modes} mode(s) "
                "was proved; allow more nodes (operators, constants and variables) or iterations, "
                "or change the modes"
            )
        most = len(searched.x) - 1 - saturated_was_fitted(sample, choices.mapping)
        best = pick = certified.recommend(front, searched, most if own_soil else math.inf)
        if not outcome.interrupted:  # After Ctrl-C, nobody wants to wait for rounding or a band.
            best = certified.rounded(pick, problem, searched, choices.modes)
        result = Result(certified.with_member(front, pick, best))
    else:
        result = summarise(outcome, problem)
        best = result.best

    unrecorded = (
        ("threads",) if engine == "builtin" else ("threads", "islands", "offspring", "tune")
    )
    recorded = {name: value for name, value in asdict(settings).items() if name not in unrecorded}
    recorded |= {
        "variant": variant,
        "engine": engine,
        "operators": list(map(str, settings.operators)),
    }
    recorded |= outcome.recorded
    if own_soil:
        recorded["search"] = "trees"
    if problem.constraints != mapped_problem(sample, choices, variant).constraints:
        recorded["constraints"] = [described(constraint) for constraint in problem.constraints]
    certificate = certify(best.expression, choices.modes)
    found = assembled(sample, choices, best, certificate, recorded)
    found = replace(
        found, front=result.front, history=result.history, interrupted=outcome.interrupted
    )
    if variant != "certified" or outcome.interrupted:
        return found
    return replace(found, band=_band(found, tree_of(best), searched))


def _band(found: Record, tree: Node, measured: Problem) -> Band | None:
    mapping = found.mapping
    scale = water_scale(found)
    suction = mapping.unmap_suction(measured.x)
    stand_ins = [
        (mapping.map_saturation(model.water(suction) / scale), model.parameter_count)
        for model in standard_models(found)
    ]
    return band(tree, measured, mapping, found.settings["seed"], stand_ins)
