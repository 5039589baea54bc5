"""Copulas of many columns."""

from skcopula.multivariate._copula import MultivariateCopula, parts_of, with_matrix
from skcopula.multivariate._elliptical import Elliptical, whitener
from skcopula.multivariate._laplace import Laplace
from skcopula.multivariate._latent import Latent, blocks
from skcopula.multivariate._names import lookup_for, readings_of
from skcopula.multivariate._ridge import AveragePairLikelihood, pattern_of
from skcopula.multivariate._shrinkage import correlations
from skcopula.multivariate._uncertainty import MatrixUncertainty
from skcopula.multivariate._vine import VineCopula

__all__ = [
    "AveragePairLikelihood",
    "Elliptical",
    "Laplace",
    "Latent",
    "MatrixUncertainty",
    "MultivariateCopula",
    "VineCopula",
    "blocks",
    "correlations",
    "lookup_for",
    "parts_of",
    "pattern_of",
    "readings_of",
    "whitener",
    "with_matrix",
]
