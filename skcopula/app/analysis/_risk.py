"""Which model gives the risk figures, and the figures that are read off it."""

from collections.abc import Sequence
from functools import partial

import pandas as pd
from sklearn.base import clone

from skcopula import (
    CopulaGarch,
    GaussianCopula,
    LocalCopula,
    PooledCopula,
    RiskForecaster,
)
from skcopula.app.analysis._jobs import Job
from skcopula.app.inputs import Prepared, Settings
from skcopula.app.results import Measure, PastForecasts, Risk
from skcopula.core import Model, collecting, name_of, warn
from skcopula.core.tables import format_label
from skcopula.local import BaseLocalCopula
from skcopula.risk import (
    Losses,
    RiskModel,
    TrackRecord,
    affordable_paths,
    holds_fractions,
    track_records,
)

_PAIR_RECORD_LEVEL = 0.95
#: The margins' tails, and a calibration, need so many rows.
FEWEST_ROWS = 100


def risk_model(returns: pd.DataFrame, chosen: Model | None) -> RiskModel:
    """Return the model of some returns' risk, unfitted, with any chosen copula.

    Returns in percent, or profits in money, do not compound, so theirs is linear.
    """
    if holds_fractions(returns):
        return RiskForecaster(chosen)
    return CopulaGarch(chosen or PooledCopula(), calibrate=True)


def records_of(
    returns: pd.DataFrame,
    chosen: Model | None,
    weights: Sequence[float],
    levels: Sequence[float],
    crashes: bool = False,
) -> list[TrackRecord]:
    """Test the risk model on rows that it has not seen, at each level."""
    model = risk_model(returns, chosen)
    try:
        return track_records(model, returns, weights, levels, crashes=crashes)
    except (ValueError, ArithmeticError) as error:
        warn(f"The risk model has no record. {error}")
        return []


def counts_of(record: TrackRecord) -> PastForecasts:
    """Return the counts of a record."""
    return PastForecasts(
        level=record.level,
        start=format_label(record.forecasts.index[0]),
        forecasts=len(record.forecasts),
        exceedances=record.exceedances,
        expected=round(len(record.forecasts) * (1 - record.level), 9),
        pvalue=record.pvalue,
        fits=1,
        usual_exceedances=record.usual_exceedances,
    )


def as_risk(
    returns: pd.DataFrame,
    weights: Sequence[float],
    chosen: Model | None,
    figures: Sequence[Measure],
    record: TrackRecord | None,
) -> Risk:
    """Gather the results of a chosen copula, or else of the pool."""
    return Risk(
        weights=tuple(weights),
        copula=name_of(chosen or PooledCopula()),
        figures=tuple(figures),
        calibrated=True,
        record=None if record is None else counts_of(record),
        in_money=holds_fractions(returns),
    )


def losses_over(
    model: RiskModel, weights: Sequence[float], horizon: int, settings: Settings
) -> Losses:
    """Return the law of the loss over some steps, for all the levels asked for."""
    n_paths = affordable_paths(len(weights), settings.level[-1], horizon)
    return model.portfolio_losses(weights, horizon, n_paths, settings.seed)


def measures_of(
    losses: Losses, levels: Sequence[float], horizon: int = 1
) -> list[Measure]:
    """Return the value at risk and then the expected shortfall, at each level."""
    figures = []
    for level in levels:
        scope = f"{100 * level:g}%" + (f", {horizon} steps" if horizon > 1 else "")
        figures += [
            Measure(f"value at risk, {scope}", *losses.value_at_risk(level)),
            Measure(f"expected shortfall, {scope}", *losses.expected_shortfall(level)),
        ]
    return figures


def _pair_measures(
    returns: pd.DataFrame, chosen: Model | None, settings: Settings
) -> list[Measure]:
    """Return all the risk figures of a pair, which with too few rows are none."""
    if len(returns) < FEWEST_ROWS:
        warn(f"There are no risk figures: they need {FEWEST_ROWS} rows or more.")
        return []
    try:
        with collecting():  # The other fits warn of the same data.
            model = risk_model(returns, chosen).fit(returns)
    except ValueError as error:
        warn(f"There are no risk figures. {error}")
        return []
    names = model.forecast_.index
    figures = []
    for horizon in settings.horizon:
        losses = losses_over(model, settings.pair_weights, horizon, settings)
        figures += measures_of(losses, settings.level, horizon)
    for given in (0, 1):
        name = f"CoVaR of {names[1 - given]} given {names[given]}, 95%"
        figures.append(Measure(name, *model.covar(0.95, given=given)))
    # Two volatilities, rounded to one digit.
    loss = float(f"{2 * model.forecast_['volatility'].mean():.1g}")
    name = f"chance that both lose over {loss:g}"
    return [*figures, Measure(name, *model.joint_loss_probability(loss))]


def _pair_record(
    returns: pd.DataFrame, chosen: Model | None, weights: Sequence[float]
) -> TrackRecord | None:
    """Return a pair's one record, if it has the rows for it."""
    if holds_fractions(returns):
        # The forecaster's value at risk for one step is the same under any copula.
        chosen = GaussianCopula()
    records = records_of(returns, chosen, weights, [_PAIR_RECORD_LEVEL])
    return records[0] if records else None


def pair_risk_jobs(
    data: Prepared, settings: Settings, chosen: Model | None
) -> tuple[Job[list[Measure]], Job[TrackRecord | None]]:
    """Return the work on a pair's risk figures, and on their record.

    They are those of a chosen copula, or else of the pool.
    """
    margins = data.margins
    if margins is None or not settings.data.has_losses:
        return Job(list), Job(lambda: None)
    unfitted = chosen and clone(chosen)
    if isinstance(chosen, BaseLocalCopula):
        width = getattr(chosen, "bandwidth_", None) or chosen.bandwidth
        unfitted = LocalCopula(chosen.estimator, bandwidth=width)
    returns = margins.returns
    figures = partial(_pair_measures, returns, unfitted, settings)
    record = partial(_pair_record, returns, unfitted, settings.pair_weights)
    return Job(figures), Job(record)
