"""A sum of shapes, as ``fit.json`` stores it under "form"."""

from functools import cached_property
from typing import Annotated

from msgspec import Meta

from pcsr._document import Schema
from pcsr._errors import InputError, concerning
from pcsr._soil.shapes import Shape
from pcsr._types import Interval, Size, one_of
from pcsr_lab.default_fit import writing
from pcsr_lab.default_fit.forms import TAIL_NAMES, Form
from pcsr_lab.records.written import Parameter, Written


class _StoredShape(Schema):
    """A shape that the file spells out."""

    formula: str
    ranges: dict[str, Interval]

    def named(self, name: str) -> Shape:
        with concerning(f"shapes[{name!r:.40}]"):
            if "name" in self.ranges:
                raise InputError("a shape's parameter cannot be called name")
            return Shape(self.formula, name, **self.ranges)


class StoredForm(Schema):
    """A ``Form``, and the suction at which its soil is dry."""

    families: Annotated[list[str], Meta(min_length=1)]
    """The name of each pore system's shape."""
    tail: Annotated[str, one_of(TAIL_NAMES)]
    free_top: bool
    oven_dry: Size
    shapes: dict[str, _StoredShape] | None = None

    def __post_init__(self) -> None:
        unknown = set(self.families) - self.known.keys()
        if unknown:
            raise InputError(f"families has {min(unknown)!r:.40}, which is not among the shapes")

    @cached_property
    def known(self) -> dict[str, Shape]:
        """Every shape that the form may name."""
        spelt_out = {name: shape.named(name) for name, shape in (self.shapes or {}).items()}
        return writing.IMPLIED_SHAPES | spelt_out

    def written(self, parameters: tuple[Parameter, ...]) -> Written:
        """The equation, with the parameters that are stored beside the form."""
        shapes = tuple(self.known[name] for name in self.families)
        form = Form(shapes, TAIL_NAMES.index(self.tail), self.free_top)
        return writing.written(form, parameters, self.oven_dry)
