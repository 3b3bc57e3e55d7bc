"""The verdict on each of the paper's claims at several seeds, from the notebooks that give them."""

from pathlib import Path

import pcsr
from benchmarks.common import Record
from book._tools.builder import notebooks
from book._tools.builder.output import claim
from pcsr._files import ROOT
from pcsr._soil.datasets import NAMES

SEEDS = 5
VARIANTS = {
    "vanilla": {},
    "physics": {},
    "physics_mode": {},
    "physics, our rerun": {"variant": "physics", "guard": False},
    "physics_mode, our rerun": {"variant": "physics_mode", "guard": False},
}


def _searched(seed: int, results: Path) -> Record:
    """Search the soils, and give the parameters with which a notebook finds those runs.

    The appendix has no soils, so its notebooks search for themselves.
    """
    pcsr.paper.study(NAMES, VARIANTS, [seed], store=results)
    return {"search": True, "results": str(results)}


def _cards(notebook: notebooks.Notebook) -> list[Record]:
    outputs = (output for cell in notebook["cells"] for output in cell.get("outputs", ()))
    return [card for output in outputs if (card := output.get("metadata", {}).get("verdict"))]


def run() -> Record:
    """Seed 0 is read from the stored results. An interrupted run resumes."""
    paths = [
        path
        for path in sorted((ROOT / "notebooks").glob("*.ipynb"))
        if "verdict(" in path.read_text(encoding="utf-8")
    ]
    cases = {}
    with claim(ROOT / "build" / "verdicts") as output:
        output.begin("all")
        for seed in range(SEEDS):
            folder = _searched(seed, output.results / str(seed)) if seed else {}
            for path, notebook in notebooks.execute(
                paths, {"seed": seed, **folder}, output.scratch
            ):
                print(f"Seed {seed}: {path.stem}", flush=True)
                for card in _cards(notebook):
                    for protocol, outcomes in card["outcomes"].items():
                        cases.setdefault((card["claim"], protocol, seed), {}).update(outcomes)
        output.finish()
    keys = "claim", "protocol", "seed"
    runs = [
        dict(zip(keys, key, strict=True)) | {"held": sum(held.values()), "cases": len(held)}
        for key, held in sorted(cases.items())
    ]
    return {"runs": runs}
