"""A walk-forward test of a risk model's forecasts."""

import math
from collections.abc import Hashable
from numbers import Integral
from typing import Any, cast

import numpy as np
import pandas as pd
from sklearn.base import clone

from skcopula._typing import Seed, TableLike
from skcopula.core import check
from skcopula.core.parallel import attempt, relay_warnings, run, spawn_seeds
from skcopula.core.tables import format_label, read_times
from skcopula.risk import _measures as measures
from skcopula.risk._amounts import Amounts, Portfolios, read_amounts, read_portfolios
from skcopula.risk._model import RiskModel
from skcopula.risk.backtesting._block import Task, forecast_block
from skcopula.risk.backtesting._record import with_tests

_FEWEST_ROWS = 100


def _first_row(frame: pd.DataFrame, start: Hashable, horizon: int) -> int:
    try:
        clock = read_times(frame, len(frame))
        if isinstance(start, Integral):
            row = int(start)
        elif isinstance(clock.labels, pd.PeriodIndex):
            row = clock.labels.slice_locs(start)[0]
        else:
            row = int(clock.times.searchsorted(clock.locate(start)))
    except (KeyError, TypeError, ValueError):
        raise ValueError(
            f"start={start!r} is neither a time of the index nor a number of rows."
        ) from None
    if not _FEWEST_ROWS <= row <= len(frame) - 2 * horizon:
        raise ValueError(
            f"start={start!r} leaves {row} of {len(frame)} rows for the first fit. "
            f"Leave at least {_FEWEST_ROWS} before it, and {2 * horizon} after."
        )
    return row


def backtest(
    model: RiskModel,
    X: TableLike,
    *,
    start: Hashable = 500,
    weights: Amounts | Portfolios = (0.5, 0.5),
    level: float = 0.99,
    horizon: int = 1,
    refit_every: int = 60,
    window: int | None = None,
    n_paths: int = 50_000,
    random_state: Seed = None,
    n_jobs: int | None = None,
    progress: bool = False,
) -> Any:
    """Forecast a portfolio's risk out of sample, each time from the past alone.

    The filter, the margins, the ranks and the copula are all refitted on earlier rows.
    Between fits the model follows the returns as they arrive, as its ``update`` has
    it do.

    Parameters
    ----------
    model : RiskForecaster or CopulaGarch
        Clones of it are fitted.
    X : array-like of shape (n_samples, n_assets)
        Returns. `RiskForecaster` takes NaN for gaps. An asset is then held only from
        its twentieth return on, and not once it has missed over ten rows.
    start : int or time, default=500
        The first row to forecast: its position, or a time such as "2021-01-01".
    weights : array-like, dict or DataFrame, default=(0.5, 0.5)
        One portfolio, as in `CopulaGarch.value_at_risk`. Or several: a table with a row
        for each, a list of them, or a dict of them by name. They share every fit and
        every draw, and each gets the result that it would get alone.
    level : float, default=0.99
        The confidence.
    horizon : int, default=1
        The number of steps in each forecast. The periods do not overlap, and each bears
        the time of its last row. Rows after the last whole period are left out.
    refit_every : int, default=60
        The number of rows between fits, which is rounded up to whole periods.
    window : int, optional
        Fit on this many of the latest rows, and not on all.
    n_paths : int, default=50_000
        The number of draws behind each forecast. One calibrated step needs none.
    random_state : int, Generator or RandomState, optional
        The seed. The default is the model's.
    n_jobs : int, optional
        The number of joblib workers, among which the refits are shared.
    progress : bool, default=False
        Show a progress bar.

    Returns
    -------
    BacktestResult or dict
        The ``forecasts``, with tests of the value at risk and of the shortfall. For
        several portfolios, a dict of those by their names or positions.

    See Also
    --------
    plotting.plot_backtest : Draws the result.

    References
    ----------
    P. Christoffersen, "Evaluating interval forecasts", International Economic Review
    39, 1998.

    Examples
    --------
    >>> import numpy as np
    >>> from skcopula import CopulaGarch
    >>> returns = np.random.default_rng(0).normal(0, 0.01, (600, 2))
    >>> result = backtest(CopulaGarch(calibrate=True), returns, refit_every=100)
    >>> len(result.forecasts), result.traffic_light.zone
    (100, 'green')
    """
    if not isinstance(model, RiskModel):
        raise TypeError(
            f"model must be a RiskForecaster or a CopulaGarch, not {model!r}. Wrap a "
            "copula in one."
        )
    frame, _ = model.sorted_rows(X)
    level = measures.check_confidence(level)
    horizon = check.check_count(horizon, "horizon")
    several = read_portfolios(weights, frame.columns)
    if several:
        portfolios = list(several.values())
    else:
        portfolios = [read_amounts(cast(Amounts, weights), "weights", frame.columns)]
    n_paths = check.check_count(n_paths, "n_paths")
    task = Task(np.array(portfolios), level, n_paths, horizon)
    measures.check_size(task.n_paths, level)
    periods_per_fit = math.ceil(check.check_count(refit_every, "refit_every") / horizon)
    block = periods_per_fit * horizon
    length = len(frame)
    if window is not None:
        length = check.check_count(window, "window", _FEWEST_ROWS)
    first = _first_row(frame, start, horizon)
    frame = frame.iloc[: len(frame) - (len(frame) - first) % horizon]
    starts = range(first, len(frame), block)
    seed = model.random_state if random_state is None else random_state
    seeds = spawn_seeds(check.generator(seed), len(starts))
    model.check_size(min(length, starts[-1]), frame.shape[1])
    model = clone(model)
    calls = []
    for row, own_seed in zip(starts, seeds, strict=True):
        past = frame.iloc[max(row - length, 0) : row]
        ahead = frame.iloc[row : row + block]
        calls.append((forecast_block, model, past, ahead, task, own_seed))
    outcomes = run(attempt, calls, n_jobs, progress, "Backtest")
    for row, outcome in zip(starts, outcomes, strict=True):
        if outcome.error:
            label = format_label(frame.index[row])
            raise ValueError(f"The fit before {label} failed. {outcome.error}")
    relay_warnings(outcomes)
    by_portfolio = zip(*(outcome.value for outcome in outcomes), strict=True)
    results = [with_tests(pd.concat(tables), level) for tables in by_portfolio]
    return dict(zip(several, results, strict=True)) if several else results[0]
