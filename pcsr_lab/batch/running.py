"""Fitting many samples: read them all, fit those with no record, and record each as it ends."""

import hashlib
import sys
import time
from collections import Counter
from collections.abc import Generator
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import msgspec
from tqdm import tqdm

from pcsr._display.text import printable
from pcsr._errors import InputError
from pcsr._numerics.cores import core_count
from pcsr._search.engines import require_installed
from pcsr_lab.batch import cluster, local, summary
from pcsr_lab.batch.folder import Folder
from pcsr_lab.batch.items import Item, collect
from pcsr_lab.batch.task import Outcome, Task, decisive_options
from pcsr_lab.reading.options import Options

SUMMARY = "summary.csv"
_SUMMARY_SECONDS = 5.0
"""The least time between rewrites of the summary, which grows with the batch."""


def run(
    source: Path,
    out: Path,
    reading: dict[str, Any],
    fitting: dict[str, Any],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Counter[str]:
    """Bring ``out`` up to date with ``source``, and count the samples by status.

    ``reading`` and ``fitting`` hold the options given for ``pcsr.read`` and ``pcsr.fit``. The
    threads, workers and scheduler cannot change a result, so they may differ on resuming.
    """
    if out.resolve() == source.resolve():
        raise InputError("--out must not be the input itself")
    threads = fitting.get("threads")
    files = {
        name: Path(file) for name in ("conductivity", "wetting") if (file := fitting.get(name))
    }
    fitting = {name: value for name, value in fitting.items() if name not in files}
    wetting = "wetting" in files or reading.get("branch") == "both"
    fitting, recorded = decisive_options(fitting, wetting)
    if scheduler is None:  # A cluster's workers have installations of their own.
        require_installed(fitting.get("engine", "builtin"))
    read_with = Options(**reading)
    items = collect(source, read_with, **files)
    if read_with.layout:  # It is known by its content.
        recorded["layout"] = hashlib.sha256(msgspec.json.encode(read_with.layout)).hexdigest()[:16]
    options = {name: value for name, value in (reading | recorded).items() if name != "sample"}
    folder = Folder(out, "batch")
    with ExitStack() as stack:
        client = None if scheduler is None else stack.enter_context(cluster.connect(scheduler))
        stack.enter_context(folder.held(() if folder.manifest.exists() else out.glob("[!.]*")))
        at_stake = "samples fitted" if folder.recorded_keys() else ""
        if wetting and folder.options() == options | {"variant": "certified"}:
            options["variant"] = "certified"  # A manifest may hold it, though it changes nothing.
        folder.take_up(options, [SUMMARY, "samples/*/*"], at_stake)
        outcomes = _resumed(folder, items, chosen="sample" in reading)
        todo = [index for index, outcome in enumerate(outcomes) if outcome.status == "pending"]
        cores = core_count()
        workers = workers or max(cores // (threads or 1), 1)
        if threads is None:
            threads = 1 if client else max(cores // max(min(workers, len(todo)), 1), 1)
        settings = fitting | {"threads": threads}
        tasks = [Task(sample, settings) for index in todo if (sample := items[index].sample)]
        ending = cluster.outcomes(tasks, client) if client else local.outcomes(tasks, workers)
        _record(folder, items, outcomes, todo, ending)
    return Counter(outcome.status for outcome in outcomes)


def _resumed(folder: Folder, items: list[Item], chosen: bool) -> list[Outcome]:
    """What is known before any fit, told to the user."""
    recorded = folder.recorded_keys()
    keys = {item.key for item in items}
    # An earlier release may have pooled what this one parts.
    pooled = {replace(item, label=label).key for item in items for label in {"", *item.pools}}
    if (
        recorded
        and not recorded & (keys | pooled)
        and not chosen
        and any(item.sample for item in items)
    ):
        raise InputError(f"{folder.path} holds a batch of other samples; choose another --out")
    outcomes = []
    for item in items:
        if item.sample is None:
            outcomes.append(Outcome("failed", item.error))
            _tell(f"{item.called}: failed: {item.error}")
            continue
        outcome = folder.outcome(item)
        outcomes.append(outcome or Outcome("pending"))
        if outcome is None and item.key in recorded:
            _tell(f"{item.called}: its data or result files have changed, so it is fitted again")
    if finished := sum(outcome.final for outcome in outcomes):
        _tell(f"resuming {folder.path}: {finished} of {len(items)} samples are finished already")
    if gone := len(recorded - keys):
        _tell(f"left out of the summary, but kept: {gone} finished and no longer in the input")
    return outcomes


def _record(
    folder: Folder,
    items: list[Item],
    outcomes: list[Outcome],
    todo: list[int],
    ending: Generator[tuple[int, Outcome]],
) -> None:
    """Store each outcome as it arrives. A terminal gets a bar, and a log a line for each."""
    summarise = partial(summary.write, folder.path / SUMMARY, items, outcomes)
    summarise()
    written = time.monotonic()
    known = len(items) - len(todo)
    bar = tqdm(total=len(items), initial=known, unit="sample", disable=None, leave=False)
    try:
        with closing(ending), bar:
            for done, (position, outcome) in enumerate(ending, known + 1):
                item = items[todo[position]]
                if outcome.final:
                    folder.record(item, outcome)
                outcomes[todo[position]] = replace(outcome, files={})
                bar.update()
                if bar.disable or outcome.reason:
                    ended = f"{outcome.status}: {outcome.reason}".removesuffix(": ")
                    _tell(f"[{done}/{len(items)}] {item.called}: {ended}")
                if time.monotonic() - written > _SUMMARY_SECONDS:
                    with suppress(PermissionError):  # On Windows, while a spreadsheet has it open.
                        summarise()
                    written = time.monotonic()
    finally:
        summarise()


def _tell(message: str) -> None:
    tqdm.write(printable(message), file=sys.stderr)
