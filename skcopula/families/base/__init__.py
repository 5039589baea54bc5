"""What all families of pairs share, and what the models built on them need."""

from skcopula.families.base._access import family_of, refit, static_pair
from skcopula.families.base._closed_law import ClosedLaw
from skcopula.families.base._copula import BaseCopula
from skcopula.families.base._distribution import chi_at, median_correlation
from skcopula.families.base._family import Family, Sweep
from skcopula.families.base._moving import MovingPair, class_starts
from skcopula.families.base._record import read_parameters, read_scores
from skcopula.families.base._results import interval_table
from skcopula.families.base._row_laws import RowLaws
from skcopula.families.base._summary import (
    FitSummary,
    fit_figures,
    fit_tables,
    tail_class,
)

__all__ = [
    "BaseCopula",
    "ClosedLaw",
    "Family",
    "FitSummary",
    "MovingPair",
    "RowLaws",
    "Sweep",
    "chi_at",
    "class_starts",
    "family_of",
    "fit_figures",
    "fit_tables",
    "interval_table",
    "median_correlation",
    "read_parameters",
    "read_scores",
    "refit",
    "static_pair",
    "tail_class",
]
