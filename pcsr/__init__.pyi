from pcsr import (
    constraints as constraints,
    expressions as expressions,
    loss as loss,
    paper as paper,
)
from pcsr._errors import InputError as InputError, SearchError as SearchError
from pcsr._loading import load as load
from pcsr._proof import certify as certify
from pcsr._search.regressor import Regressor as Regressor
from pcsr._search.searching import search as search
from pcsr._soil.curve import Curve as Curve
from pcsr._soil.sample import Sample as Sample
from pcsr._soil.shapes import Shape as Shape
from pcsr.mapping import Mapping as Mapping
from pcsr_lab.cli import main
from pcsr_lab.discovery.result import Family as Family
from pcsr_lab.discovery.searching import discover as discover
from pcsr_lab.fit.interface import fit as fit
from pcsr_lab.fit.result import Fit as Fit, open_fit
from pcsr_lab.output.exports import export as export
from pcsr_lab.reading.reader import read as read

__version__: str
_main = main
_open_fit = open_fit
