"""For maintainers: rewrites the committed results, notebook outputs and README's picture."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from book._tools.builder import build, notebooks, searches
from book._tools.builder.output import claim
from pcsr._errors import BuildError, InputError, SearchError
from pcsr._files import DATA, ROOT, remove, write_atomically

from . import picture


def _notebooks() -> dict[str, Path]:
    return {path.stem: path for path in sorted((ROOT / "notebooks").glob("*.ipynb"))}


def refresh_results() -> None:
    """Run our engine's searches, resuming if need be, and store the results once all are in."""
    _require_measurements()
    with claim(ROOT / "build" / "refresh") as output:
        build.begin(output, everything=True)
        paths = [path for path in _notebooks().values() if path.name != notebooks.FRONT_PAGE]
        build.execute(paths, {"search": True, "results": str(output.results)}, output.scratch)
        fresh = searches.results_in(output.results)
        for name, path in fresh.items():
            write_atomically(DATA / "results" / name / path.name, path.read_bytes())
        for name in searches.results_in(DATA / "results").keys() - fresh.keys():
            remove(DATA / "results" / name)
        output.finish()


def refresh_notebooks(names: Sequence[str] = ()) -> None:
    """Execute the named notebooks, or all, on the stored results, and save their outputs."""
    known = _notebooks()
    if unknown := [name for name in names if name not in known]:
        raise InputError(f"there is no notebook {unknown[0]!r}")
    paths = [known[name] for name in names or known]
    if any(map(notebooks.needs_measurements, paths)):
        _require_measurements()
    front = [path for path in paths if path.name == notebooks.FRONT_PAGE]
    for group in ([path for path in paths if path not in front], front):
        with TemporaryDirectory() as scratch:
            for path, notebook in notebooks.execute(group, {"search": False}, Path(scratch)):
                if warnings := notebooks.stderr_of(notebook):
                    raise BuildError(f"{path.name} wrote to stderr:\n{warnings}")
                notebooks.write(path, notebook)
                build.say(f"Refreshed {path.name}")


def _require_measurements() -> None:
    if missing := notebooks.missing_measurements():
        raise InputError(f"this needs the measurements of {', '.join(missing)}: set PCSR_DATA_DIR")


def main() -> None:
    """Run ``make results`` or ``make notebooks``."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=("results", "notebooks"))
    parser.add_argument("names", nargs="*", help="only these notebooks")
    args = parser.parse_args()
    try:
        if args.what == "results":
            refresh_results()
        refresh_notebooks(args.names)
        if not args.names:
            picture.draw(DATA / "results")
    except (InputError, SearchError, BuildError) as error:
        sys.exit(f"pcsr: {error}")
    except KeyboardInterrupt:
        sys.exit("pcsr: interrupted")


if __name__ == "__main__":
    main()
