"""One joint model of a portfolio's assets, and the figures that are read off it."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from functools import partial

import numpy as np
import pandas as pd

from skcopula import PooledCopula, RiskForecaster
from skcopula.app.analysis._dependence import half_crashing, in_clusters, pair_table
from skcopula.app.analysis._holdings import Holdings
from skcopula.app.analysis._jobs import Job, together
from skcopula.app.analysis._risk import (
    as_risk,
    counts_of,
    losses_over,
    measures_of,
    records_of,
    risk_model,
)
from skcopula.app.analysis._scenarios import (
    check_percentages,
    periods_to_replay,
    replays,
    simulate_stress,
)
from skcopula.app.inputs import Settings
from skcopula.app.results import (
    OBSERVED_ROWS,
    Dependence,
    Forecast,
    Portfolio,
    Standing,
)
from skcopula.core.tables import format_label
from skcopula.inference.verdicts import MASS, mean_chi_path, observed_chi_path
from skcopula.risk import (
    RiskEstimate,
    RiskModel,
    TrackRecord,
    crash_shares,
    sampling_bands,
    without_each,
)

# So many of the largest risks get a figure without them, and a place in the map.
_MOST_LEFT_OUT = 100
_MOST_MAPPED = 20
# A calibration reads at most so many rows: the forecaster's, and the linear model's.
_CALIBRATED_ROWS = 1500
_LINEAR_ROWS = 500
# The usual number of days between rows, for each word.
_STEPS = {"day": (1, 1), "week": (7, 7), "month": (28, 31)}


def _step(times: pd.Index) -> str:
    """Say what one row is."""
    if isinstance(times, pd.DatetimeIndex):
        days = pd.Series(times).diff().median() / pd.Timedelta(days=1)
        for word, (fewest, most) in _STEPS.items():
            if fewest <= days <= most:
                return word
    return "step"


def _forecasts(
    model: RiskModel, weights: pd.Series, n_rows: int, settings: Settings
) -> tuple[Forecast, ...]:
    """Return both figures at each horizon and level, with their bands.

    The loss over several steps is scaled to one step's, and so shares its error.
    """
    in_money = isinstance(model, RiskForecaster)
    n_rows = min(n_rows, _CALIBRATED_ROWS if in_money else _LINEAR_ROWS)
    # Only a short can lose more than is held.
    ceiling = weights.sum() if in_money and weights.min() >= 0 else math.inf
    one_step = model.portfolio_losses(list(weights))
    bands = {x: sampling_bands(one_step, x, n_rows) for x in settings.level}
    forecasts = []
    for horizon in settings.horizon:
        losses = losses_over(model, list(weights), horizon, settings)
        for level in settings.level:
            measures = measures_of(losses, [level], horizon)
            for measure, band in zip(measures, bands[level], strict=True):
                low, high = band.around(RiskEstimate(measure.value, measure.std_error))
                forecast = Forecast(
                    **asdict(measure),
                    kind=measure.measure.partition(",")[0],
                    level=level,
                    horizon=horizon,
                    low=low,
                    high=min(high, ceiling),
                )
                forecasts.append(forecast)
    return tuple(forecasts)


def _standing(
    model: RiskModel, weights: pd.Series, level: float, past: pd.DataFrame
) -> Standing:
    """Set the next step's value at risk beside the past forecasts of the same."""
    today = model.value_at_risk(weights.to_numpy(), level).value
    if past.empty:
        return Standing(level, today, math.nan, math.nan)
    return Standing(level, today, past[level].median(), (past[level] < today).mean())


def _past(records: Sequence[TrackRecord]) -> pd.DataFrame:
    """Tabulate the record's losses, and its value at risk at each level."""
    if not records:
        return pd.DataFrame()
    table = records[0].forecasts[["loss"]].copy()
    for record in records:
        table[record.level] = record.forecasts["var"].to_numpy()
    return table


