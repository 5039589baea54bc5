"""A portfolio's risk, corrected by its own past forecast errors.

This is filtered historical simulation. Each past loss is divided by the volatility that
had been forecast for it. The tail of those ratios, times today's volatility, is today's
tail. The volatility only has to move with the risk: whatever it gets wrong on average,
the ratios take out.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple, Protocol, Self

import numpy as np

from skcopula._typing import FloatArray
from skcopula.core import CopulaState, tell
from skcopula.risk.calibration._ratios import RatioLaw

# A slope is taken over this share of a holding, to either side.
_TRIM = 0.005


class NextLoss(NamedTuple):
    """The law of a portfolio's loss in one step: ``mean + volatility * ratio``."""

    mean: float
    volatility: float
    #: The law of the ratio, for the value at risk and for the shortfall.
    ratios: RatioLaw
    smooth_ratios: RatioLaw
    #: The most that the portfolio can lose.
    ceiling: float = np.inf
    #: The correlation of one ratio with the next, which simulated paths lack.
    autocorrelation: float = 0.0

    def _loss_at(self, ratio: float) -> float:
        return min(self.mean + self.volatility * ratio, self.ceiling)

    def value_at_risk(self, level: float) -> float:
        """Return the loss that is passed with the chance 1 - ``level``."""
        return self._loss_at(self.ratios.quantile(level))

    def shortfall(self, level: float) -> float:
        """Return the mean loss beyond that."""
        shortfall = self._loss_at(self.smooth_ratios.shortfall(level))
        return max(shortfall, self.value_at_risk(level))


class Calibration(ABC):
    """One portfolio over some past rows, and over the rows ahead that it forecasts."""

    weights: FloatArray

    @abstractmethod
    def forecast(self, row: int = 0) -> NextLoss:
        """Return the law of the loss in a row ahead, from the rows before it."""

    @abstractmethod
    def _with_scaled(self, asset: int, factor: float) -> NextLoss:
        """Return the first `forecast`, with one holding multiplied by a factor."""

    def contributions(self, figure: Callable[[NextLoss], float]) -> FloatArray:
        """Return each weight times the slope in it of a figure of the first row ahead.

        A figure is proportional to the portfolio, so these add up to it by Euler's
        theorem. The little that the differences leave over is shared by their sizes.
        """
        parts = np.zeros(len(self.weights))
        for asset in np.flatnonzero(self.weights).tolist():
            tell(f"contribution {asset + 1:,} of {len(parts):,}")
            more = figure(self._with_scaled(asset, 1 + _TRIM))
            less = figure(self._with_scaled(asset, 1 - _TRIM))
            parts[asset] = (more - less) / (2 * _TRIM)
        if not parts.any():
            return parts
        rest = figure(self.forecast()) - parts.sum()
        return parts + rest * np.abs(parts) / np.abs(parts).sum()


class Rows(NamedTuple):
    """Consecutive rows with their forecasts. Each has shape (n_rows, n_assets).

    A row that is still to come has NaN for its returns, and no scores.
    """

    returns: FloatArray
    means: FloatArray
    volatilities: FloatArray
    scores: FloatArray | None


class Errors(Protocol):
    """What a calibration keeps of some consecutive rows, for any portfolio."""

    def of(self, rows: Rows, copula: CopulaState) -> Self:
        """Return the same of other rows, before which the copula is in this state."""

    def then(self, later: Self) -> Self:
        """Return the window that ends with some later rows."""

    def calibration(self, ahead: Self, weights: FloatArray) -> Calibration:
        """Return one portfolio's part of these rows, and of the rows ahead."""
