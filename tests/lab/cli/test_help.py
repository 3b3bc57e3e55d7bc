"""The commands' help is written in one way."""

import argparse
import re
from collections import defaultdict

import pytest

from pcsr_lab.cli import build_parser

(SUBCOMMANDS,) = (a for a in build_parser()._actions if isinstance(a, argparse._SubParsersAction))
COMMANDS = SUBCOMMANDS.choices
DEFAULT = re.compile(r" \(default: ([^()]+)\)$")


@pytest.mark.parametrize("name", COMMANDS)
def test_help_is_a_phrase_and_a_description_is_a_sentence(name):
    (listed,) = (entry for entry in SUBCOMMANDS._choices_actions if entry.dest == name)
    for action in (listed, *COMMANDS[name]._actions):
        assert re.fullmatch(r"[a-z].*[^.]", action.help or ""), action.dest
    assert re.fullmatch(r"[A-Z].*\.", COMMANDS[name].description)


@pytest.mark.parametrize("name", COMMANDS)
def test_a_value_has_a_name_and_its_default_comes_last(name):
    for action in COMMANDS[name]._actions:
        assert "default" not in DEFAULT.sub("", action.help), action.dest
        if action.nargs != 0:
            assert re.fullmatch(r"[A-Z|]+(\.json)?", action.metavar or ""), action.dest
            if action.default is not None:
                assert str(action.default) in DEFAULT.search(action.help)[1]


def test_an_option_reads_the_same_in_every_command():
    readings = defaultdict(set)
    for command in COMMANDS.values():
        for action in command._actions:
            for flag in action.option_strings:
                readings[flag].add((action.metavar, DEFAULT.sub("", action.help)))
    assert {flag: found for flag, found in readings.items() if len(found) > 1} == {}


@pytest.mark.parametrize(
    ("word", "definition"),
    [("nodes", "nodes (operators, constants and variables)"), ("vanilla", "(no constraints)")],
)
def test_a_term_is_defined_where_it_is_used(word, definition):
    texts = [a.help for command in COMMANDS.values() for a in command._actions if word in a.help]
    assert texts
    assert all(definition in text for text in texts)
