"""Tasks on a Dask cluster. Nothing else imports ``distributed``."""

import logging
import operator
import sys
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import CancelledError
from typing import Any

from pcsr._errors import InputError
from pcsr_lab.batch.task import SampleOutcome

_CONNECT_SECONDS = 10


def connect(address: str) -> Any:
    """A client of the scheduler at ``address``, to be used as a context manager."""
    if not address.strip():
        raise InputError("--scheduler needs an address, such as tcp://127.0.0.1:8786")
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            '--scheduler needs Dask: run `pip install ".[dask]"` in pcsr\'s source folder'
        ) from None
    for name in ("distributed", "distributed.client"):  # Failures get one message, not a trace.
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    if not client.nthreads():
        print(f"{address} has no workers yet; waiting for one", file=sys.stderr)
    return client


def outcomes(
    tasks: Sequence[Callable[[], SampleOutcome]], client: Any
) -> Generator[tuple[int, SampleOutcome]]:
    """Each task's index and outcome, as it ends. Dask itself reruns those of a dead worker."""
    from distributed import KilledWorker, as_completed

    futures = client.map(operator.call, tasks, pure=False, key="pcsr-fit")
    indices = {future.key: index for index, future in enumerate(futures)}
    for future in as_completed(futures, loop=client.loop):
        try:
            outcome = future.result()
        except KilledWorker:
            outcome = SampleOutcome("failed", "every worker that took it died")
        except (CancelledError, OSError):
            raise InputError(
                "lost the Dask scheduler; the same command resumes the batch"
            ) from None
        except Exception as error:
            outcome = SampleOutcome(
                "failed", f"the worker could not run it ({error}); has it pcsr?"
            )
        yield indices[future.key], outcome
        future.release()
