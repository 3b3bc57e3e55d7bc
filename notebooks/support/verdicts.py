"""Verdict cards: a claim of the paper, the test that it is put to, and how the test came out."""

import json
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import pandas as pd
from IPython.display import publish_display_data

from support import show
from support.names import AUTHORS, PYSR


def judged(outcomes: Iterable[bool]) -> str:
    """Whether a claim holds in all of its cases, in some or in none."""
    held = [bool(outcome) for outcome in outcomes]
    if not held:
        raise ValueError("a verdict needs at least one case")
    if all(held):
        return "Holds"
    return "Holds in part" if any(held) else "Not seen in our run"


def anchor(claim: str) -> str:
    """What follows the # in a link to this claim's card."""
    return "-".join(["verdict", *re.findall(r"[a-z0-9]+", claim.lower().replace("'", ""))])


def verdict(claim: str, test: str, passed: Any, control: tuple[str, Any]) -> None:
    """Show a card, and keep its outcomes with it for the front page's scorecard.

    ``passed`` has True or False for each (protocol, case), as a dict or a pandas Series.
    ``control`` names some cases on which the same test should fail, and gives their outcomes.
    """
    outcomes: dict[str, dict[str, bool]] = {}
    for (protocol, *case), held in dict(passed).items():
        outcomes.setdefault(protocol, {})[", ".join(map(str, case))] = bool(held)
    subject, control_outcomes = control
    controls = [bool(held) for held in pd.Series(control_outcomes)]

    if all(controls):
        checked = f"the test also passes on {subject}, so here it shows little."
    else:
        failures = show.count(not held for held in controls)
        checked = f"on {subject}, the test fails in {failures} cases."
    lines = [f'<span id="{anchor(claim)}"></span>**{claim}.**', ""]
    papers_first = sorted(outcomes, key=lambda protocol: (protocol != AUTHORS, protocol != PYSR))
    lines += [_line(protocol, outcomes[protocol]) for protocol in papers_first]
    lines += ["", f"<small>Test: {test} Control: {checked}</small>"]
    publish_display_data(
        {"text/markdown": "\n".join(f"> {line}".rstrip() for line in lines)},
        {"verdict": {"claim": claim, "outcomes": outcomes, "controls": controls}},
    )


def _line(protocol: str, cases: dict[str, bool]) -> str:
    tally = show.count(cases.values())
    failed = [f"`{case}`" for case, held in cases.items() if not held]
    where = f" It fails on {show.listing(failed)}." if 0 < len(failed) < len(cases) else ""
    if protocol == AUTHORS:
        return f"- {protocol}, with constants rounded in print: {tally} pass.{where}"
    return f"- {protocol}: **{judged(cases.values()).lower()}** ({tally}).{where}"


def finding(text: str) -> None:
    """Show a paragraph that the front page quotes."""
    publish_display_data({"text/markdown": text}, {"finding": text})


def cards(notebook: Path) -> Iterator[dict[str, Any]]:
    """The ``claim``, ``outcomes`` and ``controls`` of each card in an executed notebook."""
    return _kept(notebook, "verdict")


def findings(notebook: Path) -> str:
    """What an executed notebook gives the front page to quote."""
    return " ".join(_kept(notebook, "finding"))


def cases_that_fail(checks: dict[str, pd.Series]) -> dict[str, dict[str, list[str]]]:
    """For each run and soil, the names of the checks that it fails. A check is as ``passed``."""
    failed: dict[str, dict[str, list[str]]] = {}
    for fault, passed in checks.items():
        for (run, soil), held in dict(passed).items():
            if not held:
                failed.setdefault(run, {}).setdefault(soil, []).append(fault)
    return failed


def _kept(notebook: Path, key: str) -> Iterator[Any]:
    for cell in json.loads(notebook.read_text(encoding="utf-8"))["cells"]:
        for output in cell.get("outputs", ()):
            if kept := output.get("metadata", {}).get(key):
                yield kept
