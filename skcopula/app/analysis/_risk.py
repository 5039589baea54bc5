"""Which model gives the risk figures, and the figures that are read off it.

No other part of the analysis imports `skcopula.risk`.
"""

from collections.abc import Sequence
from functools import partial

import pandas as pd
from sklearn.base import clone

from skcopula import CopulaGarch, LocalCopula, PooledCopula
from skcopula._typing import FloatArray
from skcopula.app.analysis._jobs import Job
from skcopula.app.inputs import Margins, Prepared, Settings
from skcopula.app.results import SPLIT_LEVEL, Measure, PastForecasts, Risk, Stress
from skcopula.core import Model, name_of, warn
from skcopula.core.tables import format_label
from skcopula.inference.verdicts import MASS
from skcopula.local import BaseLocalCopula
from skcopula.risk import (
    RiskEstimate,
    TrackRecord,
    crash_shares,
    expected_shortfall,
    join_margins,
    portfolio_losses,
    scenario,
    track_record,
    value_at_risk,
)

LEVELS = 0.95, 0.99
#: The margins' tails, and a calibration, need so many rows.
FEWEST_ROWS = 100
_PATHS = 100_000


def risk_model(margins: Margins, fitted: Model, calibrate: bool) -> CopulaGarch:
    """Join a fitted copula to the fitted margins."""
    return join_margins(margins.filter, margins.residuals, fitted, calibrate)


def record_of(
    margins: Margins, chosen: Model | None, weights: Sequence[float], seed: int
) -> TrackRecord | None:
    """Test a chosen copula, or else the calibrated pool, on rows it has not seen."""
    model = CopulaGarch(chosen or PooledCopula(), calibrate=chosen is None)
    try:
        return track_record(model, margins.returns, weights, seed)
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
        fits=record.n_fits,
    )


def as_risk(
    weights: Sequence[float],
    chosen: Model | None,
    figures: Sequence[Measure],
    record: TrackRecord | None,
) -> Risk:
    """Gather the results of a chosen copula, or else of the calibrated pool."""
    name = name_of(chosen or PooledCopula())
    counts = None if record is None else _counts(record)
    return Risk(tuple(weights), name, tuple(figures), chosen is None, counts)


def _named(level: float, var: RiskEstimate, shortfall: RiskEstimate) -> list[Measure]:
    """Name the value at risk and the expected shortfall of one level."""
    return [
        Measure(f"value at risk, {level:.0%}", *var),
        Measure(f"expected shortfall, {level:.0%}", *shortfall),
    ]


def _simulated_measures(losses: FloatArray) -> list[Measure]:
    """Return the value at risk and the shortfall of simulated losses."""
    figures = []
    for level in LEVELS:
        var = value_at_risk(losses, level).estimate()
        figures += _named(level, var, expected_shortfall(losses, level).estimate())
    return figures


def portfolio_measures(
    model: CopulaGarch, weights: Sequence[float], seed: int
) -> list[Measure]:
    """Return the value at risk and the shortfall of one step."""
    if not model.calibrate:
        return _simulated_measures(portfolio_losses(model, weights, seed))
    figures = []
    for level in LEVELS:
        var = model.value_at_risk(weights, level)
        figures += _named(level, var, model.expected_shortfall(weights, level))
    return figures


def _pair_measures(
    margins: Margins, chosen: Model | None, scores: pd.DataFrame, settings: Settings
) -> list[Measure]:
    """Return all the risk figures of a pair, which with too few rows are none."""
    copula = chosen or PooledCopula()
    if chosen is None and len(scores) >= FEWEST_ROWS:
        copula.fit(scores)
    try:
        model = risk_model(margins, copula, calibrate=chosen is None)
    except ValueError:
        warn(
            "There are no risk figures: a tail of the margins needs "
            f"{FEWEST_ROWS} rows or more."
        )
        return []
    names = model.forecast_.index
    figures = portfolio_measures(model, settings.pair_weights, settings.seed)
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

    They are those of a chosen, fitted copula, or else of the calibrated pool.
    """
    margins = data.margins
    if margins is None:
        return Job(list), Job(lambda: None)
    unfitted = chosen and clone(chosen)
    if isinstance(chosen, BaseLocalCopula):
        width = getattr(chosen, "bandwidth_", None) or chosen.bandwidth
        unfitted = LocalCopula(chosen.estimator, bandwidth=width)
    figures = partial(_pair_measures, margins, chosen, data.scores, settings)
    record = partial(record_of, margins, unfitted, settings.pair_weights, settings.seed)
    return Job(figures), Job(record)


def asset_risks(model: CopulaGarch, weights: pd.Series, seed: int) -> pd.DataFrame:
    """Tabulate what each holding adds to the risk."""
    amounts = weights.to_numpy()
    parts = model.risk_contributions(
        amounts, SPLIT_LEVEL, n_paths=_PATHS, random_state=seed
    )
    columns = {
        "weight": weights,
        "volatility": model.forecast_["volatility"],
        "contribution": parts,
        "crash_share": crash_shares(model, amounts, MASS, seed),
    }
    return pd.DataFrame(columns).rename_axis("asset")


def simulate_stress(
    model: CopulaGarch, weights: pd.Series, given: dict[str, float], seed: int
) -> Stress:
    """Simulate one scenario."""
    found = scenario(model, weights.to_numpy(), given, seed)
    mean_loss = Measure("mean loss", *found.mean_loss)
    figures = (mean_loss, *_simulated_measures(found.losses))
    means = dict(zip(weights.index, found.mean_returns.tolist(), strict=True))
    return Stress(given, figures, means | given)
