"""Every public name says what it takes and gives, with an example. pytest runs the examples."""

import inspect
import re
from functools import cached_property

import pytest
import release_record

OFFERED = {
    name: value
    for name, value in release_record.offered().items()
    if name.startswith("pcsr.")
    and (inspect.isroutine(value) or inspect.isclass(value))
    and not isinstance(value, cached_property)  # inspect takes one for a method.
}
# Only the package makes these, so their fields are attributes and not parameters.
RESULTS = (
    "pcsr.Family",
    "pcsr.Fit",
    "pcsr.expressions.Node",
    "pcsr.loss.Loss",
    "pcsr.paper.Published",
    "pcsr.paper.Run",
)


def sections(text):
    _, *parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", text, flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def faults(value, is_result=False):
    found = sections(inspect.getdoc(value) or "")
    if ">>> " not in found.get("Examples", ""):
        yield "no example"
    if is_result or (inspect.isclass(value) and issubclass(value, Exception)):
        return
    signature = inspect.signature(value)
    wanted = {name for name in signature.parameters if name[0] != "_" and name != "self"}
    headings = re.findall(r"^(\S[^:\n]*)", found.get("Parameters", ""), flags=re.MULTILINE)
    described = set(re.findall(r"\w+", " ".join(headings)))
    yield from (f"{name} is not described" for name in sorted(wanted - described))
    yield from (f"{name} is no parameter" for name in sorted(described - wanted))
    gives = not inspect.isclass(value) and signature.return_annotation is not None
    if gives and not found.keys() & {"Returns", "Yields"}:
        yield "no result"


@pytest.mark.parametrize("name", OFFERED)
def test_the_docstring_is_whole(name):
    assert list(faults(OFFERED[name], name in RESULTS)) == []


def test_a_docstring_with_gaps_is_noticed():
    def area(width, height) -> float:
        """A rectangle's area.

        Parameters
        ----------
        width, depth : float
        """

    gaps = ["no example", "height is not described", "depth is no parameter", "no result"]
    assert list(faults(area)) == gaps
