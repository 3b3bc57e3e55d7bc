"""``summary.csv``: a batch's table, with a row for each sample."""

from collections.abc import Sequence
from pathlib import Path

from pcsr._files import write_atomically
from pcsr_lab.batch.items import Item
from pcsr_lab.batch.task import SampleOutcome
from pcsr_lab.output.spreadsheet import as_table

COLUMNS = (
    *("sample", "file", "sheet", "status", "reason", "points", "unit", "quantity"),
    *("saturated_water_content", "modes", "complexity", "proved", "rmse", "aicc"),
    *("standard_model", "standard_rmse", "standard_aicc"),
    *("s_min", "s_res", "sw_res", "sw_max", "expression", "folder", "notes"),
    *("form", "parameter_count"),
    *("air_entry_value", "field_capacity", "wilting_point", "available_water"),
    *("vg_theta_s", "vg_theta_r", "vg_alpha", "vg_n", "vg_rmse"),
    *("k_s", "k_s_origin", "k_s_lower", "k_s_upper", "conductivity_unit", "conductivity_points"),
    *("conductivity_rmse", "conductivity_equation"),
    *("wetting_points", "wetting_rmse", "trapped_air"),
    *("mode_probability", "mode_probabilities"),
    *("field_capacity_lower", "field_capacity_upper", "wilting_point_lower", "wilting_point_upper"),
    *("available_water_lower", "available_water_upper"),
    *("vgm_alpha", "vgm_n", "vgm_theta_r", "vgm_theta_s", "vgm_k_s", "vgm_l"),
    *("vgm_k_s_origin", "vgm_conductivity_unit", "vgm_rmse", "vgm_conductivity_rmse"),
    *("vgm_alpha_lower", "vgm_alpha_upper", "vgm_n_lower", "vgm_n_upper"),
    *("vgm_theta_r_lower", "vgm_theta_r_upper", "vgm_theta_s_lower", "vgm_theta_s_upper"),
    *("vgm_k_s_lower", "vgm_k_s_upper", "vgm_l_lower", "vgm_l_upper"),
)


def write(path: Path, items: Sequence[Item], outcomes: Sequence[SampleOutcome]) -> None:
    """One row for each sample, in the order of the input."""
    rows: list[Sequence[object]] = [COLUMNS]
    for item, outcome in zip(items, outcomes, strict=True):
        row = outcome.figures | {
            "sample": item.name,
            "file": item.file,
            "sheet": item.sheet,
            "status": outcome.status,
            "reason": outcome.reason,
            "folder": f"samples/{item.key}" if outcome.status == "fitted" else "",
        }
        rows.append([row.get(column) for column in COLUMNS])
    write_atomically(path, as_table(rows))
