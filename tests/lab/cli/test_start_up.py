"""The quick commands load no library that only a search or a report needs."""

import subprocess
import sys

import pytest

from pcsr._files import DATA, ROOT

FIT = str(ROOT / "tests" / "fixtures" / "fit_format_1_named.json")
SLOW_TO_IMPORT = {"latex2mathml", "matplotlib", "numba", "ssl"}
SCRIPT = """
import sys
from pcsr_lab.cli import main
assert main(sys.argv[1:]) == 0
print(*sys.modules)
"""


@pytest.mark.parametrize(
    "command",
    [["inspect", str(DATA / "example_soil.csv")], ["certify", FIT], ["predict", FIT, "10"]],
    ids=lambda command: command[0],
)
def test_a_quick_command_loads_no_slow_library(command):
    printed = subprocess.check_output([sys.executable, "-c", SCRIPT, *command], text=True)
    loaded = set(printed.splitlines()[-1].split())
    assert "numpy" in loaded
    assert loaded & SLOW_TO_IMPORT == set()
