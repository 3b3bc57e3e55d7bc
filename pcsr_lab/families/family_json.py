"""``family.json``: a family as text, and back. ``book/manual/families.md`` describes the format."""

from collections.abc import Sequence
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from msgspec import Meta

from pcsr import _document
from pcsr._algebra import Evaluator, Node, define, read
from pcsr._errors import InputError
from pcsr._files import DATA
from pcsr._soil.sample import QUANTITIES
from pcsr._types import Array, Count, FilePath, Size, one_of
from pcsr_lab.families.formula import NAMES
from pcsr_lab.families.monotone import PARAMETERS, RATIO, Word, falls
from pcsr_lab.families.record import FamilyRecord, Role, Shorter
from pcsr_lab.families.texture import VARIABLES, Texture

FORMAT_VERSION = 2
"""A family that has neither ``RATIO`` nor a texture is still written as version 1."""
FILE_NAME = "family.json"
_SHIPPED = ("soil_4", "soil_5", "texture", "unsoda_4", "unsoda_5")
_MOST_WORDS = 60
_RATIOS = np.append(0, np.geomspace(1e-4, 1e5, 200))  # the h/h1 at which equations are compared
_CALL = define("f(x) = x")  # It lets the last line of an equation be read, with its f(h) and f(0).


class _FamilyFile(_document.Schema):
    name: str
    form: tuple[Word, ...]
    equation: Annotated[list[str], Meta(min_length=1, max_length=_MOST_WORDS)]
    parameters: tuple[Role, ...]
    quantity: Annotated[str, one_of(QUANTITIES)]
    sample_count: Count
    rmse: Size
    settings: dict[str, Any]
    interrupted: bool
    notes: tuple[str, ...]
    front: tuple[Shorter, ...]
    texture: Texture | None = None

    def __post_init__(self) -> None:
        check_form(self.form, [role.name for role in self.parameters[1:]])
        if self.parameters[0].name != NAMES[0]:
            raise InputError(f"parameters must start with {NAMES[0]}")
        names = [role.name for role in self.parameters]
        if self.texture and list(self.texture.polynomials) != names:
            raise InputError("texture must have a polynomial for each parameter, in their order")
        for role in self.parameters:
            in_order = 1e-30 < role.lower <= role.typical <= role.upper < 1e30
            if not in_order or role.lower == role.upper:
                raise InputError(
                    f"parameters: {role.name} needs a typical value in a positive range"
                )
            if role.spread < 1:
                raise InputError(f"parameters: the spread of {role.name} must be 1 or more")


def dumps(family: FamilyRecord) -> str:
    """The text of a family's ``family.json``."""
    needs_version_2 = RATIO in family._form or family._texture is not None
    keys = {
        "format_version": FORMAT_VERSION if needs_version_2 else 1,
        "name": family.name,
        "form": family._form,
        "equation": family.equation.splitlines(),
        "proved": family.proved,
        "proof": family._proof,
        "parameters": list(family.parameters),
        "quantity": family.quantity,
        "sample_count": family.sample_count,
        "rmse": family.rmse,
        "settings": family.settings,
        "interrupted": family.interrupted,
        "notes": list(family.notes),
        "front": list(family.front),
    }
    if family._texture:
        keys["texture"] = family._texture
    return _document.dumps(keys, "family")


def opened(source: FamilyRecord | FilePath) -> FamilyRecord:
    """The family itself, the one in a file or folder, or a shipped one by its name."""
    if isinstance(source, FamilyRecord):
        return source
    if not isinstance(source, str | PathLike):
        raise InputError(f"the family must be a Family or a file, not {type(source).__name__}")
    path = Path(source)
    if source in _SHIPPED and not path.exists():
        path = DATA / "families" / f"{source}.json"
    return _document.read(path, FILE_NAME, FORMAT_VERSION, _decoded)


def check_form(form: tuple[Word, ...], names: Sequence[str]) -> None:
    """Prove a stored form again. ``names`` are those of its parameters after the first."""
    if not names or tuple(names) != NAMES[1 : len(names) + 1]:
        raise InputError(f"parameters must be {', '.join(NAMES[:4])}, ... in that order")
    if len(form) > _MOST_WORDS or not falls(form):
        raise InputError("form must be one that is proved to fall")
    used = {word for word in form if word in PARAMETERS[1:]}
    if used != set(names[1:]):
        raise InputError(f"form must be one that uses its {len(names) + 1} parameters")


def _decoded(root: Any) -> FamilyRecord:
    """The family in a parsed file, if the equation that it shows is that of its form."""
    if "expression" in root:
        raise InputError("it holds one soil's fit, and not a family")
    stored = _document.decoded(root, _FamilyFile)
    family = stored.as_a(FamilyRecord, _form=stored.form, _texture=stored.texture)
    values, last_line = _evaluated(family.equation.splitlines(), family.parameters)
    with suppress(InputError, KeyError):
        stored_values, stored_last_line = _evaluated(stored.equation, family.parameters)
        agree = np.allclose(stored_values, values, rtol=1e-7, atol=1e-300, equal_nan=True)
        if agree and stored_last_line == last_line:
            return family
    raise InputError("its equation is not the one that its form gives")


def _evaluated(lines: list[str], roles: Sequence[Role]) -> tuple[Array, list[Node]]:
    """An equation's f and theta_s for many made-up soils, and both sides of its last line.

    Neither depends on how the text is laid out.
    """
    random = np.random.default_rng(0)
    known = {role.name: role.typical * random.uniform(0.5, 2, len(_RATIOS)) for role in roles}
    known |= {name: random.uniform(0, 1, len(_RATIOS)) for name in VARIABLES}
    known["h"] = known["h1"] * _RATIOS
    for line in lines[:-1]:
        name, _, text = line.partition("=")
        (known[name.strip()],) = Evaluator(read(text, known))(**known)
    values = np.array([known["f"], known["theta_s"]])
    sides = [read(side, operators=[_CALL]) for side in lines[-1].split("=")]
    return values, sides
