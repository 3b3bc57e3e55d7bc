"""What the tests of the real PySR share. Nothing here downloads."""

import os
import subprocess

import pytest

from pcsr import InputError
from pcsr._search.pysr.installation import find

_JULIA_IS_INSTALLED = "import sys, juliapkg; sys.exit(not juliapkg.resolve(dry_run=True))"


def require():
    """Skip without a PySR that is ready to run; with PCSR_REQUIRE_JULIA=1, fail."""
    give_up = pytest.fail if os.environ.get("PCSR_REQUIRE_JULIA") == "1" else pytest.skip
    try:
        pysr = find()
    except InputError as error:
        give_up(str(error))
    if pysr.prefix is None:
        looked = subprocess.run(pysr.command("-c", _JULIA_IS_INSTALLED), check=False)
        if looked.returncode:
            give_up('needs Julia and its packages, which python -c "import pysr" installs')
