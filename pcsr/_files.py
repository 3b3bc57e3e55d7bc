"""Where the project's own files are, and how results are written."""

import json
import os
import secrets
import shutil
from pathlib import Path
from typing import Any

from platformdirs import user_cache_path

from pcsr._errors import InputError

PACKAGE = Path(__file__).resolve().parent
ROOT = PACKAGE / "_bundled" if (PACKAGE / "_bundled").is_dir() else PACKAGE.parent
"""Holds ``data/``, ``notebooks/`` and ``book/``: the checkout, or the copy inside a wheel."""
DATA = ROOT / "data"


def cache_folder() -> Path:
    """Where downloads and studies are kept, unless a call names a folder."""
    return Path(os.environ.get("PCSR_CACHE_DIR") or user_cache_path("pcsr"))


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replace ``path`` with all of ``content``, or leave it as it was."""
    if path.exists() and not path.is_file():  # Renaming would destroy a device or a pipe.
        raise InputError(f"{path} exists, and is not an ordinary file")
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{path.name}.{secrets.token_hex(4)}.tmp")
    try:
        with temporary.open("xb") as stream:
            stream.write(content.encode() if isinstance(content, str) else content)
            stream.flush()
            os.fsync(stream.fileno())
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def remove(path: Path) -> None:
    """Delete the file or the folder, if there is one."""
    if path.is_dir():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def write_json(path: Path, document: Any) -> None:
    """Write strict JSON (no NaN or infinity) atomically."""
    write_atomically(path, json.dumps(document, indent=1, allow_nan=False) + "\n")
