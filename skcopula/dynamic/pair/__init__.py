"""The score-driven (GAS) recursion of a pair."""

from skcopula.dynamic.pair._dynamics import PairDynamics
from skcopula.dynamic.pair._likelihood import CONSTANTS, GasLikelihood
from skcopula.dynamic.pair._line import DependenceLine
from skcopula.dynamic.pair._state import ScoreRecursion

__all__ = [
    "CONSTANTS",
    "DependenceLine",
    "GasLikelihood",
    "PairDynamics",
    "ScoreRecursion",
]
