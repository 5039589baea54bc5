"""The copula with one correlation matrix, and its fit."""

from skcopula.multivariate.matrix._average_pair import AveragePairLikelihood, pattern_of
from skcopula.multivariate.matrix._copula import MultivariateCopula
from skcopula.multivariate.matrix._shrinkage import correlations
from skcopula.multivariate.matrix._uncertainty import MatrixUncertainty

__all__ = [
    "AveragePairLikelihood",
    "MatrixUncertainty",
    "MultivariateCopula",
    "correlations",
    "pattern_of",
]
