"""A soil that shrinks never gets a volumetric water content from one porosity or density."""

from dataclasses import replace

import pytest

import pcsr
from pcsr._files import ROOT
from pcsr_lab.cli import main

FILES = ROOT / "tests" / "lab" / "reading" / "trust"


@pytest.fixture(scope="module", params=["clay_void_ratio.csv", "clay_density.csv"])
def saved(request, tmp_path_factory):
    fit = pcsr.fit(FILES / request.param, iterations=2)
    return fit.save(tmp_path_factory.mktemp("clay"))


@pytest.mark.parametrize("fact", ["--theta-s 0.512", "--dry-density 1.33", ""])
def test_hydrus_is_refused_with_the_reason(saved, fact, tmp_path, capsys):
    command = ["export", str(saved), "--to", "hydrus", "--k-s", "1", *fact.split()]
    assert main([*command, "--out", str(tmp_path / "Mater.in")]) == 2
    (message,) = capsys.readouterr().err.splitlines()
    assert "the soil shrinks" in message
    assert not list(tmp_path.iterdir())


def test_its_curve_refuses_too_and_keeps_what_was_measured(saved):
    curve = pcsr.load(saved).curve.to("cm")
    with pytest.raises(pcsr.InputError, match="the soil shrinks"):
        curve.given(theta_s=0.512)
    with pytest.raises(pcsr.InputError, match="the soil shrinks"):
        curve.theta(100)
    assert 0 < curve.saturation(15_000) < 1


def test_a_saturated_water_content_is_refused_beside_saturations():
    sample = pcsr.read(FILES / "clay_void_ratio.csv")
    assert sample.quantity == "saturation"
    with pytest.raises(pcsr.InputError, match="the soil shrinks"):
        pcsr.fit(replace(sample, saturated=0.512))
