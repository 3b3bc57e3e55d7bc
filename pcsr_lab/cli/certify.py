"""``pcsr certify``: prove an equation, or the one in a ``fit.json``, afresh."""

import argparse
import os
import re

from pcsr._errors import InputError
from pcsr_lab.cli import _options

HELP = "prove that an equation is a physical retention curve"


def configure(parser: argparse.ArgumentParser) -> None:
    """Add this command's arguments."""
    parser.add_argument(
        "equation",
        metavar="EXPRESSION|FIT.json",
        help="an expression in mapped suction s, in quotes, or a saved fit",
    )
    _options.add(parser, "modes", "for a saved fit, the number that it sought")
    parser.epilog = "The exit status is 0 if every claim is proved, and otherwise 1."
    # argparse takes "-s + 1" for an argument but "-s+1" for an option, unless it matches this.
    parser._negative_number_matcher = re.compile(r"-[^-]|--+[^a-z]")


def run(args: argparse.Namespace) -> int:
    """Print one verdict a line."""
    from pcsr._proof import certify

    expression = args.equation
    modes = args.modes
    fit = None
    if _is_path(expression):
        from pcsr_lab.fit.result import open_fit

        fit = open_fit(expression)
        expression = fit.expression
        if modes is None:
            sought = fit.settings.get("modes")
            modes = fit.modes if sought is None else sought
    elif modes is None:
        raise InputError("say how many modes the expression should have, with --modes N")
    certificate = certify(expression, modes)
    print(certificate)
    proved = certificate.proved
    if fit and fit.wetting and fit.order:  # Loading has just proved the order.
        certificate = certify(fit.wetting.expression, fit.wetting.modes)
        print("The wetting curve:", certificate, fit.order, sep="\n")
        proved &= certificate.proved and fit.order.verdict == "proved"
    return 0 if proved else 1


def _is_path(text: str) -> bool:
    """Whether this names a file. Raises ``InputError`` if it is no expression either."""
    from pcsr._algebra import parse

    try:
        parse(text)
    except InputError:
        # Unlike Path.exists, this does not raise on a name too long for the file system.
        if text.lower().endswith(".json") or os.path.exists(text):  # noqa: PTH110
            return True
        raise
    return False
