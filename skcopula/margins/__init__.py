"""From prices to uniform scores: returns, the ARMA-GARCH filter and ranks."""

from skcopula.margins._filter import ArmaGarchFilter
from skcopula.margins._ranks import PseudoObservations
from skcopula.margins._returns import log_returns

__all__ = ["ArmaGarchFilter", "PseudoObservations", "log_returns"]
