"""Copies stored searches into a build, and compares the build's own with the stored ones."""

import json
import shutil
from pathlib import Path

COMPARISONS = "*_unguarded"
"""The searches without our guard. A build copies them, unless it is asked to rerun all."""
PYSR = "pysr"
"""The folder of the searches on PySR. They take hours, so a build always copies them."""


def results_in(folder: Path) -> dict[str, Path]:
    """The file of each search on our own engine, by its subfolder."""
    paths = sorted(set(folder.rglob("*.json")) - set((folder / PYSR).rglob("*.json")))
    return {path.parent.relative_to(folder).as_posix(): path for path in paths}


def copy_comparisons(stored: Path, fresh: Path) -> list[str]:
    """Put the stored comparisons among a build's results, and return their names."""
    names = [name for name in results_in(stored) if Path(name).match(COMPARISONS)]
    for name in names:
        shutil.copytree(stored / name, fresh / name, dirs_exist_ok=True)
    return names


def copy_pysr(stored: Path, fresh: Path) -> None:
    """Put the stored searches on PySR among a build's results."""
    if (stored / PYSR).is_dir():
        shutil.copytree(stored / PYSR, fresh / PYSR, dirs_exist_ok=True)


def account(stored: Path, fresh: Path, copied: list[str]) -> str:
    """A few sentences on whether the build's searches found the stored equations again."""
    before = results_in(stored)
    now = results_in(fresh)
    ran = [name for name in now if name not in copied]
    differ = [
        name
        for name in ran
        if name not in before or _equations(now[name]) != _equations(before[name])
    ]
    text = (
        f"This build ran {len(ran)} of the book's {len(before)} searches, and "
        f"{len(ran) - len(differ)} of them match the stored equations to the last digit."
    )
    if differ:
        text += f" These differ: {', '.join(differ)}."
    if copied:
        text += (
            f" The {len(copied)} searches of our rerun were not run again: their stored results "
            "were scored again, and `pcsr reproduce --all` reruns them too."
        )
    if (stored / PYSR).is_dir():
        text += " The searches on the paper's engine are the stored ones, scored again."
    return text


def _equations(path: Path) -> list[str]:
    document = json.loads(path.read_text(encoding="utf-8"))
    return [entry["expression"] for entry in (document, *document["front"])]
