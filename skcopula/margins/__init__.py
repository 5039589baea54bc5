"""From prices to uniform scores: returns, models of their volatility, and ranks."""

from skcopula.margins._model import MarginModel
from skcopula.margins._ranks import PseudoObservations
from skcopula.margins._returns import log_returns, returns_without_suspensions
from skcopula.margins._state import MarginState
from skcopula.margins.garch import ArmaGarchFilter

__all__ = [
    "ArmaGarchFilter",
    "MarginModel",
    "MarginState",
    "PseudoObservations",
    "log_returns",
    "returns_without_suspensions",
]
