"""Copulas of many columns."""

from skcopula.multivariate._names import lookup_for, readings_of
from skcopula.multivariate.laws import (
    Elliptical,
    Laplace,
    LaplaceT,
    Latent,
    blocks,
    common_basis,
    observed_margin,
    times_triangle,
    whitener,
)
from skcopula.multivariate.matrix import (
    MatrixUncertainty,
    MultivariateCopula,
    bytes_to_fit,
    correlations,
    objective_of,
)
from skcopula.multivariate.vine import VineCopula

__all__ = [
    "Elliptical",
    "Laplace",
    "LaplaceT",
    "Latent",
    "MatrixUncertainty",
    "MultivariateCopula",
    "VineCopula",
    "blocks",
    "bytes_to_fit",
    "common_basis",
    "correlations",
    "lookup_for",
    "objective_of",
    "observed_margin",
    "readings_of",
    "times_triangle",
    "whitener",
]
