"""The curve as formulas of suction alone: for print, and for OpenGeoSys."""

from html import escape
from math import inf
from string import Template

from pcsr._algebra import derivative, formula, substitute
from pcsr._algebra.latex import aligned, equation, number
from pcsr._errors import InputError
from pcsr_lab.output.exports.functions import Functions
from pcsr_lab.output.exports.infix import Syntax
from pcsr_lab.output.exports.subject import Output, Subject
from pcsr_lab.records.bends import WETTEST

_LEAST_FALL = 1e-12  # The least fall in saturation for each unit of log suction.
_PRINT_WIDTH = 30.0  # In em: the text block of LaTeX's article class is 34.
_DISPLAYS = Template(r"""\[
S_w = S_\mathrm{res} + (S_\mathrm{max} - S_\mathrm{res})\,S_w^*
\]
\[
$value
\]
\[
s^* = \begin{cases}
0 & s \le s_\mathrm{min} \\
\ln(s / s_\mathrm{min}) / $span & $inside \\
1 & s \ge s_\mathrm{res}
\end{cases}
\]
\[
\begin{aligned}
$constants
\end{aligned}
\]
\[
\frac{dS_w}{ds} = \begin{cases}
\dfrac{S_\mathrm{max} - S_\mathrm{res}}{s\,$span}\,D & $inside \\
0 & \text{otherwise}
\end{cases}
\]
\[
$slope
\]
\[
K = K_s \prod_{j=1}^{$count} k_j$k_s
\]
\[
\begin{aligned}
$factors
\end{aligned}
\]
""")


def ogs(subject: Subject) -> Output:
    """Two ``Function`` properties of a medium, as OpenGeoSys 6 reads them."""
    # OpenGeoSys takes every name in an expression for one of its variables, so none is defined.
    pressure = "capillary_pressure"
    functions = Functions(subject)
    syntax = Syntax(space="")
    saturation = functions.on_one_line("saturation", syntax, pressure)
    slope = functions.on_one_line("slope", syntax, pressure)
    relative_k = functions.on_one_line("relative_conductivity", syntax, pressure)
    by_pressure = functions.on_one_line("relative_conductivity_slope", syntax, pressure)
    # Newton's method asks for the derivative by saturation, which has no limit where that is level.
    by_saturation = f"{by_pressure}/min({slope},-{_LEAST_FALL!r}/max({pressure},{WETTEST!r}))"
    text = f"<!--\n{subject.comments(' ', subject.k_status)}-->\n"
    text += _property("saturation", saturation, {pressure: slope})
    derivatives = {pressure: by_pressure, "liquid_saturation": by_saturation}
    text += _property("relative_permeability", relative_k, derivatives)
    return Output(text, ("Put these two properties in the <properties> of a <medium>.",))


def _property(name: str, value: str, derivatives: dict[str, str]) -> str:
    text = f"<property>\n  <name>{name}</name>\n  <type>Function</type>\n"
    text += f"  <value>\n    <expression>{escape(value, quote=False)}</expression>\n  </value>\n"
    for variable, formula_text in derivatives.items():
        text += f"  <dvalue>\n    <variable_name>{variable}</variable_name>\n"
        text += f"    <expression>{escape(formula_text, quote=False)}</expression>\n  </dvalue>\n"
    return f"{text}</property>\n"


def latex(subject: Subject) -> Output:
    """Display equations that need only amsmath, with exact constants."""
    curve = subject.curve
    mapping = curve.mapping
    unit = rf"\,\mathrm{{{curve.unit}}}" if curve.unit else ""
    try:
        value = equation(curve._tree, width=_PRINT_WIDTH)
        slope = equation(derivative(curve._tree), left="D", width=_PRINT_WIDTH, part="v")
    except RecursionError:
        raise InputError("the equation's derivative is nested too deeply to typeset") from None
    constants = [
        rf"s_\mathrm{{min}} &= {number(mapping.s_min)}{unit}",
        rf"s_\mathrm{{res}} &= {number(mapping.s_res)}{unit}",
        rf"S_\mathrm{{res}} &= {number(mapping.sw_res)}",
        rf"S_\mathrm{{max}} &= {number(mapping.sw_max)}",
    ]
    if curve.saturated_water_content is not None:
        symbol = "w" if curve.quantity == "gravimetric" else r"\theta"
        constants.append(rf"{symbol} &= {number(curve.saturated_water_content)}\,S_w")
    factors = []
    for index, factor in enumerate(subject.closed_k.bends.printed, 1):
        in_s = substitute(factor, suction=formula("s"))
        factors.append(aligned(in_s, left=f"k_{{{index}}}", variable="s", width=inf)[0])
    displays = _DISPLAYS.substitute(
        value=value,
        span=r"\ln(s_\mathrm{res} / s_\mathrm{min})",
        inside=r"s_\mathrm{min} < s < s_\mathrm{res}",
        constants=" \\\\\n".join(constants),
        slope=slope,
        count=len(factors),
        k_s="" if curve.k_s is None else rf", \quad K_s = {number(curve.k_s)}",
        factors=" \\\\\n".join(factors),
    )
    head = subject.comments(
        "%", "Needs amsmath. D is the derivative of S_w^* by s^*.", subject.k_status
    )
    return Output(head + displays)
