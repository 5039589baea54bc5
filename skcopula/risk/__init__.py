"""Simulated returns, risk measures, and their backtests."""

from skcopula.risk._bands import sampling_bands
from skcopula.risk._copula_garch import CopulaGarch
from skcopula.risk._coverage import FEWEST_RETURNS
from skcopula.risk._estimate import RiskEstimate
from skcopula.risk._forecaster import RiskForecaster
from skcopula.risk._fortnights import worst_fortnights
from skcopula.risk._holdings import (
    affordable_paths,
    crash_shares,
    mass_crash,
    scenario,
    without_each,
)
from skcopula.risk._losses import Losses
from skcopula.risk._model import RiskModel
from skcopula.risk._updates import holds_fractions
from skcopula.risk.backtesting import (
    FEWEST_FOR_RECORD,
    BacktestResult,
    TrackRecord,
    backtest,
    track_records,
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
    "affordable_paths",
    "backtest",
    "crash_shares",
    "holds_fractions",
    "mass_crash",
    "sampling_bands",
    "scenario",
    "track_records",
    "without_each",
    "worst_fortnights",
]
