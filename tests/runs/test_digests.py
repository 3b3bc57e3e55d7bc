"""A plan's digest changes with all that decides its result, and with nothing else."""

from dataclasses import dataclass, replace
from types import ModuleType

import pytest

import pcsr
from pcsr._runs import digests
from pcsr._runs.plan import plan_for
from pcsr.constraints import Curvature, Modes, Term
from pcsr.paper import DATASETS

SOIL = DATASETS["multimodal_a"]
POINTS = SOIL.sample()
TERM = """
import functools, math, numba, numpy as np
LIMIT = 8.0
TABLE = np.arange(2000.0)
RATE = 0.5
INNER = 0.25
UNREAD = 1
config.SCALE = 3

@numba.njit
def helper(x, depth):
    return RATE * x if depth == 0 else helper(x, depth - 1)

@functools.wraps(np.clip)
def disguised(x):
    return x + 11

def make(shift):
    def term(s, value, slope, curvature, power=2):
        inner = lambda x: INNER * x
        parts = helper(slope, 1), inner(s), TABLE[1000], config.SCALE, math.sin(s), disguised(s)
        return max(sum(parts) - LIMIT, shift) ** power * 7
    return term

term = make(0.125)
"""


def digest(dataset=SOIL, **settings):
    return digests.of_plan(plan_for(dataset, "physics", **settings))


def digest_of_term(source, file="cell"):
    exec(compile(source, file, "exec"), names := {"config": ModuleType("config")})
    return digest(constraints=Term(names["term"]))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("max(", "min("),
        ("* 7", "* 6"),
        ("math.sin", "math.cos"),
        ("0.125", "0.126"),
        ("power=2", "power=3"),
        ("8.0", "8.000000000000002"),
        ("RATE = 0.5", "RATE = 0.6"),
        ("RATE * x", "RATE / x"),
        ("numba.njit", "numba.njit(fastmath=True)"),
        ("INNER = 0.25", "INNER = 0.35"),
        ("SCALE = 3", "SCALE = 4"),
        ("x + 11", "x + 12"),
        ("UNREAD = 1", "TABLE[1000] = 1"),
    ],
)
def test_a_term_counts_by_its_code_and_all_that_it_reads(old, new):
    assert digest_of_term(TERM.replace(old, new)) != digest_of_term(TERM)


def test_a_term_is_the_same_wherever_it_is_written():
    moved = "\n# A remark\n" + TERM.replace("UNREAD = 1", "UNREAD = object()")
    assert digest_of_term(moved, "another cell") == digest_of_term(TERM)


def test_other_points_settings_and_constraints_have_other_digests():
    def with_points(**changes):
        return digest(replace(SOIL, points=replace(POINTS, **changes)))

    found = [
        digest(),
        with_points(water=POINTS.water * (1 - 1e-13)),
        with_points(weights=POINTS.suction),
        with_points(weights=POINTS.water),
        with_points(unit="cm"),
        digest(replace(SOIL, mapping=pcsr.Mapping(0.1, 1e6))),
        digest(operators="+ *; f(x) = x*x"),
        digest(operators="+ *; f(x) = x*x*x"),
        digest(physics_weight=2),
        digest(physics_weight=2.0000001),
        digest(constraints=Curvature(-9, 9)),
        digest(constraints=Curvature(-9, 9, (0, 0.5))),
        digest(tune=False),
    ]
    assert len(set(found)) == len(found)
    assert digest(threads=1) == digest()


def test_any_field_of_a_constraint_counts():
    @dataclass(frozen=True)
    class Further(Modes):
        box: dict | None = None

    first, second = (Further(3, box={"e": (0, high)}) for high in (1, 2))
    assert digest(constraints=first) != digest(constraints=second)


@pytest.mark.parametrize("name", ["engine.py", "loss.jl"])
def test_changed_code_has_another_digest(name, tmp_path):
    (tmp_path / name).write_text("1")
    before = digests.of_code(tmp_path)
    (tmp_path / name).write_text("2")
    assert digests.of_code(tmp_path) != before
