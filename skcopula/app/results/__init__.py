"""What a run found, as plain values that a worker can hand back."""

from skcopula.app.results._portfolio import (
    OBSERVED_ROWS,
    SPLIT_LEVEL,
    BookSummary,
    LeftOut,
    Portfolio,
    ShortHistory,
    Stress,
)
from skcopula.app.results._risk import Measure, PastForecasts, Risk
from skcopula.app.results._run import (
    Candidate,
    Dynamic,
    Findings,
    History,
    Interval,
    Pair,
    Picture,
    Replicates,
    Results,
    TailHistory,
    TailResult,
    pictures_of,
)

__all__ = [
    "OBSERVED_ROWS",
    "SPLIT_LEVEL",
    "BookSummary",
    "Candidate",
    "Dynamic",
    "Findings",
    "History",
    "Interval",
    "LeftOut",
    "Measure",
    "Pair",
    "PastForecasts",
    "Picture",
    "Portfolio",
    "Replicates",
    "Results",
    "Risk",
    "ShortHistory",
    "Stress",
    "TailHistory",
    "TailResult",
    "pictures_of",
]
