"""``pcsr reproduce``: rerun the book's searches and build its site."""

import sys
from argparse import ArgumentParser, Namespace

from pcsr._files import ROOT
from pcsr_lab.cli import _options

HELP = "rerun the book's searches and build its site"


def configure(parser: ArgumentParser) -> None:
    """Add this command's arguments."""
    scope = parser.add_mutually_exclusive_group()
    scope.add_argument(
        "--stored", action="store_true", help="use the stored results, rather than search again"
    )
    scope.add_argument(
        "--all", action="store_true", help="also run the searches of our rerun, which have no guard"
    )
    parser.add_argument(
        "--figures", action="store_true", help="also save the paper's figures as PDFs, in figures/"
    )
    _options.add(parser, "out", "the folder build, which gets html/ and results/", default="build")


def run(args: Namespace) -> int:
    """Build the site, and print what was built."""
    # The builder comes with the book, which an installed package holds as data.
    sys.path.insert(0, str(ROOT))
    from book._tools.builder.build import reproduce

    if not args.stored:
        args.if_interrupted += "; run it again to resume from the finished searches"
    print(reproduce(args.out, stored=args.stored, everything=args.all, figures=args.figures))
    return 0
