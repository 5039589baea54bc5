"""Copulas of many columns."""

from skcopula.multivariate._names import lookup_for, readings_of
from skcopula.multivariate.laws import (
    Elliptical,
    Laplace,
    LaplaceT,
    Latent,
    blocks,
    whitener,
)
from skcopula.multivariate.matrix import (
    AveragePairLikelihood,
    MatrixUncertainty,
    MultivariateCopula,
    correlations,
    pattern_of,
)
from skcopula.multivariate.vine import VineCopula

__all__ = [
    "AveragePairLikelihood",
    "Elliptical",
    "Laplace",
    "LaplaceT",
    "Latent",
    "MatrixUncertainty",
    "MultivariateCopula",
    "VineCopula",
    "blocks",
    "correlations",
    "lookup_for",
    "pattern_of",
    "readings_of",
    "whitener",
]
