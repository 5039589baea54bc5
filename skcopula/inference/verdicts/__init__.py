"""What the data support: the class of a tail, its change, and joint extremes."""

from skcopula.inference.verdicts._change import (
    CLEAR_LEAD,
    Movement,
    TailAtTime,
    TailPath,
    follow,
    local_paths,
)
from skcopula.inference.verdicts._many import (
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
    Verdict,
    Word,
    avoiding_ties,
    delta_of,
    is_hedge,
    judge,
    threshold,
)

__all__ = [
    "CLEAR_LEAD",
    "HEDGE_ROTATION",
    "MASS",
    "NEGLIGIBLE_CHI",
    "SIGNIFICANCE",
    "Caveat",
    "Movement",
    "TailAtTime",
    "TailPath",
    "Verdict",
    "Word",
    "avoiding_ties",
    "clustered_order",
    "delta_of",
    "follow",
    "is_hedge",
    "judge",
    "local_paths",
    "mean_chi_path",
    "observed_chi_matrix",
    "observed_chi_path",
    "threshold",
]
