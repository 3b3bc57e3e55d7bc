"""How a wetting curve follows from its drying curve, as ``fit.json`` stores it under "shift"."""

from pcsr._document import Schema
from pcsr._errors import InputError
from pcsr_lab.hysteresis import writing


class StoredShift(Schema):
    """What the parameters leave open: p, the exponent of trapped air."""

    power: int

    def __post_init__(self) -> None:
        if self.power not in writing.POWERS:
            raise InputError(f"power must be one of {writing.POWERS}")
