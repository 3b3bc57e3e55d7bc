"""What is said about a family, and its summary for the terminal."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from pcsr._display.text import columns, counted, laid_out, significant, wrapped
from pcsr._soil.sample import QUANTITIES, Sample
from pcsr._soil.units import OVEN_DRY_CM
from pcsr_lab.families.choosing import RMSE_FLOOR, typical_error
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
class SampleFit:
    """The family's fit to one of the samples that it was found on."""

    sample: Sample
    solution: Solution
    parameters: list[Parameter]
    van_genuchten_rmse: float

    @property
    def row(self) -> dict[str, Any]:
        """Its row of ``parameters.csv``, by heading."""
        row: dict[str, Any] = {"sample": self.sample.name}
        for parameter in self.parameters:
            row[parameter.name] = parameter.value
            row[f"{parameter.name}_lower"] = parameter.lower
            row[f"{parameter.name}_upper"] = parameter.upper
        row["unit"] = self.sample.unit
        row["points"] = len(self.sample.suction)
        row["rmse"], row["vg_rmse"] = significant([self.solution.rmse, self.van_genuchten_rmse], 4)
        return row


def overview(family: FamilyRecord) -> str:
    """A sentence on the numbers of parameters and of samples."""
    text = f"one equation of {counted(len(family.parameters), 'parameter')}, "
    text += f"found on {counted(family.sample_count, 'sample')}."
    if family.interrupted:
        text += " The search was interrupted, and this is the best that it had found."
    return text


def parameter_table(family: FamilyRecord) -> list[tuple[str, ...]]:
    """The parameters as a table, headings first."""
    rows: list[tuple[str, ...]] = [("Name", "Usual range", "Known to", "Meaning")]
    for role in family.parameters:
        low, high = significant((role.typical / role.spread, role.typical * role.spread), 2)
        unit = " cm" if role.name == "h1" else ""
        usual_range = f"{low:g} to {high:g}{unit}"
        rows.append((role.name, usual_range, f"×{role.uncertainty:g}", role.meaning))
    return rows


def closeness(family: FamilyRecord, fits: Sequence[SampleFit]) -> str:
    """A paragraph on the error on the samples, beside van Genuchten's."""
    text = f"The RMSE in {QUANTITIES[family.quantity].lower()} is {family.rmse:.2g}"
    if fits:
        van_genuchten_rmse = typical_error(fit.van_genuchten_rmse for fit in fits)
        wins = sum(fit.solution.rmse < fit.van_genuchten_rmse for fit in fits)
        text += f", against {van_genuchten_rmse:.2g} for van Genuchten's four parameters. "
        text += f"The family is closer on {wins} of the {len(fits)} samples"
    return (
        f"{text}. RMSE is a geometric mean, with {RMSE_FLOOR} added before and taken off after. "
        "The form was chosen on these samples, which flatters it: try it on others."
    )


def summary(family: FamilyRecord, fits: Sequence[SampleFit]) -> str:
    """What ``pcsr discover`` prints."""
    sections = {
        "Equation": [*family.equation.splitlines(), *wrapped(EQUATION_KEY)],
        "Parameters": [*columns(parameter_table(family), "<<<<"), *wrapped(PARAMETER_KEY)],
        "Proof": wrapped(family._proof),
        "Fit": wrapped(closeness(family, fits)),
        "Notes": wrapped(*family.notes, bullet="- "),
    }
    return laid_out(f"{family.name}: {overview(family)}", sections)
