"""What would hurt a portfolio: the stresses, and the replays of past periods."""

from collections.abc import Sequence

import pandas as pd

from skcopula import RiskForecaster
from skcopula.app.analysis._risk import measures_of
from skcopula.app.inputs import Settings, is_absent
from skcopula.app.results import Measure, Replay, Stress
from skcopula.core import collecting, warn
from skcopula.core.tables import format_label
from skcopula.prices import listing
from skcopula.risk import RiskModel, holds_fractions, scenario, worst_fortnights

_WORST_FORTNIGHTS = 3


def check_percentages(returns: pd.DataFrame, settings: Settings) -> None:
    """Refuse a stress in percent of a price, if the returns are in another unit."""
    if settings.has_percentages and not holds_fractions(returns):
        raise ValueError(
            "These returns are not fractions, so --stress must be in the unit of the "
            "returns, with no %."
        )


def simulate_stress(
    model: RiskModel, weights: pd.Series, given: dict[str, float], settings: Settings
) -> Stress:
    """Simulate one scenario."""
    levels = settings.level
    found = scenario(model, weights.to_numpy(), given, levels[-1], settings.seed)
    mean_loss = Measure("mean loss", *found.mean_loss)
    figures = (mean_loss, *measures_of(found.losses, levels))
    means = dict(zip(weights.index, found.mean_returns.tolist(), strict=True))
    return Stress(given, figures, means | given)


def _rows_between(times: pd.Index, start: str, end: str) -> slice:
    """Return the rows of a period that was asked for, with both of its ends."""
    first = format_label(times[0])
    last = format_label(times[-1])
    remedy = f"The returns run from {first} to {last}: give a period within those."
    try:
        if pd.api.types.is_numeric_dtype(times):
            rows = slice(*times.slice_locs(float(start), float(end)))
        else:
            rows = slice(*times.slice_locs(start, end))
    except (KeyError, TypeError, ValueError):
        raise ValueError(
            f"--replay {start}:{end} is not two times of the data. {remedy}"
        ) from None
    if rows.start >= rows.stop:
        raise ValueError(
            f"--replay {start}:{end} holds no return, or runs backward. {remedy}"
        )
    if rows.start == 0 and start < first[: len(start)]:
        warn(f"The replay from {start} starts only with the first return, of {first}.")
    return rows


def periods_to_replay(
    returns: pd.DataFrame, weights: pd.Series, settings: Settings
) -> list[slice]:
    """Return the rows of each period that was asked for, or of the worst ones."""
    if settings.replay:
        return [_rows_between(returns.index, *period) for period in settings.replay]
    compound = holds_fractions(returns)
    amounts = weights.to_numpy()
    return worst_fortnights(returns, amounts, _WORST_FORTNIGHTS, compound=compound)


def _replay(model: RiskModel, weights: pd.Series, period: pd.DataFrame) -> Replay:
    """Hold the portfolio through the returns of a past period."""
    times = period.index
    start = format_label(times[0])
    end = format_label(times[-1])
    if isinstance(model, RiskForecaster):
        # Messages repeat the ends as they are given.
        are_dates = isinstance(times, pd.DatetimeIndex) and times.is_normalized
        ends = (start, end) if are_dates else (times[0], times[-1])
        losses = model.replay(weights.to_numpy(), *ends).to_numpy()
    else:
        losses = -weights.to_numpy() * period.sum().to_numpy()
    by_asset = dict(zip(weights.index, losses.tolist(), strict=True))
    return Replay(start, end, len(period), float(losses.sum()), by_asset)


def replays(
    model: RiskModel,
    weights: pd.Series,
    returns: pd.DataFrame,
    periods: Sequence[slice],
) -> tuple[Replay, ...]:
    """Replay each period, with one warning for all the holdings that lacked prices."""
    with collecting():
        found = tuple(_replay(model, weights, returns.iloc[rows]) for rows in periods)
    absent = is_absent(returns) & (weights != 0).to_numpy()
    names = [name for rows in periods for name in returns.columns[absent[rows].any(0)]]
    if lacking := list(dict.fromkeys(names)):
        warn(
            f"{len(lacking)} of the holdings had no prices for some of a replay, and "
            f"there take the mean return of the other assets: {listing(lacking)}."
        )
    return found
