"""Options for what a saved fit does not know, shared by ``predict`` and ``export``."""

import argparse

from pcsr._soil.units import KPA_PER
from pcsr_lab.cli import _options


def add(parser: argparse.ArgumentParser, default_unit: str) -> None:
    """Add the unit of suction, and the facts that a fit may lack."""
    _options.add(parser, "unit", default_unit, choices=KPA_PER)
    group = parser.add_argument_group("what the fitted data did not say")
    _options.add(group, "fit_unit", choices=KPA_PER)
    _options.add(group, "theta_s")
    _options.add(group, "dry_density")
