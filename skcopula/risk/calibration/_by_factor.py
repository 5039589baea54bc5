"""The calibration of `RiskForecaster`, whose losses are those of holdings in money.

A portfolio's volatility comes from its assets', from one market factor, and from its
own past losses, by `_kernels.recursions.portfolio_volatility`. No day needs a matrix.
"""

from typing import NamedTuple, Self

import numpy as np

from skcopula._kernels.recursions.portfolio_volatility import (
    assets_forecasts,
    portfolio_volatilities,
)
from skcopula._typing import FloatArray
from skcopula.core import CopulaState
from skcopula.risk._pareto import fit_tail_by_moments
from skcopula.risk._proxies import Proxies
from skcopula.risk.calibration._calibration import Calibration, NextLoss, Rows
from skcopula.risk.calibration._ratios import RatioLaw

# A volatility runs through so many of the latest rows, and the ratios are the last few.
_WINDOW = 2000
_RATIOS = 1500
# The first rows of a history have too little past for a ratio.
_WARM_UP = 20
# An autocorrelation counts from so many standard errors on.
_CLEAR = 3.0


def _damped_residuals(rows: Rows) -> FloatArray:
    """Return residuals in which no single jump can count for much."""
    z = (rows.returns - rows.means) / rows.volatilities
    return z / np.sqrt(1 + z * z / 8)


def _completed(rows: Rows, proxies: Proxies) -> Rows:
    """Return rows in which each missing return is a proxy for it."""
    missing = np.isnan(rows.returns)
    if not missing.any():
        return rows
    residuals = (rows.returns - rows.means) / rows.volatilities
    drawn = rows.means + rows.volatilities * proxies.complete(residuals, rows.returns)
    return rows._replace(returns=np.where(missing, drawn, rows.returns))


class MarketFactor(NamedTuple):
    """The first principal component of the residuals, and what a day says of it."""

    scales: FloatArray  #: of the damped residuals, of shape (n_assets,)
    direction: FloatArray  #: the eigenvector, of the same shape
    eigenvalue: float
    #: How far the assets' mean log variance rises, for a unit of the factor.
    leverage: float = 0.0
    mean_spread: float = 0.0

    @classmethod
    def fit(cls, rows: Rows) -> "MarketFactor":
        """Estimate all of these from the training rows."""
        residuals = _damped_residuals(rows)
        correlations = np.atleast_2d(np.corrcoef(residuals.T))
        eigenvalues, eigenvectors = np.linalg.eigh(correlations)
        direction = eigenvectors[:, -1].copy()
        factor = cls(residuals.std(axis=0), direction, float(eigenvalues[-1]), 1.0)
        values, spreads = factor.signals(rows).T
        rises = 2 * np.diff(np.log(rows.volatilities), axis=0).mean(axis=1)
        leverage = float(np.polyfit(values[:-1], rises, 1)[0])
        return factor._replace(leverage=leverage, mean_spread=float(spreads.mean()))

    def signals(self, rows: Rows) -> FloatArray:
        """Return what each row's market move adds to log variances, and its spread.

        The shape is (n_rows, 2). The spread is the log of the mean square that the
        factor leaves, and is 0 on a day when nothing moved.
        """
        residuals = _damped_residuals(rows) / self.scales
        along = residuals @ self.direction
        left = np.maximum((residuals**2).sum(axis=1) - along**2, 0)
        usually_left = max(len(self.scales) - self.eigenvalue, 1e-9)
        spreads = np.log(left / usually_left + 0.1) - self.mean_spread
        variance_rises = self.leverage * along / np.sqrt(self.eigenvalue)
        return np.column_stack([variance_rises, spreads * rows.returns.any(axis=1)])


