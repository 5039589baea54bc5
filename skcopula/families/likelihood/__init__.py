"""The weighted likelihood of a pair, and its censoring."""

from skcopula.families.likelihood._censoring import (
    DENSITY,
    REST,
    Censoring,
    Regions,
    censoring_of,
    describe_censoring,
    regions_of,
)
from skcopula.families.likelihood._likelihood import censored_rank_effects
from skcopula.families.likelihood._sample import Sample, classified
from skcopula.families.likelihood._scoring import CensoredScorer
from skcopula.families.likelihood._screen import (
    MIN_ROWS,
    check_fittable,
    warn_of_weak_data,
)

__all__ = [
    "DENSITY",
    "MIN_ROWS",
    "REST",
    "CensoredScorer",
    "Censoring",
    "Regions",
    "Sample",
    "censored_rank_effects",
    "censoring_of",
    "check_fittable",
    "classified",
    "describe_censoring",
    "regions_of",
    "warn_of_weak_data",
]
