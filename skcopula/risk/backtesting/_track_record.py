"""A quick record of a risk model: a backtest on the latest rows, with no refit."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from skcopula.core import collecting
from skcopula.risk._model import RiskModel
from skcopula.risk.backtesting._block import Task, forecast_block
from skcopula.risk.backtesting._record import BacktestResult, with_tests

_LEVEL = 0.95
_FEWEST_TO_FIT = 250
_FEWEST_TO_JUDGE = 100
_MOST_ROWS = 1000
#: Fewer rows than this have no record.
FEWEST_FOR_RECORD = _FEWEST_TO_FIT + _FEWEST_TO_JUDGE


class TrackRecord(NamedTuple):
    """Forecasts as `backtest` makes them, before its tests, whose import is slow."""

    forecasts: pd.DataFrame
    level: float

    @property
    def exceedances(self) -> int:
        """How often the loss passed the value at risk."""
        return int((self.forecasts["loss"] > self.forecasts["var"]).sum())

    @property
    def pvalue(self) -> float:
        """The exact two-sided test that this was as often as it should be."""
        count = len(self.forecasts)
        return float(stats.binomtest(self.exceedances, count, 1 - self.level).pvalue)

    def as_backtest(self) -> BacktestResult:
        """Return the forecasts with all their tests."""
        return with_tests(self.forecasts.copy(), self.level)


def track_record(
    model: RiskModel, returns: pd.DataFrame, weights: Sequence[float]
) -> TrackRecord | None:
    """Forecast the later half of the rows, or the last 1,000, each from earlier ones.

    The model is calibrated, and so follows the rows by itself. It is fitted once.
    """
    if len(returns) < FEWEST_FOR_RECORD:
        return None
    count = min(len(returns) // 2, len(returns) - _FEWEST_TO_FIT, _MOST_ROWS)
    first = len(returns) - count
    past = returns.iloc[max(first - _MOST_ROWS, 0) : first]
    task = Task(
        np.asarray(weights, dtype=np.float64),
        _LEVEL,
        n_paths=0,
        crashes=len(weights) > 2,
    )
    with collecting():  # The fit to all the rows warns of the same data.
        table = forecast_block(model, past, returns.iloc[first:], task, seed=0)
    return TrackRecord(table, _LEVEL)
