"""The copula families: one base class, and one small file for each."""

from skcopula.families._registry import (
    Candidates,
    Lookup,
    models_named,
    named_models,
    read_candidates,
)
from skcopula.families.base import BaseCopula
from skcopula.families.classic import ClassicCopula
from skcopula.families.elliptical import (
    GaussianCopula,
    SkewNormalCopula,
    SkewTCopula,
    StudentTCopula,
)
from skcopula.families.laplace import AsymLaplaceCopula, SkewVariant
from skcopula.families.laplace_t import LaplaceTCopula, laplace_t_margin
from skcopula.families.likelihood import Censoring
from skcopula.families.likelihood._scoring import censored_scorer

__all__ = [
    "AsymLaplaceCopula",
    "BaseCopula",
    "Candidates",
    "Censoring",
    "ClassicCopula",
    "GaussianCopula",
    "LaplaceTCopula",
    "Lookup",
    "SkewNormalCopula",
    "SkewTCopula",
    "SkewVariant",
    "StudentTCopula",
    "censored_scorer",
    "laplace_t_margin",
    "models_named",
    "named_models",
    "read_candidates",
]
