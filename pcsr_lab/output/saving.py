"""The folder of a fit or a family, whose files are written all together or not at all."""

import os
import tempfile
from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import Path

from pcsr._errors import InputError, saving_in
from pcsr._files import write_atomically
from pcsr._runs import run_json
from pcsr_lab.families import family_json
from pcsr_lab.output import fit_json
from pcsr_lab.output.page import page
from pcsr_lab.output.plot import details_png, png
from pcsr_lab.records.record import FitRecord

REPORT = "report.html"
STAGING = "saving"
"""The files wait in a temporary folder named for this."""
FILES = ("fit.png", REPORT, run_json.FILE_NAME)
"""In the order in which they appear, so that a new ``fit.json`` means a finished folder."""
_OWNERS = {run_json.FILE_NAME: "a fit", family_json.FILE_NAME: "a family"}


def check(folder: Path, names: Collection[str] = FILES) -> None:
    """Refuse a folder in which these files could not be saved, or would spoil others."""
    upwards = (folder, *folder.absolute().parents)
    nearest = next(path for path in upwards if os.path.lexists(path))
    if not nearest.is_dir():
        raise InputError(f"cannot save in {folder}: {nearest} is not a folder")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(f"cannot save in {folder}: {nearest} cannot be written to")
    for name in names:
        if (folder / name).is_dir():
            raise InputError(f"cannot save in {folder}: {folder / name} is a folder")
    if REPORT not in names:
        return
    for name, owner in _OWNERS.items():
        if name not in names and (folder / name).exists():
            raise InputError(
                f"cannot save in {folder}: it holds {owner}, whose report would be lost"
            )


def save(fit: FitRecord, folder: Path) -> None:
    """Write the fit's plot, report and ``fit.json`` in the folder."""
    check(folder)
    text = fit_json.dumps(fit)
    image = png(fit)
    contents: tuple[str | bytes, ...] = (image, page(fit, image, details_png(fit)), text)
    write_together(folder, dict(zip(FILES, contents, strict=True)))


def write_together(
    folder: Path, files: Mapping[str, str | bytes], stale: Collection[str] = ()
) -> None:
    """Write the files beside the old ones, and only then move them into place, in order.

    The ``stale`` files belong with the old ones, and go with them.
    """
    created = [path for path in (folder, *folder.parents) if not os.path.lexists(path)]
    try:
        with saving_in(folder):
            folder.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(".tmp", f".{STAGING}.", folder) as staging:
                for name, content in files.items():
                    write_atomically(Path(staging, name), content)
                for name in stale:
                    (folder / name).unlink(missing_ok=True)
                for name in files:
                    Path(staging, name).replace(folder / name)
    except BaseException:
        for path in created:
            with suppress(OSError):
                path.rmdir()
        raise
