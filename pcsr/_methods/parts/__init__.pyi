from . import (
    choosing as choosing,
    naming as naming,
    priors as priors,
    uncertainty as uncertainty,
    writing as writing,
)
from .candidates import Candidate as Candidate
from .forms import OVEN_DRY as OVEN_DRY, TAIL_NAMES as TAIL_NAMES, Form as Form
from .points import points_of as points_of
from .search import Search as Search
