"""The three ways in which a residual is doubted, on a sand that is measured more or less far."""

from dataclasses import replace

import numpy as np

import pcsr
from pcsr._soil.shapes import VAN_GENUCHTEN
from pcsr_lab.default_fit import choosing, residual
from pcsr_lab.default_fit.candidates import fitted
from pcsr_lab.default_fit.forms import ADSORBED, RESIDUAL, Form
from pcsr_lab.default_fit.points import points_of


def sand(driest_cm, tail):
    head_cm = np.geomspace(1, driest_cm, 15)
    water = 0.1 + 0.3 * (1 + (head_cm / 30) ** 3) ** (-2 / 3)
    points = points_of(pcsr.Sample(head_cm, water, "cm", "volumetric"), 10**6.8, None)
    start = np.array([0, -1.1, 0, np.log(30), np.log(2), 0, 0, 0])
    return fitted(Form((VAN_GENUCHTEN,), tail, True), points, start)


def test_a_residual_costs_more_the_sooner_the_points_end():
    short, long, adsorbed = (
        residual.log_odds_against(each.form, each.vector, each.points)
        for each in (sand(300, RESIDUAL), sand(1e5, RESIDUAL), sand(300, ADSORBED))
    )
    assert short > 2 * long > adsorbed == 0


def test_a_residual_is_not_chosen_while_the_soil_still_drains():
    draining, level, adsorbed = sand(50, RESIDUAL), sand(1000, RESIDUAL), sand(50, ADSORBED)
    assert choosing.eligible([draining, level, adsorbed]) == [level, adsorbed]


def test_a_residual_is_not_brought_in_to_make_a_form_plainer(monkeypatch):
    plain = sand(1000, RESIDUAL)
    monkeypatch.setattr(type(plain), "curve", lambda self, x: -np.tanh(x - 3))  # All are alike.

    def with_two_systems(tail):
        form = Form((VAN_GENUCHTEN, VAN_GENUCHTEN), tail, True)
        return replace(plain, form=form, evidence=plain.evidence + 100)

    adsorbed = with_two_systems(ADSORBED)
    assert choosing.plainest([adsorbed, plain], 1) is adsorbed
    assert choosing.plainest([with_two_systems(RESIDUAL), plain], 1) is plain
