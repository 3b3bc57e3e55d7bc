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


@dataclass(frozen=True)
class ConductivityOptions:
    """The options of ``pcsr.fit`` that concern conductivity."""

    conductivity: Any = None
    unit: str | None = None
    k_s: float | None = None

    def __post_init__(self) -> None:
        measurements.unit(self.unit)
        if self.k_s is not None and not (
            isinstance(self.k_s, Real) and 1e-40 < float(self.k_s) < 1e40
        ):
            raise InputError(f"the saturated conductivity must be above zero, not {self.k_s!r}")

    @property
    def in_file(self) -> bool:
        """Whether a file of conductivities was asked for."""
        return isinstance(self.conductivity, str | PathLike | Companion)

    def measured(
        self, sample: Sample, layout: Any = None
    ) -> tuple[Conductivities | None, tuple[str, ...]]:
        """The conductivities to use, and notes on reading them."""
        found = sample.conductivity
        notes = tuple[str, ...]()
        if self.conductivity is False:
            return None, ()
        if self.in_file:
            file = self.conductivity
            if not isinstance(file, Companion):
                file = Companion(Path(file), Options(layout=layout), of_conductivity=True)
            joined = file.added_to(replace(sample, notes=()))
            found = joined.conductivity
            notes = joined.notes
        elif self.conductivity is not None:
            found = measurements.given(self.conductivity)
        if found is None:
            if self.unit is not None:
                notes += ("There are no conductivities, so their unit was not used.",)
            unused = "There are no conductivities, so K_s was not used; give it to `pcsr export`."
            return None, notes if self.k_s is None else (*notes, unused)
        return replace(found, unit=measurements.unit(self.unit) or found.unit), notes
