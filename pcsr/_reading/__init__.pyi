from . import choosing as choosing, layout_file as layout_file
from .account import read_layout as read_layout
from .checks import check as check, doubts as doubts, wettest as wettest
from .companions import Companion as Companion
from .entries import Entry as Entry, entries_in as entries_in
from .files import grids as grids
from .grid import Grid as Grid
from .likeness import trend as trend
from .limits import MIN_POINTS as MIN_POINTS
from .messages import file_text as file_text, quoted as quoted
from .options import Options as Options
from .reader import read as read, read_found as read_found
from .samples import name_of as name_of, paired as paired, sample_of as sample_of
from .units import speed as speed
