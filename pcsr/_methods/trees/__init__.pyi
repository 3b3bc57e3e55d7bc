from . import builtin as builtin, certified as certified
from .builtin import retune as retune
from .builtin.chance import bell as bell, below as below, uniform as uniform
from .builtin.elementary import exp as exp, log as log
from .builtin.encoding import forest as forest
from .builtin.lanes import (
    WIDTH as WIDTH,
    Code as Code,
    lanewise as lanewise,
    load as load,
    store as store,
)
from .builtin.layout import (
    ADD as ADD,
    CONST as CONST,
    DIV as DIV,
    MUL as MUL,
    NODES as NODES,
    VAR as VAR,
    Tree as Tree,
    Work as Work,
    kernel as kernel,
    record_of as record_of,
)
from .builtin.residuals import dot as dot
from .builtin.selection import (
    Trees as Trees,
    admit as admit,
    record as record,
    tournament as tournament,
)
from .builtin.trees import (
    arity as arity,
    copy as copy,
    extend as extend,
    link as link,
    push as push,
    start_of as start_of,
)
from .builtin.variation import attach as attach, crossover as crossover, graft as graft
from .searching import (
    Equation as Equation,
    Result as Result,
    Step as Step,
    assess as assess,
    require_installed as require_installed,
    run_with_bar as run_with_bar,
    search as search,
    summarise as summarise,
    tree_of as tree_of,
)
from .variants import (
    checked_constraints as checked_constraints,
    described as described,
    problem_for as problem_for,
    settings_for as settings_for,
)
