from . import baselines as baselines, datasets as datasets, standard_models as standard_models
from .baselines import Baseline as Baseline, aicc as aicc, single as single
from .bends import WETTEST as WETTEST, Bends as Bends
from .curve import SOUND as SOUND, Curve as Curve
from .datasets import (
    CATALOGUE as CATALOGUE,
    NAMES as NAMES,
    Dataset as Dataset,
    Published as Published,
    dataset as dataset,
)
from .peters import pdi as pdi
from .sample import (
    ASSUMED as ASSUMED,
    NO_VOLUME as NO_VOLUME,
    QUANTITIES as QUANTITIES,
    SHRINKS as SHRINKS,
    Conductivities as Conductivities,
    Origin as Origin,
    Sample as Sample,
    check_above as check_above,
    check_measure as check_measure,
    finite as finite,
    shrinkage as shrinkage,
    shrinks as shrinks,
)
from .shapes import (
    FREDLUND_XING as FREDLUND_XING,
    FREE_M as FREE_M,
    KOSUGI as KOSUGI,
    MOST_PARAMETERS as MOST_PARAMETERS,
    STANDARD as STANDARD,
    VAN_GENUCHTEN as VAN_GENUCHTEN,
    Shape as Shape,
    shapes_in as shapes_in,
)
from .standard_models import SINGLE as SINGLE
from .units import (
    KPA_MICRONS as KPA_MICRONS,
    KPA_PER as KPA_PER,
    METRES_A_SECOND as METRES_A_SECOND,
    OVEN_DRY_KPA as OVEN_DRY_KPA,
)
