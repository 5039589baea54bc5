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
from skcopula.margins import rows_missed, steps_spanned
from skcopula.risk._pareto import fit_tail_by_moments
from skcopula.risk.calibration._calibration import Calibration, NextLoss, Rows
from skcopula.risk.calibration._market import MarketFactor, completed
from skcopula.risk.calibration._ratios import RatioLaw

# A volatility runs through so many of the latest rows, and the ratios are the last few.
_WINDOW = 2000
_RATIOS = 1500
# The first rows of a history have too little past for a ratio.
_WARM_UP = 20
# The share of days on which nothing moves is that of so many rows.
_LATE_ROWS = 100
# An autocorrelation counts from so many standard errors on.
_CLEAR = 3.0


class FactorErrors(NamedTuple):
    """The `Errors` of holdings that are bought and held."""

    factor: MarketFactor
    #: Simple returns over one step, or their proxies, of shape (n_rows, n_assets).
    gains: FloatArray
    volatilities: FloatArray  #: over one step, of the same shape
    signals: FloatArray  #: of shape (n_rows, 2)
    #: The `rows_missed` of the rows that were added last.
    missed: FloatArray

    @classmethod
    def fit(cls, rows: Rows) -> Self:
        """Return the window that ends with the training rows."""
        whole = cls._of(MarketFactor.fit(rows), rows, None)
        arrays = (x[-_WINDOW:].copy() for x in whole[1:])
        return cls(whole.factor, *arrays)

    @classmethod
    def _of(cls, factor: MarketFactor, rows: Rows, before: FloatArray | None) -> Self:
        """Return some rows, given how many each asset had missed before them."""
        missed = rows_missed(np.isnan(rows.returns), before)
        spans = np.sqrt(steps_spanned(missed[:-1]))
        rows = completed(rows, factor.proxies)
        gains = np.expm1(rows.returns / spans)
        volatilities = np.ascontiguousarray(rows.volatilities / spans)
        return cls(factor, gains, volatilities, factor.signals.of(rows), missed)

    def of(self, rows: Rows, copula: CopulaState) -> Self:
        """Return the same of the rows that follow."""
        return self._of(self.factor, rows, self.missed[-1])

    def then(self, later: Self) -> Self:
        """Return the window that ends with some later rows."""
        return later._replace(
            gains=np.vstack([self.gains, later.gains])[-_WINDOW:],
            volatilities=np.vstack([self.volatilities, later.volatilities])[-_WINDOW:],
            signals=np.vstack([self.signals, later.signals])[-_WINDOW:],
        )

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

    def catching_up(self, weights: FloatArray) -> FloatArray:
        """Return by what factor returns that span a closure widen each row's loss."""
        spans = np.sqrt(steps_spanned(self.missed[:-1]))
        if spans.max() == 1 or not weights.any():
            return np.ones(len(spans))
        spanning = self._replace(volatilities=self.volatilities * spans)
        return np.exp((spanning.portfolio(weights)[1] - self.portfolio(weights)[1]) / 2)


def _usable(ratios: FloatArray) -> FloatArray:
    """Return the latest ratios, with only as many zeros as there have lately been.

    Zeros are stale prices, or pad a short history, and their share drifts.
    """
    moves = ratios[ratios != 0]
    if not len(moves):
        return ratios
    moves = moves[min(_WARM_UP, len(moves) // 2) :][-_RATIOS:]
    lately = ratios[np.argmax(ratios != 0) :][-_LATE_ROWS:]
    n_zeros = len(moves) * np.sum(lately == 0) // max(np.count_nonzero(lately), 1)
    return np.r_[moves, np.zeros(n_zeros)] if n_zeros else moves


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
        self._catching_up = ahead.catching_up(shares)

    def forecast(self, row: int = 0) -> NextLoss:
        last = len(self._past.gains) + row
        window = self._series[:, max(last - _WINDOW, 0) : last + 1]
        losses, log_variances, pushes = window
        volatilities = portfolio_volatilities(losses, log_variances, pushes)
        ratios = losses[:-1] / np.maximum(volatilities[:-1], 1e-300)
        law = RatioLaw(_usable(ratios), fit_tail_by_moments).smoothed()
        return NextLoss(
            mean=0.0,
            volatility=self._gross * float(volatilities[-1] * self._catching_up[row]),
            ratios=law,
            smooth_ratios=law,
            # Only a short can lose more than is held.
            ceiling=self._gross if self.weights.min() >= 0 else np.inf,
            autocorrelation=_clear_autocorrelation(ratios[-_RATIOS:]),
        )

    def _with_scaled(self, asset: int, factor: float) -> NextLoss:
        weights = self.weights.copy()
        weights[asset] *= factor
        return _FactorCalibration(self._past, self._ahead, weights).forecast()
