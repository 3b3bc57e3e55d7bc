"""A user's table of variables: an array, a DataFrame, or a dict of columns."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from pcsr._algebra import checked_names
from pcsr._checks import numbers
from pcsr._errors import InputError
from pcsr._types import Array


class _Unnamed(tuple[str, ...]):
    """The default of ``variables``, which a table's own headings overrule."""


UNNAMED = _Unnamed(["s"])


def headings_of(table: Any) -> list[str]:
    """The table's headings. An array has none, and nor has a DataFrame with numbered columns."""
    headings = list(table if isinstance(table, Mapping) else getattr(table, "columns", ()))
    return headings if all(isinstance(heading, str) for heading in headings) else []


def named(table: Any, variables: Any, operators: Sequence[str]) -> dict[str, str | None]:
    """Each variable's name, and the heading of its column if the table has headings."""
    headings = headings_of(table)
    if variables is UNNAMED and headings:
        try:
            variables = checked_names(headings, operators)
        except InputError as error:
            if len(headings) > 1:
                raise InputError(
                    f"{error}. Rename the columns, or name them with variables=[...]"
                ) from None
    names = checked_names(variables, operators)
    if not headings:
        return dict.fromkeys(names)
    if set(names) <= set(headings):
        return {name: name for name in names}
    if len(headings) != len(names):
        raise InputError(f"x has the columns {headings}, and the variables are {list(names)}")
    return dict(zip(names, headings, strict=True))


def columns_of(table: Any, variables: Mapping[str, str | None]) -> list[Array]:
    """The values of each variable, all of one shape: by heading, by name, or else by place."""
    if len(variables) > 1 and hasattr(table, "to_dict") and np.ndim(table) == 1:
        row = table.to_dict()  # A Series is one row of a DataFrame.
        table = row if headings_of(row) else table
    headings = headings_of(table)
    if not headings:
        return _by_place(numbers(table), list(variables))
    for keys in (list(variables.values()), list(variables)):
        if set(keys) <= set(headings):
            return _of_one_shape([numbers(table[key]) for key in keys])
    if len(headings) == len(variables) == 1 and None in variables.values():
        return [numbers(table[headings[0]])]
    wanted = [heading or name for name, heading in variables.items()]
    raise InputError(f"x must have the columns {wanted}, and has {headings}")


def _by_place(values: Array, names: list[str]) -> list[Array]:
    if len(names) == 1 and values.ndim < 2:
        return [values]
    if values.shape[-1:] != (len(names),):
        raise InputError(
            f"x must have a column for each of the variables {names}, not the shape {values.shape}"
        )
    return list(np.moveaxis(values, -1, 0))


def _of_one_shape(columns: list[Array]) -> list[Array]:
    try:
        return list(np.broadcast_arrays(*columns))
    except ValueError:
        shapes = [column.shape for column in columns]
        raise InputError(f"the columns of x must be equally long, not {shapes}") from None
