from . import bootstrap as bootstrap, comparison as comparison, pipeline as pipeline
from .branches import order as order
from .choices import check_choices as check_choices
from .comparison import (
    rival as rival,
    standard_models as standard_models,
    water_scale as water_scale,
)
from .pipeline import names_dataset as names_dataset
from .record import (
    Alternative as Alternative,
    Band as Band,
    Conductivity as Conductivity,
    ModelScore as ModelScore,
    Record as Record,
    RunnerUp as RunnerUp,
)
