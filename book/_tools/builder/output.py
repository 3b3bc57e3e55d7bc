"""A build's output folder: whose it is, and whether an earlier run left work to resume."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pcsr._files import DATA, PACKAGE, remove
from pcsr._runs import digests
from pcsr_lab.resuming import Job

_SOURCE = PACKAGE


def fingerprint() -> str:
    """A digest of all that decides a search's result: code, catalogue and libraries."""
    catalogue = (DATA / "datasets.toml").read_bytes()
    return hashlib.sha256(digests.of_code(_SOURCE).encode() + catalogue).hexdigest()


class Output(Job):
    """``html/`` and ``results/``, and ``.reproduce/``, which marks them as ours to replace."""

    def __init__(self, root: Path) -> None:
        super().__init__(root / ".reproduce", "build")
        self.html = root / "html"
        self.results = root / "results"
        self.scratch = self.path / "scratch"

    @property
    def resumable(self) -> bool:
        """Whether ``results`` is from an unfinished run of this very code."""
        return (self.options() or {}).get("code") == fingerprint()

    def begin(self, scope: str) -> None:
        """Discard the results, unless they are from an unfinished run of the same scope."""
        options = {"code": fingerprint(), "scope": scope}
        if self.options() != options:
            self.finish()  # If this is killed, what is left of them must not pass for whole.
            remove(self.results)
        self.take_up(options, ["../results/**/*"])

    def strangers(self) -> Iterator[Path]:
        """What a build would replace, though no build made it."""
        for path in (self.html, self.results):
            if path.is_symlink() or path.is_file():
                yield path
            elif not self.path.is_dir():
                yield from path.glob("*")


@contextmanager
def claim(root: Path) -> Iterator[Output]:
    """Take the folder for one run. After a failure, its scratch folder is left to look at."""
    output = Output(root.resolve())
    with output.held(output.strangers()):
        remove(output.scratch)
        yield output
        remove(output.scratch)
