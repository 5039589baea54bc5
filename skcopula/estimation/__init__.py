"""The weighted, censored likelihood and its global maximum, for any family."""

from skcopula.estimation._ascent import Peak, ascend
from skcopula.estimation._objective import Objective, Surrogate, Totals
from skcopula.estimation._rows import criteria, merged
from skcopula.estimation._sandwich import (
    rank_effects,
    sandwich,
    scatter,
    smooth_rank_effects,
)
from skcopula.estimation._search import REACH, climb_all, find_peaks
from skcopula.estimation._uncertainty import Interval, Uncertainty
from skcopula.estimation.law import Law, TailLimit, graded_rule, limit, toward
from skcopula.estimation.parameters import (
    ASINH,
    BELOW_ONE,
    LOG,
    Parameter,
    Scale,
    Space,
)

__all__ = [
    "ASINH",
    "BELOW_ONE",
    "LOG",
    "REACH",
    "Interval",
    "Law",
    "Objective",
    "Parameter",
    "Peak",
    "Scale",
    "Space",
    "Surrogate",
    "TailLimit",
    "Totals",
    "Uncertainty",
    "ascend",
    "climb_all",
    "criteria",
    "find_peaks",
    "graded_rule",
    "limit",
    "merged",
    "rank_effects",
    "sandwich",
    "scatter",
    "smooth_rank_effects",
    "toward",
]
