"""What the user says about a file. None leaves a matter to the reader."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

from pcsr._errors import InputError
from pcsr._soil.sample import check_measure
from pcsr_lab.reading import layout_file, units
from pcsr_lab.reading.grid import Grid
from pcsr_lab.reading.layout import Layout
from pcsr_lab.reading.vocabulary import TABLE

_NAMED = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";", "point": "."}
CONSTANTS = TABLE["constants"]
_SAVED = ("sheet", "encoding", "separator", "decimal", "saturated_water_content", *CONSTANTS)


@dataclass
class Options:
    """The keyword arguments of ``pcsr.read``, checked."""

    sample: str | None = None
    sheet: str | None = None
    suction_column: str | int | None = None
    water_column: str | int | None = None
    sample_column: str | int | Sequence[str | int] | None = None
    branch: str | None = None
    unit: str | None = None
    quantity: str | None = None
    percent: bool | None = None
    saturated_water_content: float | None = None
    specific_gravity: float | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    layout: Any = None
    """A path or a dict, which becomes a ``Layout``."""
    mercury: bool | None = None
    mercury_tension: float | None = None
    mercury_angle: float | None = None
    water_tension: float | None = None
    water_angle: float | None = None

    @property
    def saved(self) -> dict[str, Any]:
        """Those that a layout keeps beside its columns, if they were given."""
        return {name: value for name in _SAVED if (value := getattr(self, name)) is not None}

    @property
    def pooled(self) -> bool:
        """Whether all rows are to be one sample."""
        return self.sample_column == "none"

    def refuse(self, why: str, *names: str) -> None:
        """Raise an error if any of these was given, since it would have no effect."""
        for name in names:
            if getattr(self, name) is not None:
                raise InputError(f"{why}; leave out --{name.replace('_', '-')}")

    def check_used(self, grids: list[Grid]) -> None:
        """Refuse an option that suits none of the grids read. That of a text file has no name."""
        sheets = [grid.sheet for grid in grids]
        if not any(sheets):
            self.refuse("a text file has no sheets", "sheet")
        if all(sheets):
            self.refuse("a workbook is no text file", "encoding", "separator")
        for name, why in TABLE["reasons"]["no use"].items():
            if not any(name in grid.called_for for grid in grids):
                self.refuse(why, name)
        plans = self.layout.table if self.layout and self.sheet is None else []
        for plan in plans:
            if plan.is_retention and plan.marked and plan.sheet not in ("", *sheets):
                raise InputError(f"the layout has blocks of sheet {plan.sheet!r}, which is absent")

    def _open_layout(self) -> None:
        """Its options stand in for those that were not given."""
        self.refuse("a layout gives the roles", "suction_column", "water_column", "mercury")
        self.layout = layout_file.opened(self.layout)
        for name, value in self.layout.options.items():
            if name not in _SAVED:
                raise InputError(f"a layout's options are {', '.join(_SAVED)}, not {name!r}")
            if getattr(self, name) is None:
                setattr(self, name, value)

    def __post_init__(self) -> None:
        if not isinstance(self.layout, Layout | None):
            self._open_layout()
        if self.branch not in (None, "drying", "wetting", "both"):
            raise InputError(f"the branch must be drying, wetting or both, not {self.branch!r}")
        if not isinstance(self.sample_column, str | Integral | list | tuple | None):
            raise InputError("sample_column must be a heading, a number or a list of them")
        for name, constant in CONSTANTS.items():
            low, high, unit, *_ = constant.values()
            value = getattr(self, name)
            if value is not None and not (isinstance(value, Real) and low <= float(value) <= high):
                what = name.replace("_", " ")
                raise InputError(f"the {what} must lie from {low} to {high}{unit}, not {value!r}")
        for name in ("unit", "encoding", "separator", "decimal"):
            if not isinstance(value := getattr(self, name), str | None):
                raise InputError(f"{name} must be text, not {value!r}")
        for name in ("percent", "mercury"):
            if (value := getattr(self, name)) not in (None, True, False):
                raise InputError(f"{name} must be True or False, not {value!r}")
        if self.unit is not None:
            if not (unit := units.recognise(self.unit, sizes=True)):
                raise InputError(f"unknown unit {self.unit!r}; use one of {', '.join(units.NAMES)}")
            self.unit = unit
        quantity = "saturation" if self.quantity is None else self.quantity
        check_measure(quantity, self.saturated_water_content)
        if self.separator is not None:
            self.separator = _NAMED.get(self.separator, self.separator)
            if len(self.separator) != 1 or self.separator in '"\r\n':
                raise InputError(
                    f"the separator must be one character, tab or space, not {self.separator!r}"
                )
        if self.decimal is not None:
            self.decimal = _NAMED.get(self.decimal, self.decimal)
            if self.decimal not in (".", ","):
                raise InputError(f"the decimal mark must be '.' or ',', not {self.decimal!r}")
        if self.encoding is not None:
            try:
                "0".encode(self.encoding)
            except (LookupError, ValueError):
                raise InputError(
                    f"unknown encoding {self.encoding!r}; try utf-8, utf-16 or cp1252"
                ) from None
