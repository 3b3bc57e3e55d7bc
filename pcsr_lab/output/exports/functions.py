"""A curve's functions of suction, written once. The formats differ only in their syntax."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from pcsr._algebra import Node, derivative, formula
from pcsr._soil.curve import Curve
from pcsr_lab.output.exports.infix import Syntax, statements
from pcsr_lab.output.exports.subject import Subject
from pcsr_lab.records.bends import WETTEST


class Ends(NamedTuple):
    """The names of two suctions, and a function's constant values below and above them."""

    low: str
    high: str
    wet: float = 0.0
    dry: float = 0.0


class ExportedFunction(NamedTuple):
    """One exported function of suction."""

    about: str
    """Its comment or docstring."""
    value: Node
    """Its formula, in ``suction``, the named constants and ``s``."""
    uses: str = ""
    """The name of the function whose value ``s`` stands for."""
    ends: Ends | None = None
    """``value`` holds between these, and the function is constant outside them."""
    is_share: bool = False
    """Whether it is held within [0, 1]."""
    is_private: bool = False

    def statements(
        self, syntax: Syntax, names: Mapping[str, str], **options: Any
    ) -> tuple[list[tuple[str, str]], str]:
        """Assignments, and the value between the ends. The options are those of ``statements``."""
        steps, text = statements(self.value, syntax, names, **options)
        if self.is_share:
            text = syntax.clipped(text, syntax.number(0.0), syntax.number(1.0))
        return steps, text

    def guarded(self, text: str, syntax: Syntax, names: Mapping[str, str]) -> str:
        """``text`` between the ends, in a language that works out only the branch that it takes."""
        if self.ends is None:
            return text
        low, high, wet, dry = self.ends
        test = f"{syntax.function('if')}({names['suction']}"
        drier = f"{test}>={names[high]},{syntax.number(dry)},{text})"
        return f"{test}<={names[low]},{syntax.number(wet)},{drier})"


class Functions:
    """All the functions of a subject by name, each after the one it uses, and their constants."""

    def __init__(self, subject: Subject) -> None:
        self.constants: dict[str, float] = {}
        self.named: dict[str, ExportedFunction] = {}
        self._add_retention(subject.curve, "", "")
        if subject.wetting:
            self._add_retention(subject.wetting, "wetting_", "Wetting: ")
        self._add_conductivity(subject)

    def numbers(self, number: Callable[[float], str]) -> dict[str, str]:
        """The constants as text."""
        return {name: number(float(value)) for name, value in self.constants.items()}

    def on_one_line(self, name: str, syntax: Syntax, suction: str, **known: str) -> str:
        """One formula of ``suction``. It writes out any function that is not ``known`` by name."""
        names = self.numbers(syntax.number) | {"suction": suction}

        def inside(function: ExportedFunction) -> str:
            used = known.get(function.uses, "")
            if function.uses and not used:
                used = f"({inside(self.named[function.uses])})"
            _, text = function.statements(syntax, names | {"s": used}, name=None)
            return text

        return self.named[name].guarded(inside(self.named[name]), syntax, names)

    def _add_retention(self, curve: Curve, branch: str, lead: str) -> None:
        """Add one branch. ``branch`` starts each function's name, and ``lead`` its comment."""
        mapping = curve.mapping
        values = {"S_MIN": mapping.s_min, "S_RES": mapping.s_res, "LOG_SPAN": mapping.log_span}
        values |= {"SW_RES": mapping.sw_res, "SW_SPAN": mapping.sw_max - mapping.sw_res}
        prefix = branch.upper()
        self.constants |= {prefix + name: value for name, value in values.items()}
        parts = {name: formula(prefix + name) for name in values}
        parts |= {"S": curve._tree, "dS": derivative(curve._tree)}
        limits = f"{prefix}S_MIN", f"{prefix}S_RES"

        def add(name: str, about: str, text: str, uses: str = "", **more: Any) -> None:
            value = formula(text, **parts)
            used = branch + uses if uses else ""
            self.named[branch + name] = ExportedFunction(lead + about, value, used, **more)

        ends = Ends(*limits, dry=1.0)
        about = "Log suction, scaled to [0, 1]."
        add("mapped", about, "log(suction/S_MIN)/LOG_SPAN", ends=ends, is_private=True)
        wet, dry = curve.saturation([mapping.s_min, mapping.s_res]).clip(0, 1).tolist()
        ends = Ends(*limits, wet, dry)
        about = "Degree of saturation, within [0, 1]."
        add("saturation", about, "SW_RES + S*SW_SPAN", "mapped", ends=ends, is_share=True)
        about = "Derivative of saturation by suction."
        add("slope", about, "dS*SW_SPAN/LOG_SPAN/suction", "mapped", ends=Ends(*limits))
        if curve.saturated_water_content is not None:
            self.constants.setdefault("SATURATED", curve.saturated_water_content)
            add("water_content", "Water content.", "SATURATED*s", "saturation")
            add("capacity", "Water content lost per unit of suction.", "-SATURATED*s", "slope")

    def _add_conductivity(self, subject: Subject) -> None:
        bends = subject.closed_k.bends
        logarithm = bends.log_tree
        self.constants |= {"K_WET": WETTEST, "K_DRY": bends.dry}
        self.named["relative_conductivity"] = ExportedFunction(
            "Conductivity over its saturated value.",
            Node("exp", (logarithm,)),
            ends=Ends("K_WET", "K_DRY", *bends.value([0, bends.dry]).tolist()),
        )
        by_suction = "Its derivative by suction."
        self.named["relative_conductivity_slope"] = ExportedFunction(
            by_suction,
            formula("s*rate", rate=derivative(logarithm, "suction")),
            "relative_conductivity",
            Ends("K_WET", "K_DRY"),
        )
        if subject.curve.k_s is not None:
            self.constants["K_S"] = subject.curve.k_s
            abouts = {"conductivity": "Hydraulic conductivity.", "conductivity_slope": by_suction}
            for name, about in abouts.items():
                self.named[name] = ExportedFunction(about, formula("K_S*s"), f"relative_{name}")
