"""The upper tail of a portfolio's past ratios of loss to forecast volatility."""

from collections.abc import Callable

import numpy as np

from skcopula._typing import FloatArray
from skcopula.risk._pareto import FEWEST_EXCESSES, ParetoTail, fit_tail

# A Pareto tail is fitted to the ratios beyond the first level, and used past the next.
_FITTED_FROM = 0.9
_PARETO_FROM = 0.95


class RatioLaw:
    """The law of some ratios, of shape (n_rows,), as one quantile function.

    Up to 95% it interpolates the sorted ratios, so that a new one passes a quantile
    exactly as often as it should. From there a generalised Pareto law of the worst
    tenth carries on, so that a level of 99% does not rest on five days.
    """

    def __init__(
        self, ratios: FloatArray, fit: Callable[[FloatArray], ParetoTail] = fit_tail
    ):
        self._fit = fit
        self._sorted = np.sort(ratios)
        self._levels = np.arange(1, len(ratios) + 1) / (len(ratios) + 1)

    def _sample_quantile(self, level: float | FloatArray) -> FloatArray:
        return np.asarray(np.interp(level, self._levels, self._sorted))

    def _pareto(self) -> ParetoTail | None:
        """Return the law of the excesses over the 95% quantile, if it can be fitted."""
        threshold, start = self._sample_quantile(np.r_[_FITTED_FROM, _PARETO_FROM])
        excesses = self._sorted[self._sorted > threshold] - threshold
        if len(excesses) < FEWEST_EXCESSES:
            return None
        return self._fit(excesses).beyond(start - threshold)

    def _integral(self, low: float, high: float) -> float:
        """Integrate the sample's quantile function between two levels."""
        inner = self._levels[(low < self._levels) & (self._levels < high)]
        levels = np.r_[low, inner, high]
        return float(np.trapezoid(self._sample_quantile(levels), levels))

    def _pareto_quantile(self, tail: ParetoTail, level: float) -> tuple[float, float]:
        """Return a quantile beyond 95%, and the mean excess over it."""
        excess = float(tail.excess(np.array((1 - level) / (1 - _PARETO_FROM))))
        start = float(self._sample_quantile(_PARETO_FROM))
        return start + excess, tail.beyond(excess).mean

    def quantile(self, level: float) -> float:
        """Return the ratio that is passed with the chance 1 - ``level``."""
        tail = self._pareto() if level > _PARETO_FROM else None
        if tail is None:
            return float(self._sample_quantile(level))
        return self._pareto_quantile(tail, level)[0]

    def shortfall(self, level: float) -> float:
        """Return the mean of the quantiles at all higher levels."""
        tail = self._pareto()
        if tail is None:
            return self._integral(level, 1.0) / (1 - level)
        start = max(level, _PARETO_FROM)
        beyond = (1 - start) * sum(self._pareto_quantile(tail, start))
        return (self._integral(level, start) + beyond) / (1 - level)

    def smoothed(self) -> "RatioLaw":
        """Return the law in which the k-th worst ratio is a mean of its neighbours.

        Their weights fall to zero k / 2 places away. No figure of that law hangs on the
        one day that lies at a quantile, so its slopes in the weights are steady.
        """
        worst_first = self._sorted[::-1]
        return RatioLaw(_moving_mean(_moving_mean(worst_first)), self._fit)


def _moving_mean(values: FloatArray) -> FloatArray:
    """Return the mean of the k-th value and its neighbours within k / 4 places."""
    places = np.arange(len(values))
    reach = np.minimum((places + 1) // 4, places[::-1])
    sums = np.r_[0.0, values.cumsum()]
    return (sums[places + reach + 1] - sums[places - reach]) / (2 * reach + 1)
