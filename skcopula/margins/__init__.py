"""From prices to uniform scores: returns, models of their volatility, and ranks."""

from skcopula.margins._gaps import LONGEST_CLOSURE, rows_missed, steps_spanned
from skcopula.margins._model import MarginModel
from skcopula.margins._ranks import PseudoObservations
from skcopula.margins._record import with_nulls
from skcopula.margins._returns import (
    changes_without_suspensions,
    log_returns,
    returns_without_suspensions,
)
from skcopula.margins._state import MarginState
from skcopula.margins.from_arch import (
    ArchMargins,
    build_arch_model,
    describe_arch_model,
    is_arch_model,
)
from skcopula.margins.garch import ArmaGarchFilter
from skcopula.margins.shared import SharedVolatility

__all__ = [
    "LONGEST_CLOSURE",
    "ArchMargins",
    "ArmaGarchFilter",
    "MarginModel",
    "MarginState",
    "PseudoObservations",
    "SharedVolatility",
    "build_arch_model",
    "changes_without_suspensions",
    "describe_arch_model",
    "is_arch_model",
    "log_returns",
    "returns_without_suspensions",
    "rows_missed",
    "steps_spanned",
    "with_nulls",
]
