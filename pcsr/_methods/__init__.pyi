from .problem import (
    DEFAULT_SEED as DEFAULT_SEED,
    ENGINES as ENGINES,
    Problem as Problem,
    Settings as Settings,
)
from .written import Parameter as Parameter, Written as Written
