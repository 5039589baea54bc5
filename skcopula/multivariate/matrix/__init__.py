"""The copula with one correlation matrix, and its fit."""

from skcopula.multivariate.matrix._copula import MultivariateCopula
from skcopula.multivariate.matrix._screen import bytes_to_fit
from skcopula.multivariate.matrix._shrinkage import correlations
from skcopula.multivariate.matrix._tail_counts import objective_of
from skcopula.multivariate.matrix._uncertainty import MatrixUncertainty

__all__ = [
    "MatrixUncertainty",
    "MultivariateCopula",
    "bytes_to_fit",
    "correlations",
    "objective_of",
]
