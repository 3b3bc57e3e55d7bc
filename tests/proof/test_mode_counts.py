"""The bracket on the number of modes that both provers use, against counts made by hand."""

import math

import numpy as np
import pytest
from hypothesis import given, strategies as st

from pcsr._proof.modes import Signs
from pcsr._proof.pieces import UNKNOWN, Range
from pcsr.constraints import count_modes

CONCAVE, CONVEX, EITHER = Range(-2, -1), Range(1, 2), Range(-1, 1)
RISES, FALLS = CONVEX, CONCAVE


@given(st.lists(st.sampled_from([-1, -0.005, 0, 0.005, 1]), min_size=1))
def test_exact_curvatures_have_the_count_of_the_loss(curvatures):
    signs = Signs.on_curve([Range(value, value) for value in curvatures])
    assert signs.fewest() == signs.most() == count_modes(curvatures)


@pytest.mark.parametrize(("its_slope", "most"), [(RISES, 2), (FALLS, 1), (UNKNOWN, math.inf)])
def test_the_trend_orders_the_signs_on_a_piece(its_slope, most):
    signs = Signs.on_curve(
        [CONVEX, EITHER, CONCAVE, CONVEX], [UNKNOWN, its_slope, UNKNOWN, UNKNOWN]
    )
    assert (signs.fewest(), signs.most()) == (1, most)


def test_slabs_are_counted_apart_and_a_rising_run_turns_once():
    cells = [  # slab, start, curvature, its slope
        (1, 0.5, EITHER, RISES),
        (0, 0.5, CONCAVE, FALLS),
        (1, 0.0, CONVEX, FALLS),
        (1, 0.75, EITHER, RISES),
        (0, 0.0, CONVEX, FALLS),
    ]
    slabs, starts, curvature, its_slope = map(np.array, zip(*cells, strict=True))
    signs = Signs.on_slabs(curvature.T, its_slope.T, 0.01, slabs, starts)
    assert (signs.fewest().tolist(), signs.most().tolist()) == ([0, 0], [0, 1])
