"""Which model gives the risk figures, and the figures that are read off it.

No other part of the analysis imports `skcopula.risk`.
"""

from collections.abc import Sequence
from functools import partial

import pandas as pd
from sklearn.base import clone

from skcopula import CopulaGarch, LocalCopula, PooledCopula, RiskForecaster
from skcopula.app.analysis._jobs import Job
from skcopula.app.inputs import Prepared, Settings
from skcopula.app.results import SPLIT_LEVEL, Measure, PastForecasts, Risk, Stress
from skcopula.core import Model, collecting, name_of, warn
from skcopula.core.tables import format_label
from skcopula.inference.verdicts import MASS
from skcopula.local import BaseLocalCopula
from skcopula.risk import (
    Losses,
    RiskModel,
    TrackRecord,
    crash_shares,
    holds_fractions,
    scenario,
    track_record,
)

LEVELS = 0.95, 0.99
#: The margins' tails, and a calibration, need so many rows.
FEWEST_ROWS = 100


def risk_model(returns: pd.DataFrame, chosen: Model | None) -> RiskModel:
    """Return the model of some returns' risk, unfitted, with any chosen copula.

    Returns in percent, or profits in money, do not compound, so theirs is linear.
    """
    if holds_fractions(returns):
        return RiskForecaster(chosen)
    return CopulaGarch(chosen or PooledCopula(), calibrate=True)


def record_of(
    returns: pd.DataFrame, chosen: Model | None, weights: Sequence[float]
) -> TrackRecord | None:
    """Test the risk model on rows that it has not seen."""
    try:
        return track_record(risk_model(returns, chosen), returns, weights)
    except (ValueError, ArithmeticError) as error:
        warn(f"The risk model has no record. {error}")
        return None


def _counts(record: TrackRecord) -> PastForecasts:
    """Return the counts of a record."""
    return PastForecasts(
        level=record.level,
        start=format_label(record.forecasts.index[0]),
        forecasts=len(record.forecasts),
        exceedances=record.exceedances,
        expected=round(len(record.forecasts) * (1 - record.level), 9),
        pvalue=record.pvalue,
        fits=1,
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
        record=None if record is None else _counts(record),
        in_money=holds_fractions(returns),
    )


def measures_of(losses: Losses) -> list[Measure]:
    """Return the value at risk and the expected shortfall at each level."""
    figures = []
    for level in LEVELS:
        shortfall = losses.expected_shortfall(level)
        figures += [
            Measure(f"value at risk, {level:.0%}", *losses.value_at_risk(level)),
            Measure(f"expected shortfall, {level:.0%}", *shortfall),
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
    figures = measures_of(model.portfolio_losses(settings.pair_weights))
    for given in (0, 1):
        name = f"CoVaR of {names[1 - given]} given {names[given]}, 95%"
        figures.append(Measure(name, *model.covar(0.95, given=given)))
    # Two volatilities, rounded to one digit.
    loss = float(f"{2 * model.forecast_['volatility'].mean():.1g}")
    name = f"chance that both lose over {loss:g}"
    return [*figures, Measure(name, *model.joint_loss_probability(loss))]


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
    record = partial(record_of, returns, unfitted, settings.pair_weights)
    return Job(figures), Job(record)


def asset_risks(model: RiskModel, weights: pd.Series, seed: int) -> pd.DataFrame:
    """Tabulate what each holding adds to the risk."""
    amounts = weights.to_numpy()
    parts = model.risk_contributions(amounts, SPLIT_LEVEL)
    columns = {
        "weight": weights,
        "volatility": model.forecast_["volatility"],
        "contribution": parts,
        "crash_share": crash_shares(model, amounts, MASS, seed),
    }
    return pd.DataFrame(columns).rename_axis("asset")


def simulate_stress(
    model: RiskModel, weights: pd.Series, given: dict[str, float], seed: int
) -> Stress:
    """Simulate one scenario."""
    found = scenario(model, weights.to_numpy(), given, seed)
    mean_loss = Measure("mean loss", *found.mean_loss)
    figures = (mean_loss, *measures_of(found.losses))
    means = dict(zip(weights.index, found.mean_returns.tolist(), strict=True))
    return Stress(given, figures, means | given)
