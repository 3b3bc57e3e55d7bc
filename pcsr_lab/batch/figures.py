"""A fit's columns in the summary of a batch."""

import math
from contextlib import suppress
from dataclasses import asdict
from typing import Any

from pcsr._errors import InputError
from pcsr_lab.output import wording
from pcsr_lab.records.plant_water import plant_water
from pcsr_lab.records.record import FitRecord
from pcsr_lab.records.rivals import rival

_VAN_GENUCHTEN_COLUMNS = {
    "saturated": "vg_theta_s",
    "residual": "vg_theta_r",
    "alpha": "vg_alpha",
    "n": "vg_n",
}


def figures_of(fit: FitRecord) -> dict[str, Any]:
    """The value for each column of the summary that this fit has one for."""
    ours = fit.comparison[0]
    standard = rival(fit.comparison)
    on_modes = [f"The modes were {wording.SAMPLED}."] if wording.modes_are_sampled(fit) else []
    return {
        "points": fit.point_count,
        "unit": fit.unit,
        "quantity": fit.quantity,
        "saturated_water_content": fit.saturated_water_content,
        "modes": fit.modes,
        "complexity": fit.complexity,
        "proved": fit.certificate.proved,
        "rmse": ours.rmse,
        "aicc": ours.aicc,
        "standard_model": standard.name,
        "standard_rmse": standard.rmse,
        "standard_aicc": standard.aicc,
        **asdict(fit.mapping),
        "expression": fit.expression,
        "notes": " | ".join([*fit.notes, *on_modes]),
    } | derived_figures(fit)


def derived_figures(fit: FitRecord) -> dict[str, Any]:
    """The form, the key quantities and the van Genuchten parameters, as far as they are known."""
    figures: dict[str, Any] = {
        "form": fit.form,
        "parameter_count": fit.comparison[0].parameter_count,
        "mode_probability": fit.mode_probabilities.get(fit.modes),
        "mode_probabilities": wording.mode_probabilities(fit),
    }
    if fit.certificate.proved:
        with suppress(InputError):
            figures["air_entry_value"] = fit.curve.air_entry_value()
    if water := plant_water(fit):
        for name, estimate in water._asdict().items():
            figures[name] = estimate.value
            if estimate.interval:
                figures[f"{name}_lower"], figures[f"{name}_upper"] = estimate.interval
    for model in fit.comparison:
        if model.name == "van Genuchten":
            for name, value in model.parameters.items():
                figures[_VAN_GENUCHTEN_COLUMNS[name]] = value
            figures["vg_rmse"] = model.rmse
    if wetting := fit.wetting:
        figures |= {
            "wetting_points": wetting.point_count,
            "wetting_rmse": wetting.comparison[0].rmse,
            "trapped_air": round(fit.mapping.sw_max - wetting.mapping.sw_max, 6),
        }
    if conductivity := fit.conductivity:
        figures |= {
            "k_s": conductivity.k_s,
            "k_s_origin": conductivity.k_s_origin,
            "conductivity_unit": conductivity.unit,
            "conductivity_points": conductivity.point_count,
            "conductivity_rmse": conductivity.comparison[0].rmse,
            "conductivity_equation": conductivity.equation.removeprefix("conductivity = "),
        }
        if conductivity.k_s_origin == "estimated":
            figures["k_s_lower"] = conductivity.band.lower[0]
            figures["k_s_upper"] = conductivity.band.upper[0]
    figures |= vgm_figures(fit)
    return {column: value for column, value in figures.items() if _can_be_stored(value)}


def vgm_figures(fit: FitRecord) -> dict[str, Any]:
    """The van Genuchten-Mualem set, with its intervals and errors."""
    vgm = fit.vgm
    if vgm is None:
        return {}
    figures: dict[str, Any] = {f"vgm_{name}": value for name, value in vgm.parameters.items()}
    for name, (lower, upper) in vgm.intervals.items():
        figures |= {f"vgm_{name}_lower": lower, f"vgm_{name}_upper": upper}
    return figures | {
        "vgm_k_s_origin": vgm.k_s_origin,
        "vgm_conductivity_unit": vgm.conductivity_unit,
        "vgm_rmse": vgm.rmse,
        "vgm_conductivity_rmse": vgm.conductivity_rmse,
    }


def _can_be_stored(value: object) -> bool:
    """JSON has no infinity and no NaN."""
    return not isinstance(value, float) or math.isfinite(value)
