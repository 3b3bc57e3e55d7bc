"""The state of an unfinished discovery, in one file of arrays."""

import hashlib
import io
import sys
import zipfile
from pathlib import Path

import numpy as np

from pcsr._errors import InputError
from pcsr._files import remove, write_atomically
from pcsr._search.problem import Settings
from pcsr_lab.families.engine.grammar import Views
from pcsr_lab.families.engine.rounds import ISLANDS, SOURCES, Island, founded
from pcsr_lab.families.engine.running import State
from pcsr_lab.output.saving import STAGING
from pcsr_lab.resuming import Job


def resumed(job: Job, path: Path, views: Views, settings: Settings) -> State | None:
    """Take up the search, and return the state that an earlier run of it left in this file."""
    state = _read(path, views, settings) if job.options() else None
    if path.exists() and not state:
        print(
            f"{path} is damaged or of another release, so the search starts again", file=sys.stderr
        )
        remove(path)
    numbers = np.concatenate(list(map(np.ravel, views)))
    options = {
        "samples": hashlib.sha256(numbers.tobytes()).hexdigest()[:16],
        "parameters": views.parameters,
        "physical": views.physical,
        "max_nodes": int(settings.max_nodes),
        "seed": int(settings.seed),
    }
    job.take_up(options, [path.name, STAGING], "an unfinished search" if state else "")
    if not state:
        return None
    if state.finished > settings.iterations:
        raise InputError(
            f"{path} holds an unfinished search of {state.finished} iterations; ask for at least "
            "as many to resume it, delete it, or choose another --out"
        )
    print(f"resuming after iteration {state.finished} of {settings.iterations}", file=sys.stderr)
    return state


def write(path: Path, state: State) -> None:
    """Replace the file with this state."""
    islands = enumerate(map(vars, state.islands))
    arrays = {f"{name}{i}": array for i, island in islands for name, array in island.items()}
    np.savez(stream := io.BytesIO(), sources=SOURCES, finished=state.finished, **arrays)
    write_atomically(path, stream.getvalue())


def _read(path: Path, views: Views, settings: Settings) -> State | None:
    """The stored state, in the types that a new island of this search has."""
    like = founded(views, settings.max_nodes, settings.seed)[0]
    types = {name: array.dtype for name, array in vars(like).items()}
    try:
        with np.load(path) as stored:
            islands = [
                Island(*(_typed(stored[f"{name}{i}"], dtype) for name, dtype in types.items()))
                for i in range(ISLANDS)
            ]
            return State(int(stored["finished"]), islands) if stored["sources"] == SOURCES else None
    except (OSError, ValueError, KeyError, EOFError, TypeError, zipfile.BadZipFile):
        return None


def _typed(stored: np.ndarray, dtype: np.dtype) -> np.ndarray:
    """A copy with this very type. A file forgets that a record is aligned, and Numba must know.

    NumPy takes the two types for equal, so ``astype`` would keep the stored one.
    """
    copy = np.zeros(stored.shape, dtype)
    copy[...] = stored
    return copy
