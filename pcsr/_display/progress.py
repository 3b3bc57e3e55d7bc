"""A search's progress bar."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tqdm import tqdm

_PATIENCE_SECONDS = 4.0  # After so long without a first iteration, the wait is explained.
_COMPILING = "Preparing the search. The first one on a machine compiles it, which takes a while."


@contextmanager
def progress_bar(
    total: int, shown: bool, why_slow: str | None = None
) -> Iterator[Callable[[int, float], None]]:
    """A function to call with each iteration's number and loss, which draws on stderr if shown."""
    notice = threading.Timer(
        _PATIENCE_SECONDS, print, [why_slow or _COMPILING], {"file": sys.stderr}
    )
    bar: tqdm | None = None  # It appears with the first iteration, so never ahead of a refusal.

    def watch(iteration: int, loss: float) -> None:
        nonlocal bar
        if not shown:
            return
        if bar is None:
            notice.cancel()
            pause_seconds = 0.1 if sys.stderr.isatty() else 1.0
            bar = tqdm(total=total, desc="Searching", mininterval=pause_seconds, leave=False)
        bar.set_postfix_str(f"loss {loss:.2e}", refresh=False)
        bar.update(iteration - bar.n)

    if shown:
        notice.start()
    try:
        yield watch
    finally:
        notice.cancel()
        if bar is not None:
            bar.close()
