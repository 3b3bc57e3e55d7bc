"""The options of ``pcsr.fit`` in a batch: what the workers get, and what the manifest records."""

import hashlib
import inspect
from dataclasses import dataclass, fields, replace
from itertools import product
from typing import Any

from pcsr_lab.conductivity.options import ConductivityOptions
from pcsr_lab.families import family_json
from pcsr_lab.fit import interface
from pcsr_lab.fit.methods import method_of
from pcsr_lab.fit.request import Request

_DIGEST_LENGTH = 16


@dataclass(frozen=True)
class BatchOptions:
    """The options that set a batch's fits apart from the default fit."""

    for_workers: dict[str, Any]
    recorded: dict[str, Any]
    """The same as the manifest holds them. Part of the stored format."""
    same_search: list[tuple[str | None, str | None]]
    """Each method and variant that, beside the other options, ask for the search that these do."""

    def recorded_like(self, stored: dict[str, Any]) -> dict[str, Any]:
        """``recorded``, with a manifest's own method and variant if they mean the same search."""
        if (stored.get("method"), stored.get("variant")) not in self.same_search:
            return self.recorded
        options = self.recorded.copy()
        for name in ("method", "variant"):
            options.pop(name, None)
            if name in stored:
                options[name] = stored[name]
        return options


def batch_options(given: dict[str, Any], has_wetting: bool = False) -> BatchOptions:
    """From the options given for ``pcsr.fit``. Those that suit no sample are refused here, once.

    ``has_wetting`` says that the samples come with their wetting branches.
    """
    parameters = inspect.signature(interface.fit).parameters
    defaults = {name: parameter.default for name, parameter in parameters.items()}
    options = defaults | given
    request = Request.checked(**{each.name: options[each.name] for each in fields(Request)})
    ConductivityOptions(options["conductivity"], options["conductivity_unit"], options["k_s"])

    for_workers = {name: value for name, value in given.items() if value != defaults[name]}
    for_workers.pop("threads", None)
    same_search = _same_search(request, has_wetting)
    if request.variant == "certified" and (request.method, None) in same_search:
        del for_workers["variant"]  # It changes nothing.

    recorded = for_workers.copy()
    if request.family:  # It is known by its content, and sent to the workers whole.
        for_workers["family"] = request.family
        recorded["family"] = digest(family_json.dumps(request.family).encode())
    if request.shapes:
        recorded["shapes"] = [repr(shape) for shape in request.shapes]
    return BatchOptions(for_workers, recorded, same_search)


def digest(content: bytes) -> str:
    """What stands for a file's content in the manifest. Part of the stored format."""
    return hashlib.sha256(content).hexdigest()[:_DIGEST_LENGTH]


def _same_search(request: Request, has_wetting: bool) -> list[tuple[str | None, str | None]]:
    """A method need not be named if it is implied, and nor need the default variant."""
    method = method_of(request, has_wetting=has_wetting)
    variants = [None, "certified"] if request.tree_variant == "certified" else [request.variant]
    same: list[tuple[str | None, str | None]] = []
    for named_method, variant in product([None, method], variants):
        reworded = replace(request, method=named_method, variant=variant)
        if method_of(reworded, has_wetting=has_wetting) == method:
            same.append((named_method, variant))
    return same
