"""Stages the book's pages beside the notebooks, and builds the site from them."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

from book._tools.builder import notebooks
from book._tools.builder.notebooks import Notebook, failure
from book._tools.builder.pages import for_book


def build(book: Path, pages: dict[str, Notebook], provenance: str, stage: Path) -> Path:
    """Build under ``stage`` and return the folder of HTML. A warning fails the build.

    Notebooks keep their place in the repository, so that the launch button opens the real file.
    """
    import nbformat

    shutil.copytree(book, stage)
    for name, notebook in pages.items():
        page = nbformat.reads(json.dumps(notebook), as_version=4)
        for_book(page)
        notebooks.write(stage / "notebooks" / name, page)

    # For the book's own Sphinx extension, which writes the footer and the citations.
    variables = {"PCSR_BOOK_ROOT": str(book.resolve().parent), "PCSR_BOOK_PROVENANCE": provenance}
    launcher = "from jupyter_book.cli.main import main; main()"
    command = [sys.executable, "-c", launcher, "build", ".", "-W", "--keep-going", "-q"]
    run = subprocess.run(
        command, cwd=stage, env=os.environ | variables, capture_output=True, text=True
    )
    if run.returncode:
        warnings = run.stderr.partition("Traceback (most recent call last)")[0].strip()
        warnings = warnings.replace(f"{stage}{os.sep}", "")
        raise failure("the site did not build cleanly:\n", warnings or run.stderr.strip())
    return stage / "_build" / "html"
