"""What the user says about a file. None leaves a matter to the reader."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, NamedTuple

from pcsr._errors import InputError
from pcsr._soil.sample import check_measure
from pcsr_lab.reading import layout_file, units
from pcsr_lab.reading.grid import Grid
from pcsr_lab.reading.layout import Layout
from pcsr_lab.reading.vocabulary import VOCABULARY

_CHARACTERS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";", "point": "."}


class Constant(NamedTuple):
    """The range of a physical constant that an option gives, and its usual value if it has one."""

    low: float
    high: float
    unit: str
    usual: float = math.nan


CONSTANTS = {name: Constant(**fields) for name, fields in VOCABULARY["constants"].items()}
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
        """The options that a layout keeps beside its columns, if they were given."""
        values = {name: getattr(self, name) for name in _SAVED}
        return {name: value for name, value in values.items() if value is not None}

    @property
    def pooled(self) -> bool:
        """Whether all rows are to be one sample."""
        return self.sample_column == "none"

    def refuse(self, why: str, *names: str) -> None:
        """Raise an error if any of these options was given, since it would have no effect."""
        for name in names:
            if getattr(self, name) is not None:
                raise InputError(f"{why}; leave out --{name.replace('_', '-')}")

    def check_used(self, grids: list[Grid]) -> None:
        """Refuse an option that had no effect on any of the grids that were read."""
        sheets = [grid.sheet for grid in grids]  # That of a text file is empty.
        if not any(sheets):
            self.refuse("a text file has no sheets", "sheet")
        if all(sheets):
            self.refuse("a workbook is no text file", "encoding", "separator")
        for name, why in VOCABULARY["reasons"]["no use"].items():
            if not any(name in grid.called_for for grid in grids):
                self.refuse(why, name)
        plans = self.layout.table if self.layout and self.sheet is None else []
        for plan in plans:
            if plan.is_retention and plan.marked_blocks and plan.sheet not in ("", *sheets):
                raise InputError(f"the layout has blocks of sheet {plan.sheet!r}, which is absent")

    def _open_layout(self) -> None:
        """Read the user's layout. Its options stand in for those that were not given."""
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
        self._check_constants()
        self._check_types()
        self._settle_measures()
        self._settle_text_format()

    def _check_constants(self) -> None:
        for name, (low, high, unit, _) in CONSTANTS.items():
            value = getattr(self, name)
            if value is None:
                continue
            if not (isinstance(value, Real) and low <= float(value) <= high):
                what = name.replace("_", " ")
                raise InputError(f"the {what} must lie from {low} to {high}{unit}, not {value!r}")

    def _check_types(self) -> None:
        for name in ("unit", "encoding", "separator", "decimal"):
            value = getattr(self, name)
            if not isinstance(value, str | None):
                raise InputError(f"{name} must be text, not {value!r}")
        for name in ("percent", "mercury"):
            value = getattr(self, name)
            if value not in (None, True, False):
                raise InputError(f"{name} must be True or False, not {value!r}")

    def _settle_measures(self) -> None:
        """Check the unit and the quantity, and give the unit its usual spelling."""
        if self.unit is not None:
            unit = units.recognise(self.unit, sizes=True)
            if not unit:
                known = ", ".join(units.SUCTION_UNITS)
                raise InputError(f"unknown unit {self.unit!r}; use one of {known}")
            self.unit = unit
        quantity = "saturation" if self.quantity is None else self.quantity
        check_measure(quantity, self.saturated_water_content)

    def _settle_text_format(self) -> None:
        """Check the separator, decimal mark and encoding. A name such as "tab" becomes its sign."""
        if self.separator is not None:
            self.separator = _CHARACTERS.get(self.separator, self.separator)
            if len(self.separator) != 1 or self.separator in '"\r\n':
                raise InputError(
                    f"the separator must be one character, tab or space, not {self.separator!r}"
                )
        if self.decimal is not None:
            self.decimal = _CHARACTERS.get(self.decimal, self.decimal)
            if self.decimal not in (".", ","):
                raise InputError(f"the decimal mark must be '.' or ',', not {self.decimal!r}")
        if self.encoding is not None:
            try:
                "0".encode(self.encoding)
            except (LookupError, ValueError):
                raise InputError(
                    f"unknown encoding {self.encoding!r}; try utf-8, utf-16 or cp1252"
                ) from None
