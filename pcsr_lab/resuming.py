"""How long work resumes: one process holds its folder, where a manifest says what the work is.

Every file is written atomically, so a kill leaves only temporary files, which the next run removes.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from pcsr import _document
from pcsr._errors import InputError
from pcsr._files import remove, write_json
from pcsr_lab.output import saving

FORMAT_VERSION = 1


class _Manifest(_document.Schema):
    options: dict[str, Any]


class Job:
    """Some work of one ``kind``, such as "batch", and the folder that keeps its manifest."""

    def __init__(self, folder: Path, kind: str) -> None:
        self.path = folder
        self.kind = kind
        self.manifest = folder / f"{kind}.json"

    @contextmanager
    def held(self, strangers: Iterable[Path] = ()) -> Iterator[None]:
        """Create the folder and keep other processes out. The system frees it if this one dies.

        ``strangers`` are any files in the way that no such job made.
        """
        saving.check(self.path, ())
        stranger = next(iter(strangers), None)
        if stranger is not None:
            raise InputError(
                f"{stranger.parent} holds other files, such as {stranger.name}, that no "
                f"{self.kind} of pcsr's made; choose another --out"
            )
        self.path.mkdir(parents=True, exist_ok=True)
        try:
            lock = FileLock(self.path / ".lock").acquire(blocking=False)
        except Timeout:
            raise InputError(
                f"another {self.kind} is running in {self.path}; wait for it, or choose "
                "another --out"
            ) from None
        with lock:
            yield

    def options(self) -> dict[str, Any] | None:
        """The options of the work that was begun in this folder, or None if none was."""
        if not self.manifest.exists():
            return None
        build = partial(_document.decoded, kind=_Manifest)
        return _document.read(self.manifest, self.manifest.name, FORMAT_VERSION, build).options

    def take_up(self, options: dict[str, Any], files: Iterable[str], at_stake: str = "") -> None:
        """Begin or resume this work, and remove what a kill left of ``files`` (patterns).

        ``at_stake`` describes any results that are here. Other work is then refused.
        """
        stored = self.options()
        if stored != options:
            if stored is not None and at_stake:
                raise InputError(
                    f"{self.path} holds {at_stake} with other options "
                    f"({_differences(stored, options)}); repeat them to resume, or choose "
                    "another --out"
                )
            write_json(self.manifest, {"format_version": FORMAT_VERSION, "options": options})
        for file in map(Path, (self.manifest.name, *files)):
            for half_written in list(self.path.glob(f"{file.parent}/.{file.name}.*.tmp")):
                remove(half_written)

    def finish(self) -> None:
        """Remove the manifest, so that the next run starts afresh."""
        remove(self.manifest)


def _differences(stored: dict[str, Any], asked: dict[str, Any]) -> str:
    """The options that differ, in words."""
    return "; ".join(
        f"{name.replace('_', '-')} was {stored.get(name, 'the default')} "
        f"and is now {asked.get(name, 'the default')}"
        for name in sorted(stored | asked)
        if stored.get(name) != asked.get(name)
    )
