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
from skcopula.risk.calibration._calibration import Calibration, NextLoss, Rows
from skcopula.risk.calibration._market import MarketFactor, completed
from skcopula.risk.calibration._ratios import RatioLaw

# A volatility runs through so many of the latest rows, and the ratios are the last few.
_WINDOW = 2000
_RATIOS = 1500
# The first rows of a history have too little past for a ratio.
_WARM_UP = 20
# An autocorrelation counts from so many standard errors on.
_CLEAR = 3.0


class FactorErrors(NamedTuple):
    """The `Errors` of holdings that are bought and held."""

    factor: MarketFactor
    gains: FloatArray  #: simple returns or their proxies, (n_rows, n_assets)
    volatilities: FloatArray  #: of the same shape
    signals: FloatArray  #: of shape (n_rows, 2)

    @classmethod
    def fit(cls, rows: Rows) -> "FactorErrors":
        """Return the window that ends with the training rows."""
        factor = MarketFactor.fit(rows)
        rows = completed(rows, factor.proxies)
        arrays = np.expm1(rows.returns), rows.volatilities, factor.signals.of(rows)
        return cls(factor, *(np.ascontiguousarray(x[-_WINDOW:]) for x in arrays))

    def of(self, rows: Rows, copula: CopulaState) -> Self:
        """Return the same of other rows."""
        rows = completed(rows, self.factor.proxies)
        return self._replace(
            gains=np.expm1(rows.returns),
            volatilities=np.ascontiguousarray(rows.volatilities),
            signals=self.factor.signals.of(rows),
        )

    def then(self, later: Self) -> Self:
        """Return the window that ends with some later rows."""
        pairs = zip(self[1:], later[1:], strict=True)
        arrays = (np.concatenate(pair)[-_WINDOW:] for pair in pairs)
        return type(self)(self.factor, *arrays)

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
