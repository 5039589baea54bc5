"""A portfolio's risk, corrected by its own past forecast errors.

Each past loss is divided by the volatility that the model had forecast for it. The tail
of those ratios, times today's volatility, is today's tail. The volatility only has to
move with the risk: whatever it gets wrong on average, the ratios take out.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from skcopula._typing import FloatArray
from skcopula.risk._ratios import RatioLaw

#: So many of the latest rows are used.
WINDOW = 500
# The forecast means are used if they explain this share of the variance of the losses.
_LEAST_EXPLAINED = 0.05
# A slope is taken over this share of a holding, to either side.
_TRIM = 0.005


class PortfolioPast(NamedTuple):
    """One portfolio's losses, and the mean and the variance forecast for each.

    Each has shape (n_rows,). The last row is the one to forecast, whose loss is unused.
    """

    losses: FloatArray
    means: FloatArray
    variances: FloatArray

    def up_to(self, row: int) -> "PortfolioPast":
        """Return the window from which one row is forecast."""
        return PortfolioPast(*(x[max(row - WINDOW, 0) : row + 1] for x in self))

    def centred(self) -> "PortfolioPast":
        """Return these rows with the mean loss for a forecast, unless theirs is better.

        The noise in two assets' ARMA means can be a large part of a hedge's volatility,
        and it does not show on the rows that they were fitted to.
        """
        return self if self.has_useful_means() else self.with_constant_mean()

    def has_useful_means(self) -> bool:
        """Say whether the forecast means explain enough of the losses."""
        losses = self.losses[:-1]
        unexplained = np.var(losses - self.means[:-1])
        return bool(unexplained <= (1 - _LEAST_EXPLAINED) * np.var(losses))

    def with_constant_mean(self) -> "PortfolioPast":
        """Return these rows with the mean loss in place of every forecast mean."""
        return self._replace(means=np.full(len(self.means), self.losses[:-1].mean()))

    def _ratios(self) -> RatioLaw:
        errors = self.losses[:-1] - self.means[:-1]
        return RatioLaw(errors / np.sqrt(self.variances[:-1]))

    def _loss_at(self, ratio: float) -> float:
        return float(self.means[-1] + np.sqrt(self.variances[-1]) * ratio)

    def mean(self) -> float:
        """Return the last row's mean loss."""
        return float(self.means[-1])

    def value_at_risk(self, level: float) -> float:
        """Return its value at risk."""
        return self._loss_at(self._ratios().quantile(level))

    def shortfall(self, level: float) -> float:
        """Return its expected shortfall."""
        ratios = self._ratios()
        smooth = ratios.smoothed().shortfall(level)
        return self._loss_at(max(smooth, ratios.quantile(level)))


class Errors(NamedTuple):
    """Some consecutive rows, and what was forecast for each, for any portfolio."""

    returns: FloatArray  #: of shape (n_rows, n_assets), as are the next two
    means: FloatArray
    deviations: FloatArray
    correlations: FloatArray  #: of shape (n_rows, n_assets, n_assets)

    def then(self, later: "Errors") -> "Errors":
        """Return the window that ends with some later rows."""
        pairs = zip(self, later, strict=True)
        return Errors(*(np.concatenate(pair)[-WINDOW:].copy() for pair in pairs))

    def holdings(self, weights: FloatArray) -> FloatArray:
        """Split a portfolio's past among its holdings.

        The result has shape (4, n_rows, n_assets). It holds each one's loss, its mean
        loss, its covariance with the whole portfolio, and its own variance.
        """
        exposures = weights * self.deviations
        covariances = exposures * (self.correlations @ exposures[..., None])[..., 0]
        losses = -weights * self.returns
        return np.array([losses, -weights * self.means, covariances, exposures**2])


class Calibration:
    """A portfolio's past errors by holding, followed by the rows to forecast."""

    def __init__(self, past: Errors, ahead: Errors, weights: FloatArray):
        parts = [errors.holdings(weights) for errors in (past, ahead)]
        self._holdings = np.concatenate(parts, axis=1)
        self._n_past = len(past.returns)
        losses, means, variances, own_variances = self._holdings.sum(axis=2)
        # Even a perfect hedge has errors of rounding, to divide by something.
        self._least_variances = 1e-12 * own_variances + 1e-300
        variances = np.maximum(variances, self._least_variances)
        self._whole = PortfolioPast(losses, means, variances)

    def before(self, row: int = 0) -> PortfolioPast:
        """Return the window from which one of the rows ahead is forecast."""
        return self._whole.up_to(self._n_past + row).centred()

    def _scaled(self, asset: int, change: float) -> PortfolioPast:
        """Return the first window, with one holding multiplied by 1 + ``change``."""
        loss, mean, covariance, variance = self._holdings[:, :, asset]
        variances = self._whole.variances + change * (
            2 * covariance + change * variance
        )
        scaled = PortfolioPast(
            self._whole.losses + change * loss,
            self._whole.means + change * mean,
            np.maximum(variances, self._least_variances),
        ).up_to(self._n_past)
        # Both sides of a slope are centred in the same way.
        if self._whole.up_to(self._n_past).has_useful_means():
            return scaled
        return scaled.with_constant_mean()

    def contributions(self, figure: Callable[[PortfolioPast], float]) -> FloatArray:
        """Return each weight times the slope in it of a figure of the first row ahead.

        A figure is proportional to the portfolio, so these add up to it by Euler's
        theorem. The little that the differences leave over is shared by their sizes.
        """
        parts = np.zeros(self._holdings.shape[2])
        for asset in np.flatnonzero(self._holdings[3, -1]).tolist():
            more = figure(self._scaled(asset, _TRIM))
            less = figure(self._scaled(asset, -_TRIM))
            parts[asset] = (more - less) / (2 * _TRIM)
        if not parts.any():
            return parts
        rest = figure(self.before()) - parts.sum()
        return parts + rest * np.abs(parts) / np.abs(parts).sum()
