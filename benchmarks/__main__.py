"""``python -m benchmarks [NAME ...]`` measures, prints and stores in ``data/benchmarks/``."""

import argparse
import json
import sys
from importlib import import_module

from benchmarks.common import commit, machine
from pcsr._errors import InputError
from pcsr._files import DATA, write_json

SPEED = (
    "evaluation",
    "solvers",
    "release",
    "scaling",
    "commands",
    "first_proof",
    "operon",
    "julia_loss",
    "pysr_memory",
    "engines",
    "terms",
    "default_fit",
    "splitting",
    "scanning",
    "discovery",
)
ACCURACY = (
    "seeds",
    "verdicts",
    "prediction",
    "default_prediction",
    "ablation",
    "soils",
    "made_up",
    "multimodal",
    "mercury",
    "conductivity",
    "vgm",
    "families",
    "left_out",
    "shapes",
    "texture",
    "hysteresis",
    "laws",
)
MAKERS = ("make_priors", "make_families", "make_texture")
"""These learn what the package ships, and store it themselves."""
ALL = SPEED + ACCURACY + MAKERS


def main() -> None:
    """Run the named benchmarks; by default, those of speed."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(ALL)}")
    names = parser.parse_args().names or SPEED
    if unknown := set(names) - set(ALL):
        parser.error(f"there is no benchmark {min(unknown)!r}")
    not_run = []
    for name in names:
        module = import_module(f"benchmarks.{name}")
        print(f"== {name}: {module.__doc__}", flush=True)
        try:
            measured_at = commit()
            result = module.run()
        except InputError as error:
            print(f"pcsr: {error}", file=sys.stderr)
            not_run.append(name)
            continue
        if name in MAKERS:
            continue
        result = {"commit": measured_at, **result}
        if name in SPEED:
            result["machine"] = machine()
        write_json(DATA / "benchmarks" / f"{name}.json", result)
        summary = {key: value for key, value in result.items() if not isinstance(value, list)}
        print(json.dumps(summary, indent=1), flush=True)
    if not_run:
        sys.exit(f"pcsr: these could not be run: {', '.join(not_run)}")


if __name__ == "__main__":
    main()
