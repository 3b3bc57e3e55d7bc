"""Programs and files made with each release keep working."""

import json
import math
from pathlib import Path

import pytest
import release_record

import pcsr

RECORDS = sorted(Path(__file__).with_name("releases").glob("*.json"))


@pytest.fixture(params=RECORDS, ids=lambda path: path.stem)
def release(request):
    return json.loads(request.param.read_text())


def accepts(now, then):
    """Whether every call that suited the arguments then suits them now."""
    by_place = [name for name, kind, _ in then if kind.startswith("POSITIONAL")]
    in_order = [name for name, kind, _ in now if kind.startswith("POSITIONAL")]
    needed = {name for name, _, required in then if required}
    return (
        in_order[: len(by_place)] == by_place
        and {name for name, *_ in then} <= {name for name, *_ in now}
        and {name for name, _, required in now if required} <= needed
    )


def test_a_change_of_arguments_that_breaks_a_call_is_noticed():
    a, b = (["a", "POSITIONAL_OR_KEYWORD", True], ["b", "POSITIONAL_OR_KEYWORD", False])
    assert accepts([a, b], [a])
    assert not accepts([b, a], [a, b])
    assert not accepts([a], [a, b])
    assert not accepts([a, [*b[:2], True]], [a, b])


def test_every_name_is_there_and_takes_its_old_arguments(release):
    now = release_record.names()
    assert release["names"].keys() - now.keys() == set()
    assert [name for name, then in release["names"].items() if not accepts(now[name], then)] == []


def test_every_command_has_its_old_flags(release):
    now = release_record.flags()
    for command, then in release["flags"].items():
        assert set(then) <= set(now[command])


def test_every_default_value_is_the_same(release):
    now = release_record.defaults()
    for name, then in release.get("defaults", {}).items():
        # None leaves the choice to pcsr, so a signature may spell out what it chooses.
        stated = {argument: value for argument, value in then.items() if value != "None"}
        assert stated.items() <= now[name].items(), name


@pytest.fixture(scope="module")
def numbers():
    return release_record.numbers()


def test_stored_files_and_shipped_families_give_the_same_numbers(release, numbers):
    for name, then in release["numbers"].items():
        # A last digit, which differs between processors, moves the end of this fit by up to 3e-4.
        tolerance = 1e-3 if name == "soil_5: the example soil" else 1e-9
        assert numbers[name] == pytest.approx(then, rel=tolerance, abs=1e-13), name


@pytest.mark.parametrize(
    "path", sorted(release_record.FIXTURES.glob("fit_format_*.json")), ids=lambda path: path.stem
)
def test_a_stored_fit_opens_whole_and_its_printed_equation_is_its_curve(path, tmp_path):
    fit = pcsr.load(path)
    assert fit.notes == tuple(json.loads(path.read_text())["notes"])
    assert pcsr.load(fit.save(tmp_path)) == fit
    for branch in filter(None, [fit, fit.wetting]):
        for suction in release_record.SUCTIONS[1:]:
            found = vars(math) | {"suction": suction}
            exec(branch.equation, found)
            assert found["saturation"] == pytest.approx(branch.curve.saturation(suction), abs=2e-6)
