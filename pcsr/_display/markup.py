"""The pieces of a page with no scripts and no requests. All text goes through ``escaped``."""

import base64
import html
from collections.abc import Iterable, Sequence

from pcsr._display.text import printable

_OPEN_SECTIONS = ("Equation", "Parameters", "Notes")
_HEAD = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<link rel="icon" href="data:,">
<style>
body { font: 16px/1.5 system-ui, sans-serif; color: #1c1c1c; background: white;
  margin: 0; padding: 1rem 1rem 3rem }
main { margin: 0 auto }
h1 { font-size: 1.7rem; line-height: 1.2; margin-bottom: .4rem }
h2 { font-size: 1.2rem; margin: 2rem 0 .5rem; border-bottom: 1px solid #ddd }
</style>
"""
# These rules also go into a notebook, so each is scoped, and no colour assumes a light page.
_STYLE = """<style>
.pcsr { max-width: 46rem; overflow-wrap: anywhere }
.pcsr figure { margin: 1.2em 0 }
.pcsr img { width: 100%; height: auto }
div.pcsr figure img { max-width: min(100%, 36rem) }
.pcsr :is(figcaption, .aside) { opacity: .75; font-size: .9em }
.pcsr pre.code { background: #8882; margin: 1em 0; padding: .7em; white-space: pre-wrap;
  font-size: .85em }
.pcsr ul { padding-left: 1.2em }
.pcsr table[class] { border-collapse: collapse; table-layout: auto; width: 100%; font-size: .92em;
  margin: .7em 0 }
.pcsr table[class] tbody tr { background: none }
.pcsr table[class] :is(th, td) { text-align: left; vertical-align: top;
  padding: .3em .6em .3em 0; border-bottom: 1px solid #8884 }
.pcsr :is(th, .labelled td:first-child) { overflow-wrap: normal }
.pcsr table.numbers :is(th, td):not(:first-child) { text-align: right; white-space: nowrap;
  padding: .3em 0 .3em .5em; font-variant-numeric: tabular-nums }
.pcsr :is(.proved, .unproved) { padding: .5em .8em; border-left: 4px solid #2a9254;
  background: #2a92541a }
.pcsr .unproved { border-color: #d33c33; background: #d33c331a }
.pcsr .equation { display: block !important; overflow-x: auto; overflow-y: hidden }
.pcsr .equation div { margin: .35em 0; padding-left: 1.5em; text-indent: -1.5em }
.pcsr :is(math, mjx-container) { text-indent: 0 }
.pcsr details { margin: .6em 0 }
.pcsr summary { cursor: pointer }
div.pcsr > details > summary { font-weight: bold }
</style>
"""


def whole(name: str, lead: list[str], sections: dict[str, list[str]]) -> str:
    """A whole page: a title, a lead, and each section that has anything in it."""
    lines = [
        _HEAD,
        _STYLE,
        tag("title", name),
        '</head>\n<body>\n<main class="pcsr">',
        tag("h1", name),
        *lead,
    ]
    for heading, parts in sections.items():
        if parts:
            lines += [tag("h2", heading), *parts]
    return "\n".join([*lines, "</main>\n</body>\n</html>\n"])


def cell(name: str, lead: list[str], sections: dict[str, list[str]]) -> str:
    """A page as a notebook's output. Its sections fold, and MathJax leaves its text alone."""
    lines = ['<div class="pcsr tex2jax_ignore mathjax_ignore">', _STYLE, tag("strong", name), *lead]
    for heading, parts in sections.items():
        if parts:
            lines.append(folded(heading, *parts, shown=heading in _OPEN_SECTIONS))
    return "\n".join([*lines, "</div>"])


def typeset(rows: Sequence[str]) -> str:
    """Lines of LaTeX, as MathML.

    An untrusted notebook loses MathML, style sheets and the template's tags. So there the MathML's
    remains stay hidden, and MathJax typesets what the template held.
    """
    source = "".join(tag("p", rf"\({row}\)", "tex2jax_process mathjax_process") for row in rows)
    return (
        f'<div class="equation" style="display: none">{"".join(map(_formula, rows))}</div>'
        f"<template>{source}</template>"
    )


def code(lines: Iterable[str]) -> str:
    """A block of code, for the reader to copy."""
    return '<pre class="code">{}</pre>'.format("\n".join(map(escaped, lines)))


def paragraphs(texts: Iterable[str]) -> list[str]:
    """A paragraph for each text."""
    return [tag("p", text) for text in texts]


def bullets(items: Sequence[str]) -> list[str]:
    """The lines of a bulleted list, or none if there are no items."""
    return ["<ul>", *(tag("li", item) for item in items), "</ul>"] if items else []


def escaped(text: object) -> str:
    """Anyone's text, safe in a page."""
    return html.escape(printable(str(text)))


def tag(name: str, text: object, kind: str = "") -> str:
    """An element that holds text. ``kind`` is its CSS class."""
    attribute = f' class="{kind}"' if kind else ""
    return f"<{name}{attribute}>{escaped(text)}</{name}>"


def table(rows: Iterable[Sequence[object]], kind: str = "labelled") -> str:
    """A table whose first row holds the headings. ``kind`` is its CSS class."""
    lines = [f'<table class="{kind}">']
    for index, row in enumerate(rows):
        element = "th" if index == 0 else "td"
        cells = "".join(tag(element, text) for text in row)
        lines.append(f"<tr>{cells}</tr>")
    return "\n".join([*lines, "</table>"])


def folded(title: str, *parts: str, shown: bool = False) -> str:
    """Markup under a title that opens it at a click. If ``shown``, it starts open."""
    return "\n".join(
        ["<details open>" if shown else "<details>", tag("summary", title), *parts, "</details>"]
    )


def picture(image: bytes, alt: str, caption: str) -> str:
    """A PNG, held in the page itself."""
    return (
        f'<figure><img alt="{escaped(alt)}" width="576" src="data:image/png;base64,'
        f'{base64.b64encode(image).decode()}">{tag("figcaption", caption)}</figure>'
    )


def _formula(row: str) -> str:
    """A line of LaTeX as MathML. That cannot wrap, so each operator starts a formula of its own."""
    # Every command loads this module, and few typeset. The converter is slow to import.
    from xml.etree.ElementTree import Element, tostring

    from latex2mathml.converter import convert_to_element

    pieces = [Element("math")]
    for item in convert_to_element(row)[0]:
        if item.tag == "mo" and html.unescape(item.text or "") in set("=+−·×"):
            has_left_operand = len(pieces[-1]) > 0
            item.set("form", "infix" if has_left_operand else "prefix")
            pieces.append(Element("math"))
        pieces[-1].append(item)
    formulas = (
        tostring(piece, "unicode").replace("&amp;#", "&#") for piece in pieces if len(piece)
    )
    return f"<div>{'<wbr>'.join(formulas)}</div>"
