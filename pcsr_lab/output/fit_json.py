"""``fit.json``: the keys that every fit has, and those that each method adds.

``book/manual/fit_json.md`` describes the format.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from pcsr import _document
from pcsr._errors import InputError, concerning
from pcsr._runs import run_json
from pcsr._runs.run_json import FILE_NAME, FORMAT_VERSION, StoredRecord
from pcsr._search import result_json
from pcsr._soil.curve import Curve
from pcsr._types import Count, FilePath, Size
from pcsr_lab.conductivity.stored import StoredConductivity, check_vgm, keys_of as conductivity_keys
from pcsr_lab.default_fit.stored import StoredForm
from pcsr_lab.families.monotone import RATIO
from pcsr_lab.families.stored import StoredFamily
from pcsr_lab.hysteresis import writing as hysteresis
from pcsr_lab.hysteresis.ordering import order
from pcsr_lab.hysteresis.stored import StoredShift
from pcsr_lab.records.record import STORED_METHODS, Alternative, FitRecord, Margins, RunnerUp
from pcsr_lab.records.vgm import VanGenuchtenMualem
from pcsr_lab.records.written import Parameter, Written

_PARTS_EDITED = (
    "The named parameters no longer give the proved expression, so they are left out. "
    "The curve is the expression's."
)
_AGREEMENT = 1e-6  # in saturation, between the named equation and the proved expression
_COMPARED_SUCTIONS = 200


class _StoredFit(StoredRecord, kw_only=True):
    """A ``FitRecord`` as it is stored."""

    form: StoredForm | None = None
    family: StoredFamily | None = None
    shift: StoredShift | None = None
    parameters: tuple[Parameter, ...] = ()
    alternatives: tuple[Alternative, ...] | None = None
    mode_probabilities: dict[Count, Size] | None = None
    runner_up: RunnerUp | None = None
    plant_water_margins: Margins | None = None
    conductivity: StoredConductivity | None = None
    vgm: VanGenuchtenMualem | None = None
    wetting: "_StoredFit | None" = None

    def __post_init__(self) -> None:
        super().__post_init__()
        named = self.form or self.family or self.shift
        if named and (not self.parameters or self.alternatives is None):
            raise InputError("a named equation needs parameters and alternatives")
        if self.family:
            self.family.check(self.parameters)
        if self.vgm:
            with concerning("vgm"):
                check_vgm(self.vgm)
                if self.conductivity and self.vgm.k_s_origin != "fitted":
                    raise InputError("it must be fitted to the conductivities too")


def dumps(fit: FitRecord) -> str:
    """The file's text: a line for each key, and for each member of a list."""
    return _document.dumps(_keys_of(fit), "fit")


def read(path: FilePath) -> FitRecord:
    """Open a ``fit.json``, or the folder that holds one."""
    try:
        return _document.read(Path(path), FILE_NAME, FORMAT_VERSION, _both_branches)
    except InputError:
        if result_json.is_at(Path(path)):
            raise InputError(f"{path} holds the result of a search, and not a fit") from None
        raise


def _keys_of(fit: FitRecord) -> dict[str, Any]:
    keys = run_json.keys_of(fit)
    versions = [keys["format_version"]]
    if written := fit._written:
        versions.append(_version_of(written))
        keys |= written.stored
        keys["equation"] = written.python()
        keys["parameters"] = list(written.parameters)
        keys["alternatives"] = list(fit.alternatives)
        if fit.mode_probabilities:
            keys["mode_probabilities"] = fit.mode_probabilities
        if fit._runner_up:
            keys["runner_up"] = fit._runner_up
        if fit._plant_water_margins:
            keys["plant_water_margins"] = fit._plant_water_margins
    if fit.conductivity:
        keys["conductivity"] = conductivity_keys(fit.conductivity)
    if fit.vgm:
        keys["vgm"] = fit.vgm
    if fit.wetting:
        keys["wetting"] = _keys_of(fit.wetting)
        versions.append(keys["wetting"]["format_version"])
    if fit.order:
        keys["order"] = fit.order
    return keys | {"format_version": max(versions)}


def _version_of(written: Written) -> int:
    """The lowest version that holds this form."""
    if "family" in written.stored and RATIO in written.stored["family"]["form"]:
        return 3
    return 2 if "shapes" in written.stored.get("form", ()) else 1


def _both_branches(root: Any) -> FitRecord:
    """The fit and any wetting branch. Their order is proved again, whatever the file says."""
    stored = _document.decoded(root, _StoredFit)
    fit = _one_branch(stored)
    if not stored.wetting:
        return fit
    wetting = _one_branch(stored.wetting, drying=fit)
    return replace(fit, wetting=wetting, order=order(fit, wetting))


def _one_branch(stored: _StoredFit, drying: FitRecord | None = None) -> FitRecord:
    """The record of one curve. A wetting one is written in terms of its ``drying`` one."""
    fit = FitRecord._from(
        stored.record(),
        conductivity=stored.conductivity.conductivity() if stored.conductivity else None,
        vgm=stored.vgm,
        _own_soil="search" in stored.settings,
    )
    for method in ("shapes", "family"):
        if stored.settings.get("search") == STORED_METHODS[method]:
            fit = replace(fit, method=method, variant=None, engine=None)
    if stored.edited:
        return fit

    if named := stored.form or stored.family:
        written = _agreeing(partial(named.written, stored.parameters), fit)
    elif stored.shift and drying:
        written = _shifted(drying, stored.parameters, stored.shift, fit)
    else:
        return fit
    if not written:
        return replace(fit, notes=(*fit.notes, _PARTS_EDITED))
    return replace(
        fit,
        alternatives=stored.alternatives or (),
        mode_probabilities=stored.mode_probabilities or {},
        _written=written,
        _runner_up=stored.runner_up,
        _plant_water_margins=stored.plant_water_margins,
    )


def _shifted(
    drying: FitRecord, parameters: tuple[Parameter, ...], shift: StoredShift, wetting: FitRecord
) -> Written | None:
    """The named wetting equation, if both branches are still the curves that were proved."""
    if drying._written is None:
        return None
    write = partial(hysteresis.written, drying._written, drying.mapping, parameters, shift.power)
    return _agreeing(write, wetting)


def _agreeing(write: Callable[[], Written], fit: FitRecord) -> Written | None:
    """The named equation, if it is still the curve that was proved."""
    try:
        written = write()
        text, mapping = written.mapped(fit.mapping.s_min, fit.mapping.s_res)
        suction = mapping.unmap_suction(np.linspace(0, 1, _COMPARED_SUCTIONS))
        gap = np.abs(Curve(text, mapping).saturation(suction) - fit.curve.saturation(suction)).max()
    except KeyError as error:
        raise InputError(f"parameters lacks {error}, which the equation needs") from None
    except (ArithmeticError, LookupError, TypeError, ValueError):
        return None
    same_theta_s = written.values.get("theta_s") in (None, fit.saturated_water_content)
    return written if gap < _AGREEMENT and same_theta_s else None
