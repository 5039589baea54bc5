"""The calibration of `CopulaGarch`, whose volatility is that of the model itself.

With e the weights times the assets' volatilities, and C the copula's correlations on
that day, a portfolio's variance is e'Ce. Its loss is minus the weighted returns.
"""

from typing import NamedTuple, Self

import numpy as np

from skcopula._typing import FloatArray
from skcopula.core import CopulaState
from skcopula.risk.calibration._calibration import Calibration, NextLoss, Rows
from skcopula.risk.calibration._ratios import RatioLaw

# So many of the latest rows are used.
_WINDOW = 500
# The forecast means are used if they explain this share of the variance of the losses.
_LEAST_EXPLAINED = 0.05


class CopulaErrors(NamedTuple):
    """The `Errors` of a model that gives each day's correlations."""

    returns: FloatArray  #: of shape (n_rows, n_assets), as are the next two
    means: FloatArray
    volatilities: FloatArray
    correlations: FloatArray  #: of shape (n_rows, n_assets, n_assets)

    @staticmethod
    def bytes_needed(n_rows: int, n_assets: int) -> float:
        """Estimate the memory of a window's matrices, and of one copy of them."""
        return 2 * 8.0 * min(n_rows, _WINDOW) * n_assets**2

    @classmethod
    def fit(cls, rows: Rows, copula: CopulaState) -> Self:
        """Return the window that ends with the training rows."""
        assert rows.scores is not None
        copula = copula.after_rows(rows.scores[:-_WINDOW])
        returns, means, volatilities = (x[-_WINDOW:] for x in rows[:3])
        return cls.of(
            Rows(returns, means, volatilities, rows.scores[-_WINDOW:]), copula
        )

    @classmethod
    def of(cls, rows: Rows, copula: CopulaState) -> Self:
        """Return some rows, before which the copula is in this state."""
        if rows.scores is None:
            correlations = copula.correlation()[None]
        else:
            correlations = copula.correlations(rows.scores)
        return cls(rows.returns, rows.means, rows.volatilities, correlations)

    def then(self, later: Self) -> Self:
        """Return the window that ends with some later rows."""
        pairs = zip(self, later, strict=True)
        return type(self)(*(np.concatenate(pair)[-_WINDOW:].copy() for pair in pairs))

    def calibration(self, ahead: Self, weights: FloatArray) -> Calibration:
        """Return one portfolio's part of these rows, and of the rows ahead."""
        holdings = np.hstack([_holdings(self, weights), _holdings(ahead, weights)])
        return _CopulaCalibration(holdings, len(self.returns), weights)


def _holdings(errors: CopulaErrors, weights: FloatArray) -> FloatArray:
    """Split a portfolio among its holdings, in the shape (4, n_rows, n_assets).

    Each has its loss, its mean loss, its covariance with the whole, and its variance.
    """
    exposures = weights * errors.volatilities
    covariances = exposures * (errors.correlations @ exposures[..., None])[..., 0]
    losses = -weights * errors.returns
    return np.array([losses, -weights * errors.means, covariances, exposures**2])


def _has_useful_means(window: FloatArray) -> bool:
    """Say whether the forecast means explain enough of the losses before the last row.

    The noise in two assets' ARMA means can be a large part of a hedge's volatility, and
    it does not show on the rows that they were fitted to.
    """
    losses, means = window[:2, :-1]
    return bool(np.var(losses - means) <= (1 - _LEAST_EXPLAINED) * np.var(losses))


def _next_loss(window: FloatArray, use_means: bool) -> NextLoss:
    """Return the law of the last row, from `_holdings` that are summed over assets."""
    losses, means, variances, own_variances = window
    if not use_means:
        means = np.full(len(means), losses[:-1].mean())
    # Even a perfect hedge has errors of rounding, to divide by something.
    volatilities = np.sqrt(np.maximum(variances, 1e-12 * own_variances + 1e-300))
    ratios = RatioLaw(((losses - means) / volatilities)[:-1])
    return NextLoss(
        float(means[-1]), float(volatilities[-1]), ratios, ratios.smoothed()
    )


class _CopulaCalibration(Calibration):
    def __init__(self, holdings: FloatArray, n_past: int, weights: FloatArray):
        self.weights = weights
        self._holdings = holdings
        self._portfolio = holdings.sum(axis=2)
        self._n_past = n_past

    def _window(self, row: int) -> slice:
        """Return the rows up to one of those ahead, which is included."""
        last = self._n_past + row
        return slice(max(last - _WINDOW, 0), last + 1)

    def forecast(self, row: int = 0) -> NextLoss:
        window = self._portfolio[:, self._window(row)]
        return _next_loss(window, _has_useful_means(window))

    def _with_scaled(self, asset: int, factor: float) -> NextLoss:
        window = self._portfolio[:, self._window(0)]
        loss, mean, covariance, variance = self._holdings[:, self._window(0), asset]
        change = factor - 1
        by_change = [loss, mean, 2 * covariance + change * variance, 0 * variance]
        # Both sides of a slope are centred in the same way.
        return _next_loss(
            window + change * np.array(by_change), _has_useful_means(window)
        )
