"""A quick record of a risk model: a backtest on the latest rows, with few refits."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from skcopula.core import collecting
from skcopula.core.parallel import spawn_seeds
from skcopula.risk._backtest import forecast_block
from skcopula.risk._copula_garch import CopulaGarch
from skcopula.risk._record import BacktestResult, judged

_LEVEL = 0.95
_FEWEST_TO_FIT = 250
_FEWEST_TO_JUDGE = 100
_MOST_ROWS = 1000
#: Fewer rows than this have no record.
FEWEST_FOR_RECORD = _FEWEST_TO_FIT + _FEWEST_TO_JUDGE
_REFIT_EVERY = 250
# A quantile from so many draws is passed within 0.2 points of as often as it should be.
_PATHS = 10_000


class TrackRecord(NamedTuple):
    """Forecasts as `backtest` makes them, before its tests, whose import is slow."""

    forecasts: pd.DataFrame
    level: float
    n_fits: int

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
        return judged(self.forecasts.copy(), self.level)


def track_record(
    model: CopulaGarch, returns: pd.DataFrame, weights: Sequence[float], seed: int
) -> TrackRecord | None:
    """Forecast the later half of the rows, or the last 1,000, each from earlier ones.

    A calibrated model follows the rows by itself, so it is fitted once.
    """
    if len(returns) < FEWEST_FOR_RECORD:
        return None
    count = min(len(returns) // 2, len(returns) - _FEWEST_TO_FIT, _MOST_ROWS)
    step = count if model.calibrate else _REFIT_EVERY
    window = _MOST_ROWS if model.calibrate else len(returns)
    starts = range(len(returns) - count, len(returns), step)
    seeds = spawn_seeds(np.random.default_rng(seed), len(starts))
    blocks = []
    settings = np.asarray(weights, dtype=np.float64), _LEVEL, _PATHS
    with collecting():  # The fit to all the rows warns of the same data.
        for i, own_seed in zip(starts, seeds, strict=True):
            past = returns.iloc[max(i - window, 0) : i]
            ahead = returns.iloc[i : i + step]
            blocks.append(forecast_block(model, past, ahead, *settings, own_seed))
    return TrackRecord(pd.concat(blocks), _LEVEL, len(starts))
