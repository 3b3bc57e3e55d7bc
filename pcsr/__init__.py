"""Physics-constrained symbolic regression of water retention curves.

This package is the paper's method. Start with ``mapping``, ``constraints`` and ``loss``, and then
``paper``, which runs its searches. The tools for a laboratory's own soils are in ``pcsr_lab``, and
are offered here under their own names.

The names in ``__all__`` are the public interface. All else is private, and so is ``pcsr_lab``.
"""

from importlib import import_module as _import_module

from pcsr._version import __version__ as __version__

_MODULES = ("constraints", "expressions", "loss", "paper")
# A name is imported on first use. So the paper never waits for the laboratory's tools, and
# `pcsr --help` does not wait for NumPy. `__init__.pyi` says the same to editors.
_HOMES = {
    "Curve": "pcsr._soil.curve",
    "InputError": "pcsr._errors",
    "Mapping": "pcsr.mapping",
    "Regressor": "pcsr._search.regressor",
    "Sample": "pcsr._soil.sample",
    "SearchError": "pcsr._errors",
    "Shape": "pcsr._soil.shapes",
    "certify": "pcsr._proof",
    "load": "pcsr._loading",
    "search": "pcsr._search.searching",
    "Family": "pcsr_lab.discovery.result",
    "Fit": "pcsr_lab.fit.result",
    "discover": "pcsr_lab.discovery.searching",
    "export": "pcsr_lab.output.exports",
    "fit": "pcsr_lab.fit.interface",
    "read": "pcsr_lab.reading.reader",
    "_main": "pcsr_lab.cli",
    "_open_fit": "pcsr_lab.fit.result",
}
__all__ = sorted(name for name in (*_MODULES, *_HOMES) if not name.startswith("_"))


def __getattr__(name: str) -> object:
    if name in _MODULES:
        return _import_module(f"pcsr.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'pcsr' has no attribute {name!r}")
    try:
        home = _import_module(_HOMES[name])
    except ModuleNotFoundError as error:
        if (error.name or "").partition(".")[0] != "pcsr_lab":
            raise
        raise AttributeError(f"pcsr.{name} needs the package pcsr_lab, which is absent") from error
    return getattr(home, name.removeprefix("_"))


def __dir__() -> list[str]:
    return __all__.copy()
