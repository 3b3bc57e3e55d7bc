"""Fitting many samples: read them all, fit those with no record, and record each as it ends."""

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
from pcsr_lab.batch import cluster, local, overview, summary
from pcsr_lab.batch.folder import Folder
from pcsr_lab.batch.items import Item, collect
from pcsr_lab.batch.options import batch_options, digest
from pcsr_lab.batch.task import SampleOutcome, SampleTask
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
    companions = {
        name: Path(fitting[name]) for name in ("conductivity", "wetting") if fitting.get(name)
    }
    fitting = {name: value for name, value in fitting.items() if name not in companions}
    has_wetting = "wetting" in companions or reading.get("branch") == "both"
    fit_options = batch_options(fitting, has_wetting)
    if scheduler is None:  # A cluster's workers have installations of their own.
        require_installed(fitting.get("engine", "builtin"))
    read_options = Options(**reading)
    items = collect(source, read_options, **companions)

    recorded_reading = {name: value for name, value in reading.items() if name != "sample"}
    if read_options.layout:
        recorded_reading["layout"] = digest(msgspec.json.encode(read_options.layout))
    folder = Folder(out, "batch")
    with ExitStack() as stack:
        client = None if scheduler is None else stack.enter_context(cluster.connect(scheduler))
        strangers = () if folder.manifest.exists() else out.glob("[!.]*")
        stack.enter_context(folder.held(strangers))
        recorded = recorded_reading | fit_options.recorded_like(folder.options() or {})
        at_stake = "samples fitted" if folder.recorded_keys() else ""
        folder.take_up(recorded, [SUMMARY, overview.FILE_NAME, "samples/*/*"], at_stake)

        outcomes = _resumed(folder, items, one_was_chosen="sample" in reading)
        todo = [index for index, outcome in enumerate(outcomes) if outcome.status == "pending"]
        workers, threads = _shared_out(workers, fitting.get("threads"), len(todo), bool(client))
        options = fit_options.for_workers | {"threads": threads}
        samples = [items[index].sample for index in todo]
        tasks = [SampleTask(sample, options) for sample in samples if sample]
        arrivals = cluster.outcomes(tasks, client) if client else local.outcomes(tasks, workers)
        _record(folder, items, outcomes, todo, arrivals)
        overview.write(folder, items, outcomes)
    return Counter(outcome.status for outcome in outcomes)


def _shared_out(
    workers: int | None, threads: int | None, task_count: int, on_cluster: bool
) -> tuple[int, int]:
    """The number of workers and the threads of each. What is not given fills the cores."""
    cores = core_count()
    if not workers:
        workers = max(cores // (threads or 1), 1)
    if threads is None:
        busy_workers = max(min(workers, task_count), 1)
        threads = 1 if on_cluster else max(cores // busy_workers, 1)
    return workers, threads


def _holds_other_samples(recorded_keys: set[str], items: list[Item]) -> bool:
    """Whether some samples are finished, and the readable input has none of them."""
    if not recorded_keys or not any(item.sample for item in items):
        return False
    # An earlier release may have pooled what this one parts.
    return not any(
        replace(item, label=label).key in recorded_keys
        for item in items
        for label in {item.label, "", *item.pools}
    )


def _resumed(folder: Folder, items: list[Item], one_was_chosen: bool) -> list[SampleOutcome]:
    """Each item's outcome before any fit. The user is told what has changed since the last run."""
    recorded = folder.recorded_keys()
    if not one_was_chosen and _holds_other_samples(recorded, items):
        raise InputError(f"{folder.path} holds a batch of other samples; choose another --out")
    outcomes = []
    for item in items:
        if item.sample is None:
            outcomes.append(SampleOutcome("failed", item.error))
            _tell(f"{item.called}: failed: {item.error}")
            continue
        outcome = folder.outcome(item)
        outcomes.append(outcome or SampleOutcome("pending"))
        if outcome is None and item.key in recorded:
            _tell(f"{item.called}: its data or result files have changed, so it is fitted again")
    if finished := sum(outcome.final for outcome in outcomes):
        _tell(f"resuming {folder.path}: {finished} of {len(items)} samples are finished already")
    if gone := len(recorded - {item.key for item in items}):
        _tell(f"left out of the summary, but kept: {gone} finished and no longer in the input")
    return outcomes


def _record(
    folder: Folder,
    items: list[Item],
    outcomes: list[SampleOutcome],
    todo: list[int],
    arrivals: Generator[tuple[int, SampleOutcome]],
) -> None:
    """Store each outcome as it arrives. A terminal gets a bar, and a log a line for each.

    ``todo`` holds indices of ``items``, and each arrival comes with its position in ``todo``.
    """
    summarise = partial(summary.write, folder.path / SUMMARY, items, outcomes)
    summarise()
    summarised_at = time.monotonic()
    known = len(items) - len(todo)
    bar = tqdm(total=len(items), initial=known, unit="sample", disable=None, leave=False)
    try:
        with closing(arrivals), bar:
            for done, (position, outcome) in enumerate(arrivals, known + 1):
                item = items[todo[position]]
                if outcome.final:
                    folder.record(item, outcome)
                outcomes[todo[position]] = replace(outcome, files={})
                bar.update()
                if bar.disable or outcome.reason:
                    ended = f"{outcome.status}: {outcome.reason}".removesuffix(": ")
                    _tell(f"[{done}/{len(items)}] {item.called}: {ended}")
                if time.monotonic() - summarised_at > _SUMMARY_SECONDS:
                    with suppress(PermissionError):  # On Windows, while a spreadsheet has it open.
                        summarise()
                    summarised_at = time.monotonic()
    finally:
        summarise()


def _tell(message: str) -> None:
    tqdm.write(printable(message), file=sys.stderr)
