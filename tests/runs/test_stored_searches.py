"""Each stored search of the paper's datasets still gives its equations.

Every search is repeated for its first iterations, and two are repeated whole. With
``--whole-searches`` all are, which takes some minutes. ``pcsr reproduce --all`` does the same, and
the appendix's too.
"""

import pytest

import pcsr
from pcsr._files import DATA
from pcsr.paper import DATASETS

STORED = DATA / "results"
SEARCHES = [
    pytest.param(
        folder,
        id=f"{name}/{folder.name}",
        marks=[] if dataset.synthetic else pytest.mark.measured,
    )
    for name, dataset in DATASETS.items()
    for folder in sorted((STORED / name).iterdir())
]
ALWAYS_WHOLE = [STORED / "multimodal_a" / "physics_mode", STORED / "multimodal_a" / "certified"]


@pytest.mark.parametrize("folder", SEARCHES)
def test_the_search_repeats(folder, request):
    stored = pcsr.load(folder)
    options = {name: stored.settings[name] for name in ("variant", "guard")}
    if folder in ALWAYS_WHOLE or request.config.getoption("--whole-searches"):
        again = pcsr.fit(stored.name, **options)
        assert again.expression == stored.expression
        assert [e.expression for e in again.front] == [e.expression for e in stored.front]
        assert again.settings == stored.settings
    elif stored.history:
        again = pcsr.fit(stored.name, iterations=2, **options)
        for now, then in zip(again.history, stored.history[:2], strict=True):
            assert now.complexity == then.complexity
            assert now.loss.total == pytest.approx(then.loss.total, rel=1e-6)
    else:  # A certified search keeps no history, so its equation is proved again.
        assert pcsr.certify(stored.expression, stored.settings["modes"]).proved
