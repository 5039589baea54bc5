"""From prices to uniform scores: returns, the ARMA-GARCH filter and ranks."""

from skcopula.margins._ranks import PseudoObservations
from skcopula.margins._returns import log_returns, returns_without_suspensions
from skcopula.margins.garch import (
    ArmaGarchFilter,
    Recursion,
    fitted_history,
    fitted_steps,
    forecasts_of,
    next_step,
    read_filter,
    write_filter,
)

__all__ = [
    "ArmaGarchFilter",
    "PseudoObservations",
    "Recursion",
    "fitted_history",
    "fitted_steps",
    "forecasts_of",
    "log_returns",
    "next_step",
    "read_filter",
    "returns_without_suspensions",
    "write_filter",
]
