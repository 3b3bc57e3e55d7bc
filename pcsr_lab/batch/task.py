"""What a worker does with one sample. Points go in and bytes come out, so no disk is shared."""

import tempfile
from dataclasses import dataclass, field
from typing import Any

from pcsr._errors import InputError, SearchError
from pcsr._soil.sample import Sample
from pcsr._version import __version__
from pcsr_lab.batch.figures import figures_of
from pcsr_lab.fit import interface


@dataclass(frozen=True)
class SampleOutcome:
    """How one sample ended. One that is not ``final`` is tried again by the next run."""

    status: str
    """One of "fitted", "failed" and "pending"."""
    reason: str = ""
    final: bool = False
    figures: dict[str, Any] = field(default_factory=dict)
    """The fit's columns of the summary."""
    files: dict[str, bytes] = field(default_factory=dict)
    """The content of each file that ``Fit.save`` wrote."""


@dataclass(frozen=True)
class SampleTask:
    """One call of ``pcsr.fit``."""

    sample: Sample
    options: dict[str, Any]
    version: str = __version__

    def __call__(self) -> SampleOutcome:
        """Fit the sample. It never raises, so that a fault in one sample cannot end the batch."""
        if self.version != __version__:
            return SampleOutcome("failed", f"the worker has pcsr {__version__}, not {self.version}")
        try:
            fit = interface.fit(self.sample, **self.options)
            if fit.interrupted:
                return SampleOutcome("pending", "the search was interrupted")
            with tempfile.TemporaryDirectory(prefix="pcsr-") as folder:
                files = {path.name: path.read_bytes() for path in fit.save(folder).iterdir()}
            return SampleOutcome("fitted", final=True, figures=figures_of(fit), files=files)
        except SearchError as error:
            # The batch may be resumed without `--method shapes`, and trees would then stand in.
            final = self.options.get("method") != "shapes"
            return SampleOutcome("failed", str(error), final=final)
        except InputError as error:
            return SampleOutcome("failed", str(error))
        except KeyboardInterrupt:
            return SampleOutcome("pending", "the search was interrupted")
        except Exception as error:
            return SampleOutcome("failed", f"unexpected {type(error).__name__}: {error}")
