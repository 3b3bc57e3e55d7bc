"""The state of an unfinished discovery, in one file of arrays."""

import hashlib
import io
import itertools
import shutil
import sys
import zipfile
from pathlib import Path

import numpy as np

from pcsr._errors import InputError
from pcsr._files import write_atomically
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
        folder = _set_aside(path, job.manifest)
        print(
            f"{path} is damaged or of another release, so the search starts again; "
            f"it is kept in {folder}",
            file=sys.stderr,
        )
    numbers = np.concatenate([np.asarray(field).ravel() for field in views])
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


def _set_aside(path: Path, manifest: Path) -> Path:
    """Move a checkpoint to a new folder, in which the release that made it can resume it."""
    folders = (path.with_name(f"set_aside_{number}") for number in itertools.count(1))
    folder = next(folder for folder in folders if not folder.exists())
    folder.mkdir()
    if manifest.exists():
        shutil.copy(manifest, folder)
    path.rename(folder / path.name)
    return folder


def write(path: Path, state: State) -> None:
    """Replace the file with this state."""
    arrays = {}
    for number, island in enumerate(state.islands):
        for name, array in vars(island).items():
            arrays[f"{name}{number}"] = array
    stream = io.BytesIO()
    np.savez(stream, sources=SOURCES, finished=state.finished, **arrays)
    write_atomically(path, stream.getvalue())


def _read(path: Path, views: Views, settings: Settings) -> State | None:
    """The stored state. None if the file is missing, damaged, or was made by other code."""
    new_island = founded(views, settings.max_nodes, settings.seed)[0]
    dtypes = {name: array.dtype for name, array in vars(new_island).items()}
    try:
        with np.load(path) as stored:
            if stored["sources"] != SOURCES:
                return None
            islands = []
            for number in range(ISLANDS):
                arrays = [_typed(stored[f"{name}{number}"], dtypes[name]) for name in dtypes]
                islands.append(Island(*arrays))
            return State(int(stored["finished"]), islands)
    except (OSError, ValueError, KeyError, EOFError, TypeError, zipfile.BadZipFile):
        return None


def _typed(stored: np.ndarray, dtype: np.dtype) -> np.ndarray:
    """A copy with this very type. A file forgets that a record is aligned, and Numba must know.

    NumPy takes the two types for equal, so ``astype`` would keep the stored one.
    """
    copy = np.zeros(stored.shape, dtype)
    copy[...] = stored
    return copy
