"""The reference's pages name all that is public. ``test_site.py`` looks at them once built."""

import inspect
import re
import typing
from functools import cached_property
from pkgutil import resolve_name

import release_record

from pcsr._files import ROOT

PAGES = [ROOT / "book" / "manual" / "reference.md", *(ROOT / "book" / "reference").glob("*.md")]
TEXT = "".join(path.read_text(encoding="utf-8") for path in PAGES)
LISTED = re.findall(r"^\.\. auto\w+:: ([\w.]+)", TEXT, flags=re.MULTILINE)


def public_types(value):
    """The annotations of a function's result, or of a class's public members."""
    if isinstance(value, property | cached_property):
        value = value.fget if isinstance(value, property) else value.func
    late = dict.fromkeys(["Axes", "DataFrame", "Figure"], object)  # Only type checkers import them.
    if inspect.isroutine(value):
        yield typing.get_type_hints(value, localns=late).get("return")
    elif inspect.isclass(value):
        hints = typing.get_type_hints(value)
        yield from (hint for name, hint in hints.items() if not name.startswith("_"))
        for name, member in inspect.getmembers(value):
            if not name.startswith("_"):
                yield from public_types(member)


def our_classes(hint):
    if inspect.isclass(hint) and hint.__module__.startswith("pcsr"):
        yield hint
    for argument in typing.get_args(hint):
        yield from our_classes(argument)


def test_every_public_name_is_listed_once():
    public = [
        f"{module}.{name}"
        for module in release_record.MODULES
        for name in resolve_name(module).__all__
    ]
    assert [name for name in public if LISTED.count(name) != 1] == []


def test_every_class_that_a_user_can_be_handed_is_listed():
    entries = list(map(resolve_name, LISTED))
    described = {base for entry in entries if inspect.isclass(entry) for base in entry.__mro__}
    handed = {
        kind for entry in entries for hint in public_types(entry) for kind in our_classes(hint)
    }
    assert {"Certificate", "Claim", "Result"} <= {kind.__name__ for kind in handed}
    assert handed - described == set()
