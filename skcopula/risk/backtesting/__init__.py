"""Out-of-sample tests of a risk model's forecasts."""

from skcopula.risk.backtesting._backtest import backtest
from skcopula.risk.backtesting._record import BacktestResult
from skcopula.risk.backtesting._track_record import (
    FEWEST_FOR_RECORD,
    TrackRecord,
    track_records,
)

__all__ = [
    "FEWEST_FOR_RECORD",
    "BacktestResult",
    "TrackRecord",
    "backtest",
    "track_records",
]
