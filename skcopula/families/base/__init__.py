"""The base of all families of pairs.

These names are for the packages that build on a family. The families themselves, being
in the same package, import the modules here directly.
"""

from skcopula.families.base._copula import BaseCopula, static_pair
from skcopula.families.base._family import Family, Sweep
from skcopula.families.base._measures import chi_at, median_correlation
from skcopula.families.base._moving import MovingPair, class_starts
from skcopula.families.base._over_rho import over_rho
from skcopula.families.base._record import read_parameters
from skcopula.families.base._results import interval_table
from skcopula.families.base._summary import FitSummary, fit_figures, tail_class

__all__ = [
    "BaseCopula",
    "Family",
    "FitSummary",
    "MovingPair",
    "Sweep",
    "chi_at",
    "class_starts",
    "fit_figures",
    "interval_table",
    "median_correlation",
    "over_rho",
    "read_parameters",
    "static_pair",
    "tail_class",
]
