"""Which model gives the risk figures, and the figures that are read off it."""

from collections.abc import Sequence

from skcopula import CopulaGarch, PooledCopula
from skcopula._typing import FloatArray
from skcopula.app.inputs import Margins
from skcopula.app.results import Measure, PastForecasts
from skcopula.core import Model, warn
from skcopula.core.tables import format_label
from skcopula.risk import (
    RiskEstimate,
    TrackRecord,
    expected_shortfall,
    join_margins,
    portfolio_losses,
    track_record,
    value_at_risk,
)

LEVELS = 0.95, 0.99
#: The margins' tails, and a calibration, need so many rows.
FEWEST_ROWS = 100


def market_of(margins: Margins, fitted: Model, calibrate: bool) -> CopulaGarch | None:
    """Join a fitted copula to the margins, if they have enough rows."""
    try:
        return join_margins(margins.filter, margins.residuals, fitted, calibrate)
    except ValueError:
        warn(
            "There are no risk figures: a tail of the margins needs "
            f"{FEWEST_ROWS} rows or more."
        )
        return None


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


def past_forecasts(record: TrackRecord | None) -> PastForecasts | None:
    """Return the counts of a record."""
    if record is None:
        return None
    return PastForecasts(
        level=record.level,
        start=format_label(record.forecasts.index[0]),
        forecasts=len(record.forecasts),
        exceedances=record.exceedances,
        expected=round(len(record.forecasts) * (1 - record.level), 9),
        pvalue=record.pvalue,
        fits=record.n_fits,
    )


def _named(
    estimates: Sequence[tuple[RiskEstimate, RiskEstimate]],
) -> list[Measure]:
    """Name a value at risk and a shortfall at each of the `LEVELS`."""
    return [
        Measure(f"{name}, {level:.0%}", *estimate)
        for level, pair in zip(LEVELS, estimates, strict=True)
        for name, estimate in zip(
            ("value at risk", "expected shortfall"), pair, strict=True
        )
    ]


def simulated_measures(losses: FloatArray) -> list[Measure]:
    """Return the value at risk and the shortfall of simulated losses."""
    return _named(
        [
            (
                value_at_risk(losses, x).estimate(),
                expected_shortfall(losses, x).estimate(),
            )
            for x in LEVELS
        ]
    )


def portfolio_measures(
    model: CopulaGarch, weights: Sequence[float], seed: int
) -> list[Measure]:
    """Return the value at risk and the shortfall of one step."""
    if model.calibrate:
        return _named(
            [
                (model.value_at_risk(weights, x), model.expected_shortfall(weights, x))
                for x in LEVELS
            ]
        )
    return simulated_measures(portfolio_losses(model, weights, seed))


def pair_measures(
    model: CopulaGarch | None, weights: Sequence[float], seed: int
) -> tuple[Measure, ...]:
    """Return all the risk figures of a pair, which with no model are none."""
    if model is None:
        return ()
    names = model.forecast_.index
    figures = portfolio_measures(model, weights, seed)
    for given in (0, 1):
        name = f"CoVaR of {names[1 - given]} given {names[given]}, 95%"
        figures.append(Measure(name, *model.covar(0.95, given=given)))
    loss = float(f"{2 * model.forecast_['volatility'].mean():.1g}")
    name = f"chance that both lose over {loss:g}"
    return (*figures, Measure(name, *model.joint_loss_probability(loss)))
