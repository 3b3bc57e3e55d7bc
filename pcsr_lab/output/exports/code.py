"""Source code in Python, C and Fortran. The three have the same functions and the same steps."""

import textwrap
from typing import NamedTuple

from pcsr._algebra import distinct
from pcsr_lab.output.exports.functions import ExportedFunction, Functions
from pcsr_lab.output.exports.infix import Syntax
from pcsr_lab.output.exports.subject import Output, Subject


class Language(NamedTuple):
    """How one language writes each thing. All but the syntax and the comment are templates."""

    syntax: Syntax
    comment: str
    file: str
    constant: str
    function: str
    assignment: str
    ends: str
    """Keeps the ``body`` of a function between its ends."""
    prefix: str = "{}_"
    """Makes the start of each function's name from the user's prefix."""

    def write(self, subject: Subject) -> Output:
        """The whole file."""
        functions = Functions(subject)
        prefix = self.prefix.format(subject.prefix)
        public = []
        definitions = []
        for name, function in functions.named.items():
            definitions.append(self._define(prefix, name, function))
            if not function.is_private:
                public.append(prefix + name)
        text = self.file.format(
            prefix=prefix,
            public="\n  public :: ".join(public),
            constants=_lines(self.constant, functions.numbers(repr)),
            functions="".join(definitions),
        )
        return Output(subject.comments(self.comment, subject.k_status) + text)

    def _define(self, prefix: str, name: str, function: ExportedFunction) -> str:
        steps, result = function.statements(self.syntax, {"s": "x"})
        subtrees, _ = distinct(function.value)
        uses_s = ("var", (), "s") in subtrees
        if uses_s:  # Compilers warn of an unused variable.
            steps.insert(0, ("x", f"{prefix}{function.uses}(suction)"))
        values = dict(steps, y=result)
        body = _lines(self.assignment, values)
        if function.ends:
            body = self.ends.format(body=body, **function.ends._asdict())
        declarations = (line.rstrip(",") for line in textwrap.wrap(", ".join(values), 80))
        return self.function.format(
            name=prefix + name,
            about=function.about,
            static="static " if function.is_private else "",
            variables="\n    real(dp) :: ".join(declarations),
            body=textwrap.indent(body, "    "),
        )


def _lines(template: str, values: dict[str, str]) -> str:
    """A line from the template for each name and its value."""
    return "\n".join(template.format(name, value) for name, value in values.items())


PYTHON = Language(
    Syntax(
        column="python",
        others={"min": "np.minimum", "max": "np.maximum", "abs": "np.abs"}.__getitem__,
        power="np.power({}, {})",
    ),
    comment="#",
    file="\nimport math\n\nimport numpy as np\n\n{constants}\n{functions}",
    constant="{} = {}",
    function='\n\ndef {name}(suction):\n    """{about}"""\n{body}\n    return y\n',
    assignment="{} = {}",
    ends="""\
suction = np.clip(suction, {low}, {high})
{body}
y = np.where(suction == {low}, {wet}, y)
y = np.where(suction == {high}, {dry}, y)[()]""",
    prefix="",
)
"""A module that needs only NumPy, and takes numbers or arrays."""

C = Language(
    Syntax(others="f{}".format),
    comment="//",
    file="\n#include <math.h>\n\n{constants}\n{functions}",
    constant="static const double {} = {};",
    function="\n// {about}\n{static}double {name}(double suction)\n{{\n{body}\n    return y;\n}}\n",
    assignment="const double {} = {};",
    ends="""\
if (suction <= {low}) return {wet};
if (suction >= {high}) return {dry};
{body}""",
)
"""C99, which is also valid C++."""

FORTRAN = Language(
    Syntax(number="{!r}_dp".format, power="(({})**({}))", integer_powers=True),
    comment="!",
    file="""
module {prefix}curve
  implicit none
  private
  public :: {public}

  integer, parameter :: dp = selected_real_kind(15, 307)
{constants}

contains
{functions}
end module {prefix}curve
""",
    constant="  real(dp), parameter :: {} = {}_dp",
    function="""
  ! {about}
  elemental function {name}(suction) result(y)
    real(dp), intent(in) :: suction
    real(dp) :: {variables}
{body}
  end function {name}
""",
    assignment="{} = {}",
    ends="""\
y = merge({wet}_dp, {dry}_dp, suction <= {low})
if (suction <= {low} .or. suction >= {high}) return
{body}""",
)
"""A free-form Fortran 2008 module of elemental functions."""
