"""A walk-forward test of one-step forecasts."""

from collections.abc import Hashable, Iterator
from numbers import Integral

import numpy as np
import pandas as pd
from sklearn.base import clone

from skcopula._typing import FloatArray, Seed, TableLike
from skcopula.core import check
from skcopula.core.parallel import attempt, relay_warnings, run, spawn_seeds
from skcopula.core.tables import format_label, read_times
from skcopula.risk import _measures as measures
from skcopula.risk._calibration import Calibration
from skcopula.risk._copula_garch import CopulaGarch, fit_forecast
from skcopula.risk._forecast import Forecast
from skcopula.risk._measures import Amounts
from skcopula.risk._record import BacktestResult, judged
from skcopula.risk._returns import sorted_returns

_FEWEST_ROWS = 100


def _simulated(
    state: Forecast,
    ahead: FloatArray,
    exposure: FloatArray,
    level: float,
    n_paths: int,
    rng: np.random.Generator,
) -> Iterator[tuple[float, ...]]:
    """Yield each row's figures from draws, and then its log scores."""
    drawn_from = None
    for returns in ahead:
        # The draws of a copula that has not moved serve again.
        if state.copula is not drawn_from:
            drawn_from = state.copula
            draws = state.residuals(drawn_from.draw(n_paths, rng))
        slopes = -exposure * state.margins.volatility[0]
        losses = draws @ slopes - exposure @ state.margins.mean[0]
        es = measures.expected_shortfall(losses, level).value
        outcomes, state = state.follow(returns[None])
        scores = outcomes.log_scores.item(), outcomes.copula_log_scores.item()
        yield *measures.value_at_risk(losses, level).estimate(), es, *scores


def _calibrated(
    state: Forecast, ahead: FloatArray, exposure: FloatArray, level: float
) -> Iterator[tuple[float, ...]]:
    """Yield the same from the errors before each row, which takes no draws."""
    (whole, joined, errors), _ = state.follow(ahead)
    assert state.errors
    assert errors
    calibration = Calibration(state.errors, errors, exposure)
    for i in range(len(ahead)):
        past = calibration.before(i)
        yield past.value_at_risk(level), 0.0, past.shortfall(level), whole[i], joined[i]


def forecast_block(
    model: CopulaGarch,
    past: pd.DataFrame,
    ahead: pd.DataFrame,
    exposure: FloatArray,
    level: float,
    n_paths: int,
    seed: np.random.SeedSequence,
) -> pd.DataFrame:
    """Fit to the past, then forecast each row ahead from those before it."""
    state = fit_forecast(model, past)
    returns = ahead.to_numpy()
    if state.errors:
        rows = _calibrated(state, returns, exposure, level)
    else:
        rng = np.random.default_rng(seed)
        rows = _simulated(state, returns, exposure, level, n_paths, rng)
    columns = ["var", "var_std_error", "es", "log_score", "copula_log_score"]
    table = pd.DataFrame(list(rows), ahead.index, columns)
    table.insert(3, "loss", [-exposure @ row for row in returns])
    return table


def _first_row(frame: pd.DataFrame, start: Hashable) -> int:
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
    if not _FEWEST_ROWS <= row <= len(frame) - 2:
        raise ValueError(
            f"start={start!r} leaves {row} of {len(frame)} rows for the first fit. "
            f"Leave at least {_FEWEST_ROWS} before it, and 2 after."
        )
    return row


def backtest(
    model: CopulaGarch,
    X: TableLike,
    *,
    start: Hashable = 500,
    weights: Amounts = (0.5, 0.5),
    level: float = 0.99,
    refit_every: int = 60,
    window: int | None = None,
    n_paths: int = 50_000,
    random_state: Seed = None,
    n_jobs: int | None = None,
    progress: bool = False,
) -> BacktestResult:
    """Forecast a portfolio's risk one step ahead, each time from the past alone.

    The filter, the margins, the ranks and the copula are all refitted on earlier rows.
    Between fits the model follows the returns as they arrive, as `CopulaGarch.update`
    has it do.

    Parameters
    ----------
    model : CopulaGarch
        Clones of it are fitted.
    X : array-like of shape (n_samples, n_assets)
        Finite returns.
    start : int or time, default=500
        The first row to forecast: its position, or a time such as "2021-01-01".
    weights, level
        As in `CopulaGarch.value_at_risk`.
    refit_every : int, default=60
        The number of rows between fits.
    window : int, optional
        Fit on this many of the latest rows, and not on all.
    n_paths : int, default=50_000
        The number of draws behind each forecast. A calibrated model needs none.
    random_state : int, Generator or RandomState, optional
        The seed. The default is the model's.
    n_jobs : int, optional
        The number of joblib workers.
    progress : bool, default=False
        Show a progress bar.

    Returns
    -------
    BacktestResult
        The ``forecasts``, with tests of the value at risk and of the shortfall.

    See Also
    --------
    plotting.plot_backtest : Draws the result.

    References
    ----------
    P. Christoffersen, "Evaluating interval forecasts", International Economic Review
    39, 1998.

    Examples
    --------
    >>> returns = np.random.default_rng(0).normal(0, 0.01, (600, 2))
    >>> result = backtest(CopulaGarch(calibrate=True), returns, refit_every=100)
    >>> len(result.forecasts), result.traffic_light.zone
    (100, 'green')
    """
    if not isinstance(model, CopulaGarch):
        raise TypeError(
            f"model must be a CopulaGarch, not {model!r}. Wrap a copula in one."
        )
    frame = sorted_returns(X)[0]
    level = measures.check_confidence(level)
    exposure = measures.read_amounts(weights, "weights", frame.columns)
    step = check.check_count(refit_every, "refit_every")
    size = check.check_count(n_paths, "n_paths")
    length = (
        len(frame)
        if window is None
        else check.check_count(window, "window", _FEWEST_ROWS)
    )
    measures.check_size(size, level)
    starts = range(_first_row(frame, start), len(frame), step)
    seed = model.random_state if random_state is None else random_state
    seeds = spawn_seeds(check.generator(seed), len(starts))
    model = clone(model)
    tasks = [
        (
            forecast_block,
            model,
            frame.iloc[max(i - length, 0) : i],
            frame.iloc[i : i + step],
            exposure,
            level,
            size,
            seed,
        )
        for i, seed in zip(starts, seeds, strict=True)
    ]
    outcomes = run(attempt, tasks, n_jobs, progress, "Backtest")
    for i, outcome in zip(starts, outcomes, strict=True):
        if outcome.error:
            raise ValueError(
                f"The fit before {format_label(frame.index[i])} failed. {outcome.error}"
            )
    relay_warnings(outcomes)
    return judged(pd.concat([outcome.value for outcome in outcomes]), level)
