"""An ARMA-GARCH model for each asset."""

from skcopula.margins.garch._filter import ArmaGarchFilter
from skcopula.margins.garch._record import read_filter, write_filter
from skcopula.margins.garch._screen import warn_of_filled_rows
from skcopula.margins.garch._state import Recursion
from skcopula.margins.garch._steps import (
    fitted_history,
    fitted_steps,
    forecasts_of,
    next_step,
)

__all__ = [
    "ArmaGarchFilter",
    "Recursion",
    "fitted_history",
    "fitted_steps",
    "forecasts_of",
    "next_step",
    "read_filter",
    "warn_of_filled_rows",
    "write_filter",
]
