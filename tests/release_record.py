"""What a release offers, and what it reads from the stored fixtures.

To record a release, run ``python tests/release_record.py > tests/releases/COMMIT.json`` with that
commit's package on the path.
"""

import dataclasses
import inspect
import json
from fnmatch import fnmatch
from importlib import import_module
from pathlib import Path

import numpy as np

import pcsr

try:
    from pcsr_lab.cli import build_parser
except ImportError:  # The releases of version 0.1.0 had one package.
    from pcsr_lab.cli import build_parser

FIXTURES = Path(__file__).with_name("fixtures")
SUCTIONS = [0, 0.3, 2, 10, 33, 200, 1500, 1e5]
TEXTURES = {
    "sand": {"sand": 90, "silt": 6, "clay": 4, "bulk_density": 1.55},
    "loam": {"sand": 40, "silt": 40, "clay": 20, "bulk_density": 1.4},
    "clay": {"sand": 20, "silt": 30, "clay": 50, "bulk_density": 1.2},
}
MODULES = ("pcsr", "pcsr.constraints", "pcsr.expressions", "pcsr.loss", "pcsr.paper")


def _arguments(function):
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:  # an exception's
        return []
    return [
        [p.name, p.kind.name, p.default is p.empty and not p.kind.name.startswith("VAR")]
        for p in parameters
        if not p.name.startswith("_")
    ]


def _defaults(function):
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:  # an exception's
        return {}
    optional = (p for p in parameters if p.default is not p.empty and not p.name.startswith("_"))
    return {
        p.name: repr(float(p.default) if type(p.default) is int else p.default) for p in optional
    }


def _members(kind, label):
    names = set(vars(kind)).union(
        *(vars(base) for base in kind.__mro__ if "pcsr" in base.__module__)
    )
    if dataclasses.is_dataclass(kind):
        names |= {field.name for field in dataclasses.fields(kind)}
    generated = "set_*_request"  # scikit-learn adds these to an estimator.
    for name in sorted(n for n in names if not n.startswith("_") and not fnmatch(n, generated)):
        yield f"{label}.{name}", getattr(kind, name, None)


def _returned():
    """Objects that calls return, though their classes have no public name."""
    for name, fit in _fits().items():
        found = {"certificate": fit.certificate, "claim": fit.certificate.claims[0]}
        for part in ("front", "history", "comparison", "parameters", "alternatives"):
            found[part] = next(iter(getattr(fit, part, ())), None)
        found |= {part: getattr(fit, part, None) for part in ("band", "conductivity")}
        yield from ((f"{name}: {part}", value) for part, value in found.items() if value)


def offered():
    """Each public name and attribute, and its value."""
    found = {}
    for module in MODULES:
        try:
            listed = import_module(module).__all__
        except (ImportError, AttributeError):
            continue
        for name in listed:
            value = getattr(import_module(module), name)
            found[f"{module}.{name}"] = value
            if inspect.isclass(value):
                found |= _members(value, f"{module}.{name}")
    for label, value in _returned():
        found |= _members(type(value), label)
    return found


def names():
    """Each public name and attribute, with its arguments: name, kind and whether it is needed."""
    return {name: _arguments(value) if callable(value) else [] for name, value in offered().items()}


def _commands():
    return build_parser()._subparsers._group_actions[0].choices


def flags():
    return {name: sorted(parser._option_string_actions) for name, parser in _commands().items()}


def defaults():
    """The default value of each argument and flag that has one."""
    found = {name: _defaults(value) for name, value in offered().items() if callable(value)}
    for name, parser in _commands().items():
        actions = parser._option_string_actions.items()
        found[f"pcsr {name}"] = {flag: repr(action.default) for flag, action in actions}
    return {name: values for name, values in found.items() if values}


def _fits():
    paths = sorted(FIXTURES.glob("fit_format_*.json"))
    return {path.name: pcsr.load(path) for path in paths}


def numbers():
    """What is computed from each stored file."""
    found = {}
    for name, fit in _fits().items():
        found[name] = fit.curve.saturation(SUCTIONS)
        found[f"{name}: slope"] = fit.curve.slope(SUCTIONS)
        found[f"{name}: parameters"] = [p.value for p in getattr(fit, "parameters", ())]
        if getattr(fit, "conductivity", None):
            found[f"{name}: K"] = fit.curve.conductivity(SUCTIONS)
        if getattr(fit, "wetting", None):
            found[f"{name}: scan"] = fit.scan([1, 40, 8, 30, 100])
            found[f"{name}: wetting"] = [p.value for p in fit.wetting.parameters]
    shipped = ["unsoda_4", "unsoda_5", "soil_4", "soil_5"]
    for source in [*shipped, FIXTURES / "family_format_1.json"]:
        found[Path(source).name] = pcsr.Family.load(source).water_content(SUCTIONS)
    example = pcsr.read(pcsr.paper.NOTEBOOKS.parent / "data" / "example_soil.csv")
    for name in ("soil_4", "soil_5"):
        family = pcsr.Family.load(name)
        for role in family.parameters:
            other = {role.name: 1.2 * role.typical}
            found[f"{name}: {role.name}"] = family.water_content(SUCTIONS, **other)
        fit = pcsr.fit(example, family=name)
        found[f"{name}: the example soil"] = [p.value for p in fit.parameters]
    for source in ("texture", FIXTURES / "family_format_2_texture.json"):
        family = pcsr.Family.load(source)
        for name, soil in TEXTURES.items():
            found[f"{Path(source).name}: {name}"] = family.water_content(SUCTIONS, **soil)
    return {name: np.asarray(values).tolist() for name, values in found.items() if len(values)}


if __name__ == "__main__":
    parts = {"names": names(), "flags": flags(), "defaults": defaults(), "numbers": numbers()}
    rows = (
        f'"{part}": {{\n'
        + ",\n".join(f" {json.dumps(k)}: {json.dumps(v)}" for k, v in found.items())
        for part, found in parts.items()
    )
    print("{" + "\n},\n".join(rows) + "\n}}")
