"""What the report says of a fit's van Genuchten-Mualem set."""

from collections.abc import Iterator

from pcsr._display.text import significant
from pcsr._runs.record import ModelScore
from pcsr._soil.baselines import EXACT
from pcsr._soil.sample import QUANTITIES
from pcsr_lab.records.record import FitRecord
from pcsr_lab.records.vgm import VanGenuchtenMualem

_WATER_UNITS = {"volumetric": "m³/m³", "saturation": "m³/m³", "gravimetric": "g/g"}
_MEANINGS = {
    "theta_r": "residual water",
    "theta_s": "saturated water",
    "alpha": "scale of suction",
    "n": "steepness",
    "k_s": "scale of K",
    "l": "tortuosity",
}


def rows(fit: FitRecord, vgm: VanGenuchtenMualem) -> list[tuple[str, ...]]:
    """The parameters as a table, headings first."""
    water = _WATER_UNITS[fit.quantity] if fit.saturated_water_content else ""
    units = {
        "theta_r": water,
        "theta_s": water,
        "alpha": f"per {fit.unit or 'unit of suction'}",
        "k_s": vgm.conductivity_unit or "",
    }
    table: list[tuple[str, ...]] = [("Name", "Value", "95% interval", "Meaning")]
    for name, value in vgm.parameters.items():
        interval = str(vgm.k_s_origin) if name == "k_s" else "fixed"
        if name in vgm.intervals:
            lower, upper = significant(vgm.intervals[name], 3)
            interval = f"{lower:g} to {upper:g}"
            if value in vgm.intervals[name]:
                interval += ", at its bound"
        table.append((name, f"{value:g} {units.get(name, '')}".rstrip(), interval, _MEANINGS[name]))
    return table


def paragraphs(fit: FitRecord, vgm: VanGenuchtenMualem) -> Iterator[str]:
    """How the set compares with the fit's own equations, and how to use it."""
    errors = f"Its RMSE is {_beside(vgm.rmse, fit.comparison)} in "
    errors += QUANTITIES[fit.quantity].lower()
    use = "`pcsr export --to vgm` writes it for a simulator"
    if vgm.conductivity_rmse is None or fit.conductivity is None:
        yield (
            f"This set is fitted to the retention points alone. {errors}. The K that it predicts "
            f"may be out by a decade or more. {use}{'' if vgm.k_s_origin else ', given --k-s'}."
        )
        return
    yield (
        f"This set is fitted to both curves at once. {errors}, and "
        f"{_beside(vgm.conductivity_rmse, fit.conductivity.comparison)} in log10 K."
    )
    yield (
        "Use the six together, and mix them with no other number in this report. Its k_s matches "
        f"the unsaturated K, and is {vgm.parameters['k_s'] / fit.conductivity.k_s:.2g} times the "
        f"{fit.conductivity.k_s_origin} K_s above. {use}."
    )


def _beside(rmse: float, comparison: tuple[ModelScore, ...]) -> str:
    """An error, and its ratio to that of the equation that leads a comparison."""
    if not comparison or comparison[0].rmse < EXACT:
        return f"{rmse:.2g}"
    return f"{rmse:.2g} ({rmse / comparison[0].rmse:.1f} times the equation's)"
