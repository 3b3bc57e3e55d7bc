"""What ``make pysr`` runs."""

import sys

from pcsr._errors import InputError
from pcsr._search.pysr.installation import install

if __name__ == "__main__":
    try:
        print(f"PySR is in {install()}")
    except (InputError, OSError) as error:
        print(f"pcsr: {error}", file=sys.stderr)
        sys.exit(2)