def _assets(model: RiskModel, holdings: Holdings, settings: Settings) -> pd.DataFrame:
    """Tabulate what each holding adds to the risk, and how much history it has."""
    amounts = holdings.weights.to_numpy()
    returns = holdings.returns
    parts = model.risk_contributions(amounts, settings.level[0]).to_numpy()
    largest = np.argsort(-np.abs(parts), kind="stable")[:_MOST_LEFT_OUT]
    known = [column.dropna().index for _, column in returns.items()]
    level = settings.level[-1]
    columns = {
        "weight": amounts,
        "volatility": model.forecast_["volatility"].to_numpy(),
        "contribution": parts,
        "crash_share": crash_shares(model, amounts, MASS, settings.seed),
        "value_at_risk_without": without_each(model, amounts, level, largest),
        "n_returns": list(map(len, known)),
        "first_return": [format_label(x[0]) if len(x) else "" for x in known],
        "last_return": [format_label(x[-1]) if len(x) else "" for x in known],
    }
    return pd.DataFrame(columns, holdings.weights.index).rename_axis("asset")


def _dependence(
    model: RiskModel,
    returns: pd.DataFrame,
    parts: pd.Series,
    records: Sequence[TrackRecord],
    settings: Settings,
) -> Dependence | None:
    """Find how the assets crash together, given their parts of the risk."""
    pool = model.copula_
    if not isinstance(pool, PooledCopula):
        return None
    # The counts that stand beside the pool's figures are of the rows that it saw.
    residuals = model.filter_.transform(returns)
    scores = residuals.rank() / (residuals.count() + 1)
    path = Job(partial(mean_chi_path, pool, MASS), "past dependence")
    pairs = Job(partial(pair_table, pool, scores), "the pairs")
    crash = Job(
        partial(half_crashing, model, scores, records, settings.seed),
        "today's chance of a crash",
    )
    together([path, pairs, crash], settings.jobs or -1)
    table = pairs.result()
    observed = observed_chi_path(scores, MASS, OBSERVED_ROWS)
    return Dependence(
        pairs=table,
        order=in_clusters(table, list(parts.abs().nlargest(_MOST_MAPPED).index)),
        history=pd.DataFrame({"estimate": path.result(), "observed": observed}),
        mass_crash=crash.result(),
    )


def analyse_portfolio(holdings: Holdings, settings: Settings) -> Portfolio:
    """Fit the risk model to all the assets, and test it on earlier rows."""
    returns = holdings.returns
    weights = holdings.weights
    levels = settings.level
    n_jobs = settings.jobs or -1
    check_percentages(returns, settings)
    periods = periods_to_replay(returns, weights, settings)

    record = partial(records_of, returns, None, list(weights), levels)
    fitting = Job(partial(risk_model(returns, None).fit, returns), "the fit")
    testing = Job(partial(record, crashes=len(weights) > 1), "the record")
    together([fitting, testing], n_jobs)
    model = fitting.result()
    records = testing.result()

    forecasting = Job(
        partial(_forecasts, model, weights, len(returns), settings), "the forecasts"
    )
    splitting = Job(partial(_assets, model, holdings, settings), "the holdings")
    stresses = [
        Job(partial(simulate_stress, model, weights, given, settings), "a stress")
        for given in holdings.stresses
    ]
    together([forecasting, splitting, *stresses], n_jobs)
    forecasts = forecasting.result()
    assets = splitting.result()
    past = _past(records)
    first_record = records[0] if records else None
    return Portfolio(
        n_obs=len(returns),
        start=format_label(returns.index[0]),
        end=format_label(returns.index[-1]),
        n_unmatched=holdings.n_unmatched,
        n_filled=holdings.n_filled,
        step=_step(returns.index),
        book=holdings.book,
        short_histories=holdings.short_histories,
        has_return=returns.notna(),
        risk=as_risk(returns, list(weights), None, forecasts, first_record),
        forecasts=forecasts,
        standing=_standing(model, weights, levels[-1], past),
        records=tuple(map(counts_of, records)),
        past=past,
        stresses=tuple(stress.result() for stress in stresses),
        replays=replays(model, weights, returns, periods),
        split_level=levels[0],
        assets=assets,
        dependence=_dependence(
            model, returns, assets["contribution"], records, settings
        ),
    )
