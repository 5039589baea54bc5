"""A portfolio's risk, corrected by its own past forecast errors.

Each past loss is divided by the spread that the model had forecast for it. The tail of
those ratios, times today's spread, is today's tail. The spread only has to move with
the risk: whatever it gets wrong on average, the ratios take out.
"""

from typing import NamedTuple

import numpy as np

from skcopula._typing import FloatArray
from skcopula.risk._residuals import fit_tail

#: So many of the latest rows are used.
WINDOW = 500
# The shares of the ratios that a Pareto tail is fitted to, and that it replaces.
_FITTED, _SMOOTHED = 0.1, 0.05
_FEWEST_EXCESSES = 10
# The forecast means are used if they explain this share of the variance of the losses.
_LEAST_EXPLAINED = 0.05


class Track(NamedTuple):
    """One portfolio's losses, and the mean and the spread forecast for each."""

    losses: FloatArray
    means: FloatArray
    spreads: FloatArray

    def calibrated(self, row: int, level: float) -> FloatArray:
        """Return a row's mean loss, value at risk and shortfall, from earlier rows."""
        losses, means, spreads = (x[max(row - WINDOW, 0) : row] for x in self)
        mean = self.means[row]
        # The noise in two assets' ARMA means can be a large part of a hedge's spread,
        # and it does not show on the rows that they were fitted to.
        if np.var(losses - means) > (1 - _LEAST_EXPLAINED) * np.var(losses):
            means = mean = losses.mean()
        tail = tail_of((losses - means) / spreads, level)
        return mean + self.spreads[row] * np.array([0, *tail])


class Errors(NamedTuple):
    """Some consecutive rows, and what was forecast for each, for any portfolio."""

    returns: FloatArray
    means: FloatArray
    deviations: FloatArray
    correlations: FloatArray

    def then(self, later: "Errors") -> "Errors":
        """Return the window that ends with some later rows."""
        pairs = zip(self, later, strict=True)
        return Errors(*(np.concatenate(pair)[-WINDOW:].copy() for pair in pairs))

    def track(self, later: "Errors", weights: FloatArray) -> Track:
        """Return one portfolio's part of these rows, and of some later ones."""
        parts = []
        for returns, means, deviations, correlations in self, later:
            exposures = weights * deviations
            variances = np.einsum("ti,tij,tj->t", exposures, correlations, exposures)
            # Even a perfect hedge has errors of rounding, to divide by something.
            least = 1e-12 * (exposures**2).sum(axis=1) + 1e-300
            spreads = np.sqrt(np.maximum(variances, least))
            parts.append([-returns @ weights, -means @ weights, spreads])
        return Track(*np.hstack(parts))


def tail_of(ratios: FloatArray, level: float) -> tuple[float, float]:
    """Return the quantile of some ratios, and their mean beyond it.

    Up to 95% these are the sample's own, whose quantile a new ratio passes exactly as
    often as it should. From there a generalised Pareto law of the worst tenth carries
    on, so that a level of 99% does not rest on five days.
    """
    levels = [1 - _FITTED, 1 - _SMOOTHED, level]
    threshold, quantile, own = np.quantile(ratios, levels, method="weibull")
    excesses = ratios[ratios > threshold] - threshold
    if level <= 1 - _SMOOTHED or len(excesses) < _FEWEST_EXCESSES:
        return own, own + np.maximum(ratios - own, 0).mean() / (1 - level)
    tail = fit_tail(excesses).beyond(quantile - threshold)
    excess = float(tail.excess(np.array((1 - level) / _SMOOTHED)))
    return quantile + excess, quantile + excess + tail.beyond(excess).mean
