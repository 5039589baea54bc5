"""Comparison, the bootstrap, tests and empirical tail coefficients."""

from skcopula.inference._bootstrap import BootstrapResult, bootstrap, resample
from skcopula.inference._comparison import ModelComparison
from skcopula.inference._empirical import empirical_chi, empirical_eta
from skcopula.inference._pairs import fit_pairs
from skcopula.inference._tests import (
    Significance,
    gof_test,
    t_test,
    tail_class_test,
    vuong_test,
)

__all__ = [
    "BootstrapResult",
    "ModelComparison",
    "Significance",
    "bootstrap",
    "empirical_chi",
    "empirical_eta",
    "fit_pairs",
    "gof_test",
    "resample",
    "t_test",
    "tail_class_test",
    "vuong_test",
]
