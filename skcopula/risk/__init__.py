"""Simulated returns and risk measures."""

from skcopula.risk._backtest import backtest
from skcopula.risk._copula_garch import CopulaGarch, join_margins, portfolio_losses
from skcopula.risk._estimate import RiskEstimate
from skcopula.risk._holdings import Scenario, crash_shares, scenario
from skcopula.risk._measures import expected_shortfall, value_at_risk
from skcopula.risk._record import BacktestResult
from skcopula.risk._track_record import FEWEST_FOR_RECORD, TrackRecord, track_record

__all__ = [
    "FEWEST_FOR_RECORD",
    "BacktestResult",
    "CopulaGarch",
    "RiskEstimate",
    "Scenario",
    "TrackRecord",
    "backtest",
    "crash_shares",
    "expected_shortfall",
    "join_margins",
    "portfolio_losses",
    "scenario",
    "track_record",
    "value_at_risk",
]
