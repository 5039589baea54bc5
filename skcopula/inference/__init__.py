"""Comparison, the bootstrap, tests and empirical tail coefficients."""

from skcopula.inference._bootstrap import BootstrapResult, bootstrap, resample
from skcopula.inference._change import (
    CLEAR_LEAD,
    Movement,
    TailAtTime,
    TailPath,
    follow,
    local_paths,
)
from skcopula.inference._comparison import ModelComparison
from skcopula.inference._empirical import empirical_chi, empirical_eta
from skcopula.inference._many import (
    clustered_order,
    mean_chi_path,
    observed_chi_matrix,
    observed_chi_path,
)
from skcopula.inference._pairs import fit_pairs
from skcopula.inference._tests import (
    Significance,
    gof_test,
    t_test,
    tail_class_test,
    vuong_test,
)
from skcopula.inference._verdict import (
    HEDGE_ROTATION,
    MASS,
    NEGLIGIBLE_CHI,
    SIGNIFICANCE,
    Caveat,
    Evidence,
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
    "BootstrapResult",
    "Caveat",
    "Evidence",
    "ModelComparison",
    "Movement",
    "Significance",
    "TailAtTime",
    "TailPath",
    "Verdict",
    "Word",
    "avoiding_ties",
    "bootstrap",
    "clustered_order",
    "delta_of",
    "empirical_chi",
    "empirical_eta",
    "fit_pairs",
    "follow",
    "gof_test",
    "is_hedge",
    "judge",
    "local_paths",
    "mean_chi_path",
    "observed_chi_matrix",
    "observed_chi_path",
    "resample",
    "t_test",
    "tail_class_test",
    "threshold",
    "vuong_test",
]
