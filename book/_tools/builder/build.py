"""``pcsr reproduce``: the notebooks, which run their searches, and then the site."""

import shutil
import sys
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from book._tools.builder import notebooks, searches, site
from book._tools.builder.notebooks import FRONT_PAGE, Notebook
from book._tools.builder.output import Output, claim
from book._tools.builder.pages import marked_as_kept
from pcsr._errors import InputError
from pcsr._files import DATA, ROOT, remove
from pcsr._runs.store import LOCKS

_BOOK_EXTRA = ("ipykernel", "jupyter_book", "papermill", "sphinx-mathjax-offline", "sphinxarg")


def say(message: str) -> None:
    """Report progress."""
    print(message, file=sys.stderr, flush=True)


def reproduce(out: Path, *, stored: bool, everything: bool = False, figures: bool = False) -> Path:
    """Build the book under ``out``, and return its front page. ``figures`` adds their PDFs."""
    if absent := [name for name in _BOOK_EXTRA if find_spec(name) is None]:
        raise InputError(
            f"building the book needs {', '.join(absent)}: install pcsr with its book extra "
            "(in a clone, pip install '.[book]')"
        )
    with claim(out) as output:
        paths = sorted((ROOT / "notebooks").glob("*.ipynb"))
        front = [path for path in paths if path.name == FRONT_PAGE]
        kept = _not_runnable([path for path in paths if path not in front])
        pages = {path.name: marked_as_kept(notebooks.read(path)) for path in kept}
        others = [path for path in paths if path not in front + kept]

        parameters: dict[str, Any] = {"search": not stored}
        if figures:
            parameters["pdf_folder"] = str(out.resolve() / "figures")
        if stored:
            _copy_stored(output)
            pages |= execute(others, parameters, output.scratch)
        else:
            copied = begin(output, everything)
            parameters["results"] = str(output.results)
            pages |= execute(others, parameters, output.scratch)
            remove(output.results / LOCKS)
            parameters["build"] = searches.account(DATA / "results", output.results, copied)
            say(parameters["build"])

        # The front page gathers the verdicts of the others.
        for name, page in pages.items():
            notebooks.write(output.scratch / ".pages" / name, page)
        parameters["pages"] = str(output.scratch / ".pages")
        pages |= execute(front, parameters, output.scratch)

        say("Building the site")
        origin = "the stored results" if stored else "searches run for this build"
        provenance = f"Built from {origin}, except where a page says otherwise."
        html = site.build(ROOT / "book", pages, provenance, output.scratch / ".book")
        remove(output.html)
        html.rename(output.html)
        if not stored:
            output.finish()
    return output.html / "index.html"


def begin(output: Output, everything: bool) -> list[str]:
    """Ready the folder for fresh results, and return the names of those copied into it."""
    output.begin("all" if everything else "main")
    searches.copy_pysr(DATA / "results", output.results)
    copied = [] if everything else searches.copy_comparisons(DATA / "results", output.results)
    if finished := len(searches.results_in(output.results)) - len(copied):
        say(f"Resuming: {finished} searches are finished")
    return copied


def execute(
    paths: Sequence[Path], parameters: dict[str, Any], scratch: Path
) -> dict[str, Notebook]:
    """Execute the notebooks, reporting progress and passing on their warnings."""
    pages: dict[str, Notebook] = {}
    for path, notebook in notebooks.execute(paths, parameters, scratch):
        pages[path.name] = notebook
        say(f"Notebook {len(pages)}/{len(paths)}: {path.stem}")
        if warnings := notebooks.stderr_of(notebook):
            say(warnings)
    return pages


def _not_runnable(paths: Sequence[Path]) -> list[Path]:
    """The notebooks that need measurements which are not here. The user is told, once."""
    missing = notebooks.missing_measurements()
    if not missing:
        return []
    kept = [path for path in paths if notebooks.needs_measurements(path)]
    say(
        f"The measurements of {', '.join(missing)} are not on this machine and could not be "
        f"downloaded, so they are not searched, and {len(kept)} pages keep their committed "
        "results. To rerun these too, set PCSR_DATA_DIR to a folder with the authors' files."
    )
    return kept


def _copy_stored(output: Output) -> None:
    if output.resumable:
        say(f"{output.results} is left as it is: it holds an interrupted run's searches")
    else:
        output.finish()
        remove(output.results)
        shutil.copytree(DATA / "results", output.results)
