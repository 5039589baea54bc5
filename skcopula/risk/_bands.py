"""How far a calibrated figure may be off, for having been read from so few rows."""

from typing import NamedTuple

import numpy as np

from skcopula.risk._estimate import RiskEstimate
from skcopula.risk._losses import Losses

_REPLICATES = 1000
_ENDS = 0.025, 0.975
_NORMAL_END = 1.96
# The chances of a larger loss, between which a quantile function is interpolated.
_SURVIVALS = np.geomspace(1e-6, 0.7, 60)


class Band(NamedTuple):
    """The ends of a 95% band, as multiples of a figure. NaN if it may be no loss."""

    low: float
    high: float

    def around(self, figure: RiskEstimate) -> tuple[float, float]:
        """Return the ends for a figure, widened by any Monte Carlo error."""
        value, std_error = figure
        distances = np.hypot(value * (np.array(self) - 1), _NORMAL_END * std_error)
        return float(value - distances[0]), float(value + distances[1])


def sampling_bands(losses: Losses, level: float, n_rows: int) -> tuple[Band, Band]:
    """Return the bands of one step's value at risk and of its expected shortfall.

    This is a parametric bootstrap. Histories of ``n_rows`` losses are drawn from the
    calibrated law, and each gives its own figures. The truth is taken to stand to our
    figure as ours does to those. Today's volatility counts as known.
    """
    quantiles = [losses.value_at_risk(1 - chance).value for chance in _SURVIVALS]
    log_survivals = -np.random.default_rng(0).exponential(size=(_REPLICATES, n_rows))
    drawn = np.interp(log_survivals, np.log(_SURVIVALS), quantiles)
    values_at_risk = np.quantile(drawn, level, axis=1, method="weibull")
    excesses = np.maximum(drawn - values_at_risk[:, None], 0)
    shortfalls = values_at_risk + excesses.mean(axis=1) / (1 - level)

    def band(figure: RiskEstimate, lowest: float, highest: float) -> Band:
        if lowest <= 0:
            return Band(np.nan, np.nan)
        return Band(min(figure.value / highest, 1.0), max(figure.value / lowest, 1.0))

    return (
        band(losses.value_at_risk(level), *np.quantile(values_at_risk, _ENDS)),
        band(losses.expected_shortfall(level), *np.quantile(shortfalls, _ENDS)),
    )
