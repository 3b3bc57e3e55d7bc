"""What a user asks for about conductivity, and the measurements that this leads to."""

from dataclasses import dataclass, replace
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any

from pcsr._errors import InputError
from pcsr._soil.sample import Conductivities, Sample
from pcsr_lab.conductivity import measurements
from pcsr_lab.reading.companions import Companion
from pcsr_lab.reading.options import Options

_UNIT_UNUSED = "There are no conductivities, so their unit was not used."


@dataclass(frozen=True)
class ConductivityOptions:
    """The options of ``pcsr.fit`` that concern conductivity."""

    conductivity: Any = None
    unit: str | None = None
    k_s: float | None = None

    def __post_init__(self) -> None:
        measurements.unit(self.unit)  # refuses an unknown one
        if self.k_s is None:
            return
        if not (isinstance(self.k_s, Real) and 1e-40 < float(self.k_s) < 1e40):
            raise InputError(f"the saturated conductivity must be above zero, not {self.k_s!r}")

    @property
    def in_file(self) -> bool:
        """Whether a file of conductivities was asked for."""
        return isinstance(self.conductivity, str | PathLike | Companion)

    def measured(
        self, sample: Sample, layout: Any = None
    ) -> tuple[Conductivities | None, tuple[str, ...]]:
        """The conductivities to use with this sample, if any, and notes on reading them."""
        if self.conductivity is False:
            return None, ()
        measured = sample.conductivity
        notes: tuple[str, ...] = ()
        if self.in_file:
            file = self.conductivity
            if not isinstance(file, Companion):
                file = Companion(Path(file), Options(layout=layout), of_conductivity=True)
            joined = file.added_to(replace(sample, notes=()))
            measured = joined.conductivity
            notes = joined.notes
        elif self.conductivity is not None:
            measured = measurements.from_argument(self.conductivity)
        if measured is None:
            if self.unit is not None and self.k_s is None:
                notes += (_UNIT_UNUSED,)
            return None, notes
        return replace(measured, unit=measurements.unit(self.unit) or measured.unit), notes
