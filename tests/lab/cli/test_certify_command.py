import json

import pytest

from pcsr import Fit, Mapping, certify
from pcsr._search.equation import Equation
from pcsr.loss import Loss
from pcsr_lab.cli import main

CUBIC = "1 - 3*s**2 + 2*s**3"


def saved(folder, expression=CUBIC, target=1):
    """A fit whose stored certificate says that all is proved, whatever the expression."""
    loss, path = Loss(0.0, 0.0, 0.0), folder / "fit.json"
    front = (Equation(CUBIC, 13, 1, loss),)
    settings = {"variant": "certified", "modes": target}
    fit = Fit(CUBIC, 13, 1, loss, Mapping(1, 1e5), front, certify(CUBIC, 1), settings, "0" * 64)
    path.write_text(fit.to_json().replace(CUBIC, expression))
    assert json.loads(path.read_text())["certificate"]["proved"]
    return str(path)


@pytest.mark.parametrize(
    "arguments",
    [
        [CUBIC, "--modes", "1"],
        ["-3*s**2+2*s**3+1", "--modes", "1"],
        ["--modes=1", "-(3*s**2-2*s**3-1)"],
        ["--modes", "1", "-s*s*(3-2*s)+1"],
    ],
)
def test_proved_exits_0(arguments, capsys):
    assert main(["certify", *arguments]) == 0
    assert [line.split()[0] for line in capsys.readouterr().out.splitlines()] == ["proved"] * 6


def test_refuted_exits_1(capsys):
    assert main(["certify", CUBIC, "--modes", "2"]) == 1
    assert "refuted   has exactly 2 modes: it has 1" in capsys.readouterr().out


def test_undecided_exits_1(capsys):
    assert main(["certify", f"{CUBIC} + 1e-6", "--modes", "1"]) == 1
    output = capsys.readouterr().out
    assert "undecided" in output and "refuted" not in output


def test_a_saved_fit_is_proved_for_the_modes_it_sought(tmp_path):
    assert main(["certify", saved(tmp_path)]) == 0
    assert main(["certify", str(tmp_path)]) == 0
    assert main(["certify", saved(tmp_path), "--modes", "2"]) == 1
    assert main(["certify", saved(tmp_path, target=2)]) == 1
    assert main(["certify", saved(tmp_path, target=None)]) == 0


def test_a_stored_verdict_is_not_trusted(tmp_path, capsys):
    assert main(["certify", saved(tmp_path, "1 - 3*s**2 + 2.1*s**3")]) == 1
    assert "refuted" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([CUBIC], "--modes"),
        ([CUBIC, "--modes", "-1"], "number of modes"),
        (["1 - x", "--modes", "1"], "cannot read"),
        (["", "--modes", "1"], "cannot read"),
        (["s+" * 20_000 + "s", "--modes", "1"], "limit"),
        (["missing.json"], "missing.json"),
    ],
)
def test_bad_input_exits_2(arguments, message, capsys):
    assert main(["certify", *arguments]) == 2
    output = capsys.readouterr()
    assert message in output.err and not output.out
