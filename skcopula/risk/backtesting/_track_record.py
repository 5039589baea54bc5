"""A quick record of a risk model: a backtest on the latest rows, with no refit."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats
from sklearn.base import clone

from skcopula.core import collecting
from skcopula.risk._crashes import crash_record
from skcopula.risk._model import RiskModel
from skcopula.risk.backtesting._block import calibrated_laws
from skcopula.risk.backtesting._record import BacktestResult, with_tests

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

    @property
    def usual_exceedances(self) -> tuple[int, int]:
        """The fewest and the most that chance gives, in 95% of records."""
        fewest, most = stats.binom.interval(0.95, len(self.forecasts), 1 - self.level)
        return int(fewest), int(most)

    def as_backtest(self) -> BacktestResult:
        """Return the forecasts with all their tests."""
        return with_tests(self.forecasts.copy(), self.level)


def track_records(
    model: RiskModel,
    returns: pd.DataFrame,
    weights: Sequence[float],
    levels: Sequence[float],
    *,
    crashes: bool = False,
) -> list[TrackRecord]:
    """Forecast the later half of the rows, or the last 1,000, each from earlier ones.

    The model is calibrated, and so follows the rows by itself. It is fitted once, for
    a record at each level, or for none if the rows are too few. With ``crashes``, the
    forecasts have the chance of a mass crash too.
    """
    if len(returns) < FEWEST_FOR_RECORD:
        return []
    count = min(len(returns) // 2, len(returns) - _FEWEST_TO_FIT, _MOST_ROWS)
    first = len(returns) - count
    model = clone(model)
    with collecting():  # The fit to all the rows warns of the same data.
        state = model.fit_to_forecast(returns.iloc[max(first - _MOST_ROWS, 0) : first])
        ahead = model.as_modelled(returns.iloc[first:]).to_numpy()
        outcomes, _ = state.update(ahead)
    held = state.held_on(ahead, np.asarray(weights, dtype=np.float64))
    laws = list(calibrated_laws(state, outcomes, held))
    losses = (state.gain(np.nan_to_num(ahead)) * -held).sum(axis=1)
    table = pd.DataFrame({"var_std_error": 0.0, "loss": losses}, returns.index[first:])
    if crashes:
        counted = crash_record(state.copula, outcomes.scores, np.random.default_rng(0))
        table[counted.columns] = counted.set_axis(table.index)
    # Until some holding exists, there is nothing to forecast.
    is_held = held.any(axis=1)
    if is_held.sum() < _FEWEST_TO_JUDGE:
        return []
    records = []
    for level in levels:
        forecasts = table.assign(
            var=[law.value_at_risk(level) for law in laws],
            es=[law.shortfall(level) for law in laws],
        )
        records.append(TrackRecord(forecasts[is_held], level))
    return records
