"""What a site was built from. The site keeps this record, and the PDF is made from it."""

import json
import os
import subprocess
from dataclasses import asdict, dataclass
from pathlib import Path

RECORD = "edition.json"
PDF = "pcsr.pdf"


@dataclass(frozen=True)
class Checkout:
    """The state of the project's own git checkout."""

    commit: str
    changed: bool

    def __str__(self) -> str:
        if self.changed:
            return f"commit {self.commit} with uncommitted changes"
        return f"commit {self.commit}"


def checkout_at(root: Path, *paths: str) -> Checkout | None:
    """None unless ``root`` is the top of a checkout: one further up is someone else's.

    If any ``paths`` are given, only changes under them count.
    """
    # A git hook sets GIT_DIR, which would make any folder look like the top of its repository.
    environment = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}

    def git(*arguments: str) -> str:
        command = ["git", "--no-optional-locks", *arguments]
        run = subprocess.run(command, cwd=root, env=environment, capture_output=True, check=True)
        return os.fsdecode(run.stdout).strip()

    try:
        if not root.samefile(git("rev-parse", "--show-toplevel")):
            return None
        changes = git("status", "--porcelain", "--untracked-files=normal", "--", *paths)
        return Checkout(git("rev-parse", "--short=10", "HEAD"), changed=bool(changes))
    except (OSError, subprocess.CalledProcessError):
        return None


@dataclass(frozen=True)
class Part:
    """A caption in the table of contents, and the pages under it, named as in ``_toc.yml``."""

    caption: str
    pages: list[str]


@dataclass(frozen=True)
class Edition:
    """One build of the site."""

    title: str
    author: str
    version: str
    checkout: Checkout | None
    address: str | None
    provenance: str
    links_to_pdf: bool
    parts: list[Part]

    @property
    def name(self) -> str:
        """Such as "pcsr 0.2.0, commit 0123456789"."""
        if self.checkout:
            return f"pcsr {self.version}, {self.checkout}"
        return f"pcsr {self.version}"

    @property
    def pages(self) -> list[str]:
        """Every page, in reading order."""
        return [page for part in self.parts for page in part.pages]

    def save(self, site: Path) -> None:
        """Leave the record in the site."""
        (site / RECORD).write_text(json.dumps(asdict(self), indent=1), encoding="utf-8")

    @classmethod
    def of(cls, site: Path) -> "Edition | None":
        """The site's record, if it has one that can be read."""
        try:
            record = json.loads((site / RECORD).read_text(encoding="utf-8"))
            record["parts"] = [Part(**part) for part in record["parts"]]
            if record["checkout"]:
                record["checkout"] = Checkout(**record["checkout"])
            return cls(**record)
        except (OSError, ValueError, KeyError, TypeError):
            return None
