"""The ``pcsr`` command.

Each subcommand is a module with ``HELP``, ``configure(parser)`` and ``run(args) -> int``. They
import the numerical libraries inside ``run``, which keeps ``--help`` quick.
"""

import argparse
import codecs
import io
import os
import sys
import unicodedata
from collections.abc import Sequence
from importlib import import_module
from typing import Any, NoReturn

from pcsr._errors import BuildError, InputError, SearchError
from pcsr._version import __version__
from pcsr_lab.cli._options import INTERRUPTED_STATUS

_COMMANDS = ("fit", "inspect", "predict", "certify", "export", "batch", "discover", "reproduce")
_BROKEN_PIPE_STATUS = 141  # as the shell reports SIGPIPE


class _Parser(argparse.ArgumentParser):
    """A parser whose errors are one line, with no usage before it."""

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"pcsr: {message} (see '{self.prog} --help')\n")


def build_parser() -> argparse.ArgumentParser:
    """The parser for every subcommand."""
    parser = _Parser(
        prog="pcsr",
        description="Find closed-form water retention curves, and prove them physical.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"pcsr {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name in _COMMANDS:
        module = import_module(f"pcsr_lab.cli.{name}")
        command = commands.add_parser(
            name,
            help=module.HELP,
            description=f"{module.HELP[0].upper()}{module.HELP[1:]}.",
            allow_abbrev=False,
        )
        module.configure(command)
        command.set_defaults(run=module.run, if_interrupted="interrupted")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run one subcommand and return the exit status."""
    codecs.register_error("pcsr", _spelled_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="pcsr")
    args = build_parser().parse_args(argv)
    try:
        status = args.run(args)
        sys.stdout.flush()
    except BrokenPipeError:  # Python flushes stdout again as it exits, which must not fail too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _BROKEN_PIPE_STATUS
    except (InputError, OSError) as error:
        return _fail(error, 2)
    except (SearchError, BuildError) as error:
        return _fail(error, 1)
    except KeyboardInterrupt:
        return _fail(args.if_interrupted, INTERRUPTED_STATUS)
    return status


def _spelled_out(error: Any) -> tuple[str, int]:
    """What the terminal's encoding lacks, as plain as it can be: m3 for m³, or else an escape."""
    text = unicodedata.normalize("NFKD", error.object[error.start : error.end])
    text = "".join(letter for letter in text if not unicodedata.combining(letter))
    return text.encode("ascii", "backslashreplace").decode(), error.end


def _fail(message: object, status: int) -> int:
    print(f"pcsr: {message}", file=sys.stderr)
    return status
