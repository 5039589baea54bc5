"""Simulated returns, risk measures, and their backtests."""

from skcopula.risk._copula_garch import CopulaGarch
from skcopula.risk._coverage import FEWEST_RETURNS
from skcopula.risk._estimate import RiskEstimate
from skcopula.risk._forecaster import RiskForecaster
from skcopula.risk._holdings import crash_shares, scenario
from skcopula.risk._losses import Losses
from skcopula.risk._model import RiskModel
from skcopula.risk._updates import holds_fractions
from skcopula.risk.backtesting import (
    FEWEST_FOR_RECORD,
    BacktestResult,
    TrackRecord,
    backtest,
    track_record,
)

__all__ = [
    "FEWEST_FOR_RECORD",
    "FEWEST_RETURNS",
    "BacktestResult",
    "CopulaGarch",
    "Losses",
    "RiskEstimate",
    "RiskForecaster",
    "RiskModel",
    "TrackRecord",
    "backtest",
    "crash_shares",
    "holds_fractions",
    "scenario",
    "track_record",
]
