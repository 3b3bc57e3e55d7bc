"""What a worker does with one sample. Points go in and bytes come out, so no disk is shared."""

import hashlib
import inspect
import math
import tempfile
from contextlib import suppress
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any

import numpy as np

from pcsr._errors import InputError, SearchError
from pcsr._soil.sample import Sample
from pcsr._soil.units import KPA_PER
from pcsr._version import __version__
from pcsr_lab.conductivity.options import ConductivityOptions
from pcsr_lab.families import family_json
from pcsr_lab.fit import interface
from pcsr_lab.fit.methods import method_of
from pcsr_lab.fit.request import Request
from pcsr_lab.fit.result import Fit
from pcsr_lab.output import report
from pcsr_lab.records.rivals import rival


@dataclass(frozen=True)
class Outcome:
    """How one sample ended. One that is not ``final`` is tried again by the next run."""

    status: str
    reason: str = ""
    final: bool = False
    figures: dict[str, Any] = field(default_factory=dict)
    """The fit's columns of the summary."""
    files: dict[str, bytes] = field(default_factory=dict)


@dataclass(frozen=True)
class Task:
    """One call of ``pcsr.fit``."""

    sample: Sample
    options: dict[str, Any]
    version: str = __version__

    def __call__(self) -> Outcome:
        """Never raises, so that a fault in one sample cannot end the batch."""
        if self.version != __version__:
            return Outcome("failed", f"the worker has pcsr {__version__}, not {self.version}")
        try:
            fit = interface.fit(self.sample, **self.options)
            if fit.interrupted:
                return Outcome("pending", "the search was interrupted")
            with tempfile.TemporaryDirectory(prefix="pcsr-") as folder:
                files = {path.name: path.read_bytes() for path in fit.save(folder).iterdir()}
            return Outcome("fitted", final=True, figures=_figures(fit), files=files)
        except SearchError as error:
            return Outcome("failed", str(error), final=True)
        except InputError as error:
            return Outcome("failed", str(error))
        except KeyboardInterrupt:
            return Outcome("pending", "the search was interrupted")
        except Exception as error:
            return Outcome("failed", f"unexpected {type(error).__name__}: {error}")


def decisive_options(
    given: dict[str, Any], wetting: bool = False
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The options that set a fit apart from the default one: for the workers, and as recorded.

    Those that no sample could be fitted with are refused here, once. ``wetting`` says that the
    samples come with their wetting branches.
    """
    defaults = {name: p.default for name, p in inspect.signature(interface.fit).parameters.items()}
    options = defaults | given
    request = Request.checked(**{each.name: options[each.name] for each in fields(Request)})
    ConductivityOptions(options["conductivity"], options["conductivity_unit"], options["k_s"])

    sent = {k: value for k, value in given.items() if k != "threads" and value != defaults[k]}
    method = method_of(request, has_wetting=wetting)
    without_variant = method_of(replace(request, variant=None), has_wetting=wetting)
    if request.variant == "certified" and method == without_variant:
        del sent["variant"]  # It changes nothing.
    recorded = sent.copy()
    if family := request.family:  # It is known by its content, and sent to the workers whole.
        sent["family"] = family
        recorded["family"] = hashlib.sha256(family_json.dumps(family).encode()).hexdigest()[:16]
    if request.shapes:
        recorded["shapes"] = list(map(repr, request.shapes))
    return sent, recorded


def _figures(fit: Fit) -> dict[str, Any]:
    ours = fit.comparison[0]
    best = rival(fit.comparison)
    on_modes = [f"The modes were {report.SAMPLED}."] if report.modes_are_sampled(fit) else []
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
        "standard_model": best.name,
        "standard_rmse": best.rmse,
        "standard_aicc": best.aicc,
        **asdict(fit.mapping),
        "expression": fit.expression,
        "notes": " | ".join([*fit.notes, *on_modes]),
    } | derived_figures(fit)


def derived_figures(fit: Fit) -> dict[str, Any]:
    """The form, the key quantities and the van Genuchten parameters, as far as they are known."""
    figures: dict[str, Any] = {
        "form": fit.form,
        "parameter_count": fit.comparison[0].parameter_count,
        "mode_probability": fit.mode_probabilities.get(fit.modes),
        "mode_probabilities": report.odds(fit),
    }
    if fit.certificate.proved:
        with suppress(InputError):
            figures["air_entry_value"] = fit.curve.air_entry_value()
    if fit.unit is not None:
        saturation = fit.curve.saturation(np.array([33, 1500]) / KPA_PER[fit.unit])
        wet, dry = ((fit.saturated_water_content or 1) * saturation).tolist()
        figures |= {"field_capacity": wet, "wilting_point": dry, "available_water": wet - dry}
    for model in fit.comparison:
        if model.name == "van Genuchten":
            names = {"saturated": "theta_s", "residual": "theta_r", "alpha": "alpha", "n": "n"}
            figures |= {f"vg_{names[key]}": value for key, value in model.parameters.items()}
            figures["vg_rmse"] = model.rmse
    if wetting := fit.wetting:
        figures |= {
            "wetting_points": wetting.point_count,
            "wetting_rmse": wetting.comparison[0].rmse,
        }
        figures["trapped_air"] = round(fit.mapping.sw_max - wetting.mapping.sw_max, 6)
    if flow := fit.conductivity:
        figures |= {
            "k_s": flow.k_s,
            "k_s_origin": flow.k_s_origin,
            "k_s_lower": flow.band.lower[0],
            "k_s_upper": flow.band.upper[0],
            "conductivity_unit": flow.unit,
            "conductivity_points": flow.point_count,
            "conductivity_rmse": flow.comparison[0].rmse,
            "conductivity_equation": flow.equation.partition(" = ")[2],
        }
    return {k: v for k, v in figures.items() if not isinstance(v, float) or math.isfinite(v)}
