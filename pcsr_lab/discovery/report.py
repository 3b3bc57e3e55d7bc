"""What is said about a family, and its summary for the terminal."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from pcsr._display.text import columns, counted, laid_out, significant, wrapped
from pcsr._soil.sample import QUANTITIES, Sample
from pcsr._soil.units import OVEN_DRY_CM
from pcsr_lab.families.choosing import FLOOR, typical_error
from pcsr_lab.families.record import FamilyRecord
from pcsr_lab.families.solving import Solution
from pcsr_lab.records.written import Parameter

EQUATION_KEY = (
    "h is the suction in cm of water, and log is the natural logarithm. The curve is level beyond "
    f"oven dryness, h0 = {OVEN_DRY_CM:.3g} cm."
)
PARAMETER_KEY = (
    "Two samples in three lie in the usual range. The last figure says how well one sample's "
    "points determine the parameter: it is the median factor to the ends of the 95% interval."
)


@dataclass(frozen=True)
class Row:
    """One sample's fit."""

    sample: Sample
    solution: Solution
    parameters: list[Parameter]
    van_genuchten_rmse: float

    @property
    def cells(self) -> dict[str, Any]:
        """Its row of ``parameters.csv``."""
        found: dict[str, Any] = {"sample": self.sample.name}
        for p in self.parameters:
            found |= {p.name: p.value, f"{p.name}_lower": p.lower, f"{p.name}_upper": p.upper}
        found |= {"unit": self.sample.unit, "points": len(self.sample.suction)}
        ours, theirs = significant([self.solution.rmse, self.van_genuchten_rmse], 4)
        return found | {"rmse": ours, "vg_rmse": theirs}


def overview(family: FamilyRecord) -> str:
    """The size of the equation and of the data."""
    text = f"one equation of {counted(len(family.parameters), 'parameter')}, "
    text += f"found on {counted(family.sample_count, 'sample')}."
    if family.interrupted:
        text += " The search was interrupted, and this is the best that it had found."
    return text


def parameters(family: FamilyRecord) -> list[tuple[str, ...]]:
    """The parameters as a table, headings first."""
    rows: list[tuple[str, ...]] = [("Name", "Usual range", "Known to", "Meaning")]
    for p in family.parameters:
        low, high = significant((p.typical / p.spread, p.typical * p.spread), 2)
        unit = " cm" if p.name == "h1" else ""
        rows.append((p.name, f"{low:g} to {high:g}{unit}", f"×{p.uncertainty:g}", p.meaning))
    return rows


def closeness(family: FamilyRecord, rows: Sequence[Row]) -> str:
    """The error on the samples, beside van Genuchten's."""
    text = f"The RMSE in {QUANTITIES[family.quantity].lower()} is {family.rmse:.2g}"
    if rows:
        theirs = typical_error(row.van_genuchten_rmse for row in rows)
        wins = sum(row.solution.rmse < row.van_genuchten_rmse for row in rows)
        text += f", against {theirs:.2g} for van Genuchten's four parameters. "
        text += f"The family is closer on {wins} of the {len(rows)} samples"
    return (
        f"{text}. RMSE is a geometric mean, with {FLOOR} added before and taken off after. The "
        "form was chosen on these samples, which flatters it: try it on others."
    )


def summary(family: FamilyRecord, rows: Sequence[Row]) -> str:
    """What ``pcsr discover`` prints."""
    sections = {
        "Equation": [*family.equation.splitlines(), *wrapped(EQUATION_KEY)],
        "Parameters": [*columns(parameters(family), "<<<<"), *wrapped(PARAMETER_KEY)],
        "Proof": wrapped(family._proof),
        "Fit": wrapped(closeness(family, rows)),
        "Notes": wrapped(*family.notes, bullet="- "),
    }
    return laid_out(f"{family.name}: {overview(family)}", sections)
