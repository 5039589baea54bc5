"""What the data support: the class of a tail, its change, and joint extremes."""

from skcopula.inference._empirical import share_interval
from skcopula.inference.verdicts._change import (
    CLEAR_LEAD,
    DynamicFit,
    TailAtTime,
    TailPath,
    fit_dynamic,
    local_paths,
)
from skcopula.inference.verdicts._many import (
    chi_interval,
    clustered_order,
    mean_chi_path,
    observed_chi_matrix,
    observed_chi_path,
)
from skcopula.inference.verdicts._verdict import (
    HEDGE_ROTATION,
    MASS,
    NEGLIGIBLE_CHI,
    SIGNIFICANCE,
    Caveat,
    TailClass,
    Verdict,
    avoiding_ties,
    delta_of,
    is_hedge,
    tail_verdicts,
    threshold,
)

__all__ = [
    "CLEAR_LEAD",
    "HEDGE_ROTATION",
    "MASS",
    "NEGLIGIBLE_CHI",
    "SIGNIFICANCE",
    "Caveat",
    "DynamicFit",
    "TailAtTime",
    "TailClass",
    "TailPath",
    "Verdict",
    "avoiding_ties",
    "chi_interval",
    "clustered_order",
    "delta_of",
    "fit_dynamic",
    "is_hedge",
    "local_paths",
    "mean_chi_path",
    "observed_chi_matrix",
    "observed_chi_path",
    "share_interval",
    "tail_verdicts",
    "threshold",
]
