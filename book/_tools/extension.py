"""The Sphinx extension: the repository's address, the footer, citations, figures and search.

``pcsr reproduce`` builds a staged copy of the book. It names the project's real folder in
``PCSR_BOOK_ROOT``, and says in ``PCSR_BOOK_PROVENANCE`` where the results came from.
"""

import html
import os
import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import yaml
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.util.docutils import SphinxDirective

from . import citation, figures, passages
from .edition import PDF, Edition, Part, checkout_at

PLACEHOLDER = "https://github.com/YOUR_ACCOUNT/pcsr"
_CITE_PAGE = "cite"
_VERDICT = re.compile(r'<span id="(verdict-[\w-]+)">')


def address(configured: str) -> str | None:
    """The repository's address, if it is known."""
    if configured != PLACEHOLDER:
        return configured or None
    if repository := os.environ.get("GITHUB_REPOSITORY"):
        return f"https://github.com/{repository}"
    return None


class BibtexEntry(SphinxDirective):
    """``{bibtex-entry} paper``, ``data`` or ``software``: a block to copy."""

    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        entry = self.config.bibtex_entries[self.arguments[0]]
        return [nodes.literal_block(entry, entry, language="bibtex", classes=["bibtex-entry"])]


def _parts(site_map: Any) -> Iterator[Part]:
    """The table of contents, with each chapter's own sections straight after it."""

    def pages(tree: Any) -> Iterator[str]:
        for name in tree.files():
            yield name
            for subtree in site_map[name].subtrees:
                yield from pages(subtree)

    yield Part("", [site_map.root.docname])
    for tree in site_map.root.subtrees:
        yield Part(tree.caption or "", list(pages(tree)))


def _configure(app: Sphinx, config: Config) -> None:
    root = Path(os.environ["PCSR_BOOK_ROOT"])
    cff = yaml.safe_load((root / "CITATION.cff").read_text(encoding="utf-8"))
    theme = config.html_theme_options
    edition = Edition(
        title=config.html_title,
        author=config.author,
        version=cff["version"],
        checkout=checkout_at(root),
        address=address(theme["repository_url"]),
        provenance=os.environ["PCSR_BOOK_PROVENANCE"],
        links_to_pdf=os.environ.get("PCSR_LINK_PDF") == "1",
        parts=list(_parts(config.external_site_map)),
    )
    theme["repository_url"] = edition.address or ""
    if not edition.address:
        theme["launch_buttons"]["binderhub_url"] = ""  # It would lead nowhere.
    config.bibtex_entries = citation.entries(cff, edition)
    app.connect("html-page-context", partial(_add_footer, edition))
    found: dict[str, list[passages.Passage]] = {}
    app.connect("html-page-context", partial(_keep_passages, found))
    app.connect("build-finished", partial(_finish, edition, found))


def _add_footer(
    edition: Edition, app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any
) -> None:
    link_to = context["pathto"]
    sentences = [html.escape(f"{edition.name}. {edition.provenance}")]
    if _CITE_PAGE in edition.pages:
        sentences.append(f'<a href="{link_to(_CITE_PAGE)}">How to cite</a>.')
    if edition.links_to_pdf:
        sentences.append(f'<a href="{link_to(PDF, resource=True)}">The whole book as a PDF</a>.')
    context["theme_extra_footer"] = f"<p>{' '.join(sentences)}</p>"


def _register_verdicts(app: Sphinx, page: nodes.document) -> None:
    """Let a Markdown link lead to a verdict card, as it can to a heading."""
    targets = app.env.metadata[app.env.docname].setdefault("myst_slugs", {})
    for raw in page.findall(nodes.raw):
        for anchor in _VERDICT.findall(raw.astext()):
            targets[anchor] = (raw.line, anchor, "Verdict")


def _keep_passages(
    found: dict[str, list[passages.Passage]],
    app: Sphinx,
    page: str,
    template: str,
    context: dict[str, Any],
    tree: nodes.document | None,
) -> None:
    if page == "search":
        app.add_js_file(passages.SCRIPT)
    elif tree is not None:
        found[page] = passages.of(tree)


def _finish(
    edition: Edition, found: dict[str, list[passages.Passage]], app: Sphinx, error: Exception | None
) -> None:
    if error is None:
        site = Path(app.outdir)
        figures.number(site / f"{page}.html" for page in edition.pages)
        passages.save(found, site)
        edition.save(site)


def setup(app: Sphinx) -> dict[str, bool]:
    """Sphinx's entry point."""
    app.add_config_value("bibtex_entries", {}, "env")
    app.add_directive("bibtex-entry", BibtexEntry)
    app.connect("config-inited", _configure, priority=950)  # Once _toc.yml has been read.
    app.connect("doctree-read", _register_verdicts)
    return {"parallel_read_safe": True}