class FactorErrors(NamedTuple):
    """The `Errors` of holdings that are bought and held."""

    factor: MarketFactor
    proxies: Proxies
    gains: FloatArray  #: simple returns or their proxies, (n_rows, n_assets)
    volatilities: FloatArray  #: of the same shape
    signals: FloatArray  #: of shape (n_rows, 2)

    @classmethod
    def fit(cls, rows: Rows) -> "FactorErrors":
        """Return the window that ends with the training rows."""
        proxies = Proxies.fit((rows.returns - rows.means) / rows.volatilities)
        rows = _completed(rows, proxies)
        factor = MarketFactor.fit(rows)
        arrays = np.expm1(rows.returns), rows.volatilities, factor.signals(rows)
        latest = (np.ascontiguousarray(x[-_WINDOW:]) for x in arrays)
        return cls(factor, proxies, *latest)

    def of(self, rows: Rows, copula: CopulaState) -> Self:
        """Return the same of other rows."""
        rows = _completed(rows, self.proxies)
        return self._replace(
            gains=np.expm1(rows.returns),
            volatilities=np.ascontiguousarray(rows.volatilities),
            signals=self.factor.signals(rows),
        )

    def then(self, later: Self) -> Self:
        """Return the window that ends with some later rows."""
        pairs = zip(self[2:], later[2:], strict=True)
        arrays = (np.concatenate(pair)[-_WINDOW:] for pair in pairs)
        return type(self)(self.factor, self.proxies, *arrays)

    def calibration(self, ahead: Self, weights: FloatArray) -> Calibration:
        """Return one portfolio's part of these rows, and of the rows ahead."""
        return _FactorCalibration(self, ahead, weights)

    def portfolio(self, weights: FloatArray) -> FloatArray:
        """Return three series: a portfolio's loss, and both `assets_forecasts`."""
        factor = self.factor
        forecasts = assets_forecasts(
            self.volatilities,
            self.signals,
            factor.direction,
            factor.eigenvalue,
            weights,
        )
        return np.vstack([self.gains @ -weights, forecasts])


def _clear_autocorrelation(ratios: FloatArray) -> float:
    """Return the first autocorrelation of some ratios, less what chance can explain.

    Markets that close at different hours give one, as news reaches some a row late.
    """
    damped = np.tanh(ratios / 3)
    damped -= damped.mean()
    estimate = float(damped[1:] @ damped[:-1] / max(damped @ damped, 1e-300))
    by_chance = _CLEAR**2 / len(ratios)
    return estimate - by_chance / estimate if estimate**2 > by_chance else 0.0


class _FactorCalibration(Calibration):
    def __init__(self, past: FactorErrors, ahead: FactorErrors, weights: FloatArray):
        self.weights = weights
        self._past = past
        self._ahead = ahead
        # The series are of a portfolio of size 1, so that no power of them overflows.
        self._gross = float(np.abs(weights).sum())
        shares = weights / (self._gross or 1.0)
        self._series = np.hstack([past.portfolio(shares), ahead.portfolio(shares)])

    def forecast(self, row: int = 0) -> NextLoss:
        last = len(self._past.gains) + row
        window = self._series[:, max(last - _WINDOW, 0) : last + 1]
        losses, log_variances, pushes = window
        volatilities = portfolio_volatilities(losses, log_variances, pushes)
        ratios = losses[:-1] / np.maximum(volatilities[:-1], 1e-300)
        # Zeros before the first move pad a short history, and are no calm days.
        ratios = ratios[np.argmax(ratios != 0) :]
        ratios = ratios[min(_WARM_UP, len(ratios) // 2) :][-_RATIOS:]
        law = RatioLaw(ratios, fit_tail_by_moments).smoothed()
        return NextLoss(
            mean=0.0,
            volatility=self._gross * float(volatilities[-1]),
            ratios=law,
            smooth_ratios=law,
            # Only a short can lose more than is held.
            ceiling=self._gross if self.weights.min() >= 0 else np.inf,
            autocorrelation=_clear_autocorrelation(ratios),
        )

    def _with_scaled(self, asset: int, factor: float) -> NextLoss:
        weights = self.weights.copy()
        weights[asset] *= factor
        return _FactorCalibration(self._past, self._ahead, weights).forecast()
