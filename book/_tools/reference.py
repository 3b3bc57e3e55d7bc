"""The Sphinx extension for the reference: no private names, and members in a useful order."""

import inspect
import re
from functools import partial
from pkgutil import resolve_name
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.transforms import SphinxTransform
from sphinx.util.inspect import stringify_signature

_PRIVATE_MODULES = ("pcsr._", "pcsr_lab")
_PRIVATE_PATH = re.compile(r" in (pcsr\._|pcsr_lab)[\w.]+|(pcsr\._|pcsr_lab)[\w.]+\.")


class _PublicIndex(SphinxTransform):
    """Leaves private modules out of the index's entries."""

    default_priority = 800  # Before Sphinx gathers them.

    def apply(self, **options: Any) -> None:
        for index in self.document.findall(addnodes.index):
            index["entries"] = [
                (kind, _PRIVATE_PATH.sub("", text), *rest) for kind, text, *rest in index["entries"]
            ]


def _public_signature(
    app: Sphinx, kind: str, name: str, value: Any, options: Any, text: str | None, returns: Any
) -> tuple[str, Any] | None:
    """The signature without any parameter whose name starts with an underscore."""
    if not text or text == "()":  # A page gives "()" to a class that only the package makes.
        return None
    signature = inspect.signature(value)
    public = [each for each in signature.parameters.values() if not each.name.startswith("_")]
    if len(public) == len(signature.parameters):
        return None
    signature = signature.replace(parameters=public)
    return stringify_signature(signature, show_annotation=False, show_return_annotation=False), None


def _keep_colons(
    app: Sphinx, kind: str, name: str, value: Any, options: Any, lines: list[str]
) -> None:
    """Napoleon takes the text before an attribute's first colon for a type. Give it none."""
    if kind in ("attribute", "data", "property") and lines and ":" in lines[0]:
        lines[0] = f": {lines[0]}"


def _tidy(app: Sphinx, domain: str, kind: str, content: addnodes.desc_content) -> None:
    """Drop an entry's private module and an attribute's default, and sort a class's members."""
    heading = content.parent[0]
    for module in list(heading.findall(addnodes.desc_addname)):
        if module.astext().startswith(_PRIVATE_MODULES):
            heading.remove(module)
    if kind == "attribute":
        for default in list(heading.findall(addnodes.desc_annotation)):
            heading.remove(default)
    if kind == "class":
        owner = resolve_name(f"{heading['module']}.{heading['fullname']}")
        fields = list(getattr(owner, "__dataclass_fields__", ()))
        content.children.sort(key=partial(_rank, fields))


def _rank(fields: list[str], node: nodes.Node) -> int:
    """A class's own text comes first, then its fields in order, its properties and its methods."""
    if not isinstance(node, addnodes.desc):
        return -1
    name = node[0]["fullname"].rpartition(".")[2]
    if name in fields:
        return fields.index(name)
    return len(fields) + 1 if node["objtype"] == "method" else len(fields)


def setup(app: Sphinx) -> dict[str, bool]:
    """Sphinx's entry point."""
    app.setup_extension("sphinx.ext.autodoc")
    app.connect("autodoc-process-signature", _public_signature)
    app.connect("autodoc-process-docstring", _keep_colons, priority=400)  # Before napoleon.
    app.connect("object-description-transform", _tidy)
    app.add_transform(_PublicIndex)
    return {"parallel_read_safe": True}
