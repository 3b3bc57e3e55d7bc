"""The bounds behind a proof, against mpmath; and whole verdicts, against dense sampling."""

import math
import operator

import mpmath
import numpy as np
import pytest
from flint import arb
from hypothesis import assume, given, settings, strategies as st

from pcsr import certify
from pcsr._algebra.expression import parse
from pcsr._algebra.jets import jet
from pcsr._proof import prove
from pcsr._proof.arithmetic import Program, working_context
from pcsr._proof.pieces import UNKNOWN, Cover, enclose
from pcsr.constraints import count_modes

OPERATORS = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "**": operator.pow,
    "neg": operator.neg,
}
numbers = st.integers(-900, 900).map(lambda n: f"({n / 100})")
expressions = st.recursive(
    st.just("s") | st.builds("({}*s + {})".format, numbers, numbers),
    lambda inner: (
        st.builds("({} {} {})".format, inner, st.sampled_from("+-*/"), inner | numbers)
        | st.builds("{}({})".format, st.sampled_from(["sin", "cos", "exp", "tanh", "-"]), inner)
        | st.builds("{}({})".format, st.sampled_from(["log", "sqrt"]), inner)
        | st.builds("({})**{}".format, inner, st.sampled_from([2, 3, 7, -1, -2, 0.3, 2.5, 3.5]))
        | st.builds("(2 + sin({}))**({})".format, inner, inner)
    ),
    max_leaves=6,
)


def exact(node, s):
    if node.op == "const":
        return mpmath.mpf(node.literal)
    if node.op == "var":
        return s
    function = OPERATORS.get(node.op) or getattr(mpmath, node.op)
    return function(*(exact(child, s) for child in node.args))


@settings(max_examples=150, derandomize=True, deadline=None)
@given(expressions, st.integers(0, 3), st.floats(0.001, 0.999))
def test_every_piece_holds_the_true_value_and_derivatives(expression, depth, fraction):
    tree = parse(expression)
    with working_context():
        cover = Cover(Program(tree))
        for _ in range(depth):
            cover.split(cover.pieces[::3])
    pieces = [piece for piece in cover.pieces if piece.defined]
    assume(pieces)
    with mpmath.workdps(60):
        for piece in {pieces[0], pieces[len(pieces) // 2], pieces[-1]}:
            inside = piece.left.s + fraction * (piece.right.s - piece.left.s)
            for s, bounds in ((inside, piece.jet), (piece.centre.s, piece.centre.jet)):
                truth = mpmath.diffs(lambda x: exact(tree, x), mpmath.mpf(s), 3)
                for (low, high), value in zip(bounds, truth, strict=False):
                    assert low - 1e-40 <= value <= high + 1e-40


@st.composite
def rippled_steps(draw):
    """Sums of steep steps, with a ripple that straddles the tolerances."""
    count = draw(st.integers(1, 3))
    terms = []
    for _ in range(count):
        rate, middle = draw(st.integers(70, 300)), draw(st.floats(0.3, 0.7))
        inner = draw(st.sampled_from(["s", "sin(s)", "log(1 + s)*1.3", "(s + 0.03*sin(17*s))"]))
        terms.append(f"{1 / count}*exp({-math.exp(-rate * middle)}*exp({rate}*{inner}))")
    size, frequency = draw(st.integers(0, 30)) * 0.47e-7, draw(st.integers(1, 200))
    return f"{' + '.join(terms)} + {size}*sin({frequency}*s)"


@settings(max_examples=40, derandomize=True, deadline=None)
@given(rippled_steps())
def test_verdicts_agree_with_dense_sampling(expression):
    value, slope, curvature = jet(expression, np.linspace(0, 1, 50_001))
    modes = count_modes(curvature)
    errors = {
        "finite": 0,
        "falling": np.max(value - np.minimum.accumulate(value)) / 1e-6,
        "bounded": max(value.max() - 1, -value.min()) / 1e-6,
        "end_values": max(abs(value[0] - 1), abs(value[-1])) / 1e-6,
        "end_slopes": max(abs(slope[0]), abs(slope[-1])) / 1e-4,
        "modes": 0,
    }
    certificate = certify(expression, modes)
    assert {claim.name: claim.verdict for claim in certificate.claims} == {
        name: "proved" if error < 1 else "refuted" for name, error in errors.items()
    }
    assert prove(expression, modes) == (certificate if certificate.proved else None)


@pytest.mark.parametrize("text", ["0.1", "-0.1", "1e-400", "-1e-400", "1e400", "-1e400", "3e-324"])
def test_balls_are_rounded_outward_to_doubles(text):
    low, high = enclose(arb(text))
    assert arb(low) < arb(text) < arb(high)


def test_nan_bounds_nothing():
    assert enclose(arb.nan()) == UNKNOWN
