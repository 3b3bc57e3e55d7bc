"""The options of ``pcsr.fit`` that decide the retention curve, checked before any file is read."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

from pcsr._errors import InputError
from pcsr._runs.plan import checked_modes
from pcsr._search import engines
from pcsr._search.problem import Settings
from pcsr._search.variants import checked_constraints, settings_for
from pcsr._soil.sample import check_above
from pcsr._soil.shapes import Shape
from pcsr.constraints import _Constraint
from pcsr.mapping import Mapping
from pcsr_lab.default_fit.asked_shapes import shapes_in
from pcsr_lab.families import family_json
from pcsr_lab.families.record import FamilyRecord
from pcsr_lab.records.record import STORED_METHODS, Method

TREE_OPTIONS = "s_min, operators, constraints, max_nodes, or another variant or engine"
_FAMILY_ALONE = (
    "a family fixes the form and its ends, so it cannot go with modes, a mapping, operators, "
    "constraints, max_nodes, or another variant or engine"
)
_SHAPES_ALONE = f"shapes belong to the default fit, so they cannot go with a family, {TREE_OPTIONS}"


@dataclass(frozen=True, kw_only=True)
class Request:
    """Each field is the option of the same name, and is None where that was not given."""

    method: Method | None
    modes: int | None
    variant: str | None
    s_min: float | None
    s_res: float | None
    sw_res: float | None
    operators: Sequence[str] | None
    constraints: Sequence[_Constraint]
    max_nodes: int | None
    iterations: int | None
    guard: bool
    seed: int
    threads: int | None
    engine: str
    progress: bool
    family: FamilyRecord | None
    shapes: tuple[Shape, ...] | None

    @classmethod
    def checked(
        cls, *, modes: Any, constraints: Any, family: Any, shapes: Any, **others: Any
    ) -> "Request":
        """From the options as a user gives them. Raises ``InputError`` if they suit no soil."""
        constraints, modes = checked_constraints(constraints or (), checked_modes(modes))
        request = cls(
            modes=checked_modes(modes),  # A constraint may just have set it.
            constraints=constraints,
            family=None if family is None else family_json.opened(family),
            shapes=None if shapes is None else shapes_in(shapes),
            **others,
        )
        _ = request.settings  # Checks the variant, the operators and the budget.
        engines.check_name(request.engine)
        request._check_method()
        request._check_ends()
        return request

    @property
    def tree_variant(self) -> str:
        """The variant that a search of trees would use."""
        return "certified" if self.variant is None else self.variant

    @cached_property
    def settings(self) -> Settings:
        """The variant's settings, with those that were given.

        They are made once, since ``operators`` may be an iterator.
        """
        return settings_for(
            self.tree_variant,
            operators=self.operators,
            max_nodes=self.max_nodes,
            iterations=self.iterations,
            guard=self.guard,
            seed=self.seed,
            threads=self.threads,
        )

    @property
    def needs_trees(self) -> bool:
        """Whether this asks for something that only a search of trees has."""
        return (
            bool(self.s_min or self.constraints)
            or self.operators is not None
            or self.max_nodes is not None
            or self.tree_variant != "certified"
            or self.engine != "builtin"
        )

    def _check_method(self) -> None:
        """Refuse options that belong to different methods."""
        if self.method not in (None, *STORED_METHODS):
            raise InputError(
                f"unknown method {self.method!r}; use one of {', '.join(STORED_METHODS)}"
            )
        if self.method == "family" and not self.family:
            raise InputError("the method 'family' needs a family, such as soil_4")
        if self.family and self.method not in (None, "family"):
            raise InputError(f"a family cannot go with the method {self.method!r}")
        if self.shapes and self.method not in (None, "shapes"):
            raise InputError(f"shapes cannot go with the method {self.method!r}")
        if self.method in ("shapes", "family") and (self.needs_trees or self.variant):
            raise InputError(
                f"the method {self.method!r} searches no trees, so it cannot go with s_min, "
                "operators, constraints, max_nodes, a variant or another engine"
            )
        sets_modes_or_ends = any(
            value is not None for value in (self.modes, self.s_res, self.sw_res)
        )
        if self.family and (sets_modes_or_ends or self.needs_trees):
            raise InputError(_FAMILY_ALONE)
        if self.shapes and (self.family or self.needs_trees):
            raise InputError(_SHAPES_ALONE)

    def _check_ends(self) -> None:
        """Refuse an ``s_min``, ``s_res`` or ``sw_res`` that no mapping can have."""
        check_above(0, "s_min", self.s_min)
        check_above(0, "s_res", self.s_res)
        if not isinstance(self.sw_res, Real | None):
            raise InputError(f"sw_res must be a number, not {self.sw_res!r}")
        # A mapping checks the rest. Any two suctions will do for it, unless both are given.
        s_min, s_res = (self.s_min, self.s_res) if self.s_min and self.s_res else (1.0, 2.0)
        Mapping(s_min, s_res, self.sw_res or 0.0)
