"""``pcsr.load``, which tells a search's result from a fit."""

from pathlib import Path
from typing import Any

import pcsr
from pcsr._search import result_json
from pcsr._search.result import Result
from pcsr._types import FilePath


def load(path: FilePath) -> Any:
    """Open a fit, or the result of a search, that this release or an earlier one saved.

    Parameters
    ----------
    path : str or path
        A ``fit.json`` or a ``result.json``, under any name, or the folder that holds one.

    Returns
    -------
    Fit or Result
        A fit's ``sample`` is None, since its measured points are never saved.

    Raises
    ------
    InputError
        If the file cannot be read, is damaged, or has a newer format.

    Examples
    --------
    >>> import pcsr
    >>> folder = pcsr.paper.Store().folder / "multimodal_a" / "certified"
    >>> fit = pcsr.load(folder)
    >>> fit.modes, fit.sample
    (3, None)
    """
    path = Path(path)
    return result_json.read(path, Result) if result_json.is_at(path) else pcsr._open_fit(path)
