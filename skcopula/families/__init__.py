"""The copula families: one base class, and one small file for each."""

from skcopula.families._asym_laplace import AsymLaplaceCopula
from skcopula.families._base import BaseCopula
from skcopula.families._censoring import (
    DENSITY,
    REST,
    Censoring,
    Regions,
    censoring_of,
    describe_censoring,
    regions_of,
)
from skcopula.families._classic import ClassicCopula
from skcopula.families._distribution import chi_at, median_correlation
from skcopula.families._doors import (
    family_of,
    refit,
    static_pair,
)
from skcopula.families._family import Family, Sweep
from skcopula.families._gaussian import GaussianCopula
from skcopula.families._likelihood import Likelihood, censored_rank_effects
from skcopula.families._moving import MovingPair, class_starts
from skcopula.families._record import read_parameters, read_scores
from skcopula.families._registry import (
    OWN_FAMILIES,
    Candidates,
    Lookup,
    models_named,
    named_models,
    read_candidates,
)
from skcopula.families._results import interval_table
from skcopula.families._sample import Sample, classified
from skcopula.families._scoring import CensoredScorer, censored_scorer
from skcopula.families._screen import MIN_ROWS, check_fittable, warn_of_weak_data
from skcopula.families._skew_normal import SkewNormalCopula
from skcopula.families._skew_t import SkewTCopula
from skcopula.families._skew_variant import SkewVariant
from skcopula.families._student_t import StudentTCopula
from skcopula.families._summary import (
    FitSummary,
    class_history,
    fit_figures,
    fit_tables,
    tail_class,
)

__all__ = [
    "DENSITY",
    "MIN_ROWS",
    "OWN_FAMILIES",
    "REST",
    "AsymLaplaceCopula",
    "BaseCopula",
    "Candidates",
    "CensoredScorer",
    "Censoring",
    "ClassicCopula",
    "Family",
    "FitSummary",
    "GaussianCopula",
    "Likelihood",
    "Lookup",
    "MovingPair",
    "Regions",
    "Sample",
    "SkewNormalCopula",
    "SkewTCopula",
    "SkewVariant",
    "StudentTCopula",
    "Sweep",
    "censored_rank_effects",
    "censored_scorer",
    "censoring_of",
    "check_fittable",
    "chi_at",
    "class_history",
    "class_starts",
    "classified",
    "describe_censoring",
    "family_of",
    "fit_figures",
    "fit_tables",
    "interval_table",
    "median_correlation",
    "models_named",
    "named_models",
    "read_candidates",
    "read_parameters",
    "read_scores",
    "refit",
    "regions_of",
    "static_pair",
    "tail_class",
    "warn_of_weak_data",
]
