from . import choosing as choosing, formula as formula, solving as solving
from .choosing import FLOOR as FLOOR, typical_error as typical_error
from .engine.grammar import Views as Views
from .engine.rounds import (
    ISLANDS as ISLANDS,
    SOURCES as SOURCES,
    Found as Found,
    Island as Island,
    founded as founded,
    views_of as views_of,
)
from .engine.running import State as State, run as run
from .formula import NAMES as NAMES, OVEN_DRY as OVEN_DRY
from .monotone import PARAMETERS as PARAMETERS, RATIO as RATIO, Word as Word, falls as falls
from .record import (
    FamilyRecord as FamilyRecord,
    Role as Role,
    Shorter as Shorter,
    curve_of as curve_of,
    member as member,
    parameters_of as parameters_of,
)
from .solving import (
    Solution as Solution,
    points_of as points_of,
    solve as solve,
    top_limits as top_limits,
)
from .texture import VARIABLES as VARIABLES, Texture as Texture
