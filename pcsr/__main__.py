"""``python -m pcsr`` is the ``pcsr`` command."""

from pcsr import _main

if __name__ == "__main__":
    raise SystemExit(_main())
