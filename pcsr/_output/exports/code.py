"""Source code in Python, C and Fortran. The three have the same functions and the same steps."""

import textwrap

from pcsr._algebra import Syntax, distinct
from pcsr._output.exports.functions import Function, Functions
from pcsr._output.exports.subject import Output, Subject

_PYTHON = Syntax(
    column="python",
    others={"min": "np.minimum", "max": "np.maximum", "abs": "np.abs"}.__getitem__,
    power="np.power({}, {})",
)
_C = Syntax(others="f{}".format)
_FORTRAN = Syntax(number="{!r}_dp".format, power="(({})**({}))", integer_powers=True)


# How each language keeps the ``body`` of a function between its ends.
_PYTHON_ENDS = """\
suction = np.clip(suction, {low}, {high})
{body}
y = np.where(suction == {low}, {wet}, y)
y = np.where(suction == {high}, {dry}, y)[()]"""
_C_ENDS = """\
if (suction <= {low}) return {wet};
if (suction >= {high}) return {dry};
{body}"""
_FORTRAN_ENDS = """\
y = merge({wet}_dp, {dry}_dp, suction <= {low})
if (suction <= {low} .or. suction >= {high}) return
{body}"""


def _steps(function: Function, syntax: Syntax, prefix: str = "") -> dict[str, str]:
    """The assignments that lead to ``y``, the value between the ends."""
    steps, result = function.statements(syntax, {"s": "x"})
    if ("var", (), "s") in distinct(function.value)[0]:  # Compilers warn of an unused variable.
        steps.insert(0, ("x", f"{prefix}{function.uses}(suction)"))
    return dict(steps, y=result)


def _lines(form: str, values: dict[str, str]) -> str:
    """A line in this form for each name and its value."""
    return "\n".join(map(form.format, values, values.values()))


def _body(function: Function, assignments: str, ends: str) -> str:
    if function.ends:
        assignments = ends.format(body=assignments, **function.ends._asdict())
    return textwrap.indent(assignments, "    ")


def python(subject: Subject) -> Output:
    """A module that needs only NumPy, and takes numbers or arrays."""
    functions = Functions(subject)
    text = subject.comments("#", subject.flow_status) + "\nimport math\n\nimport numpy as np\n\n"
    text += _lines("{} = {}", functions.numbers(repr)) + "\n"
    for name, f in functions.named.items():
        body = _body(f, _lines("{} = {}", _steps(f, _PYTHON)), _PYTHON_ENDS)
        text += f'\n\ndef {name}(suction):\n    """{f.about}"""\n{body}\n    return y\n'
    return Output(text)


def c(subject: Subject) -> Output:
    """C99, which is also valid C++."""
    functions = Functions(subject)
    prefix = f"{subject.prefix}_"
    text = subject.comments("//", subject.flow_status) + "\n#include <math.h>\n\n"
    text += _lines("static const double {} = {};", functions.numbers(repr)) + "\n"
    for name, f in functions.named.items():
        body = _body(f, _lines("const double {} = {};", _steps(f, _C, prefix)), _C_ENDS)
        kind = "static double" if f.is_private else "double"
        text += f"\n// {f.about}\n{kind} {prefix}{name}(double suction)\n"
        text += f"{{\n{body}\n    return y;\n}}\n"
    return Output(text)


def fortran(subject: Subject) -> Output:
    """A free-form Fortran 2008 module of elemental functions."""
    functions = Functions(subject)
    prefix = f"{subject.prefix}_"
    text = subject.comments("!", subject.flow_status)
    text += f"\nmodule {prefix}curve\n  implicit none\n  private\n"
    for name, f in functions.named.items():
        if not f.is_private:
            text += f"  public :: {prefix}{name}\n"
    text += "\n  integer, parameter :: dp = selected_real_kind(15, 307)\n"
    text += _lines("  real(dp), parameter :: {} = {}_dp", functions.numbers(repr))
    text += "\n\ncontains\n"
    for name, f in functions.named.items():
        steps = _steps(f, _FORTRAN, prefix)
        text += f"\n  ! {f.about}\n  elemental function {prefix}{name}(suction) result(y)\n"
        text += "    real(dp), intent(in) :: suction\n"
        for line in textwrap.wrap(", ".join(steps), 80):
            text += f"    real(dp) :: {line.rstrip(',')}\n"
        body = _body(f, _lines("{} = {}", steps), _FORTRAN_ENDS)
        text += f"{body}\n  end function {prefix}{name}\n"
    return Output(f"{text}\nend module {prefix}curve\n")
