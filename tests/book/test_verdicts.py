"""Verdict cards, and the committed verdicts."""

import pandas as pd
import pytest
from book_outputs import Shown

from pcsr.paper import NOTEBOOKS
from support import ADDITIONS, AUTHORS, PYSR, RERUN, benchmark, verdict
from support.verdicts import cards, judged

CARDS = [(path.stem, card) for path in sorted(NOTEBOOKS.glob("*.ipynb")) for card in cards(path)]


def test_the_three_verdicts():
    found = [judged(held) for held in ([True, True], [True, False], [False, False])]
    assert found == ["Holds", "Holds in part", "Not seen in our run"]
    with pytest.raises(ValueError, match="at least one case"):
        judged([])


def test_a_card_keeps_the_protocols_apart(monkeypatch):
    shown = Shown(monkeypatch)
    passed = {("A", "sand"): True, ("A", "clay"): False, ("B", "sand"): True, (AUTHORS, "x"): True}
    verdict("It falls", "it does.", pd.Series(passed), control=("lines", [False, True]))
    assert "A: **holds in part** (1 of 2). It fails on `clay`." in shown.text
    assert "B: **holds** (1 of 1)." in shown.text
    assert "on lines, the test fails in 1 of 2 cases" in shown.text
    assert shown.cards["It falls"]["outcomes"]["A"] == {"sand": True, "clay": False}


def test_a_control_that_passes_is_owned_up_to(monkeypatch):
    shown = Shown(monkeypatch)
    verdict("It falls", "it does.", {("A", "sand"): True}, control=("lines", [True]))
    assert "shows little" in shown.text


def test_every_page_of_results_has_a_verdict():
    pages = {f"figure_{n}" for n in [*"45678", "a1", "a2", "a3", "a4", "a5"]}
    assert {page for page, _ in CARDS} == pages | {f"table_{n}" for n in [*"1234", "a1"]}


@pytest.mark.parametrize(("page", "card"), CARDS, ids=[page for page, _ in CARDS])
def test_each_committed_test_fails_on_its_control(page, card):
    assert not all(card["controls"])
    assert card["outcomes"][RERUN].keys() == card["outcomes"][ADDITIONS].keys()
    if "_a" not in page:  # The appendix is not run on PySR.
        assert card["outcomes"][PYSR].keys() == card["outcomes"][RERUN].keys()


def test_the_papers_own_equations_pass_the_tests_of_its_own_run():
    theirs = [
        card["outcomes"][AUTHORS]
        for page, card in CARDS
        if "air entry" in card["claim"] or page == "table_a1"
    ]
    assert len(theirs) == 2
    assert all(held for outcomes in theirs for held in outcomes.values())


def test_the_ranges_over_seeds_are_of_the_committed_claims():
    committed = {}
    for _, card in CARDS:
        for protocol, outcomes in card["outcomes"].items():
            if protocol != PYSR:  # It takes hours, and so is not among these seeds.
                committed.setdefault((card["claim"], protocol), {}).update(outcomes)
    seeds = pd.DataFrame(benchmark("verdicts")["runs"])
    seeds = seeds[seeds.protocol != PYSR].set_index(["seed", "claim", "protocol"])
    assert seeds.held[0].to_dict() == {key: sum(held.values()) for key, held in committed.items()}
    assert seeds.groupby(["claim", "protocol"]).size().min() >= 5
