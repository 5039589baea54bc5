"""The law of one asset's standardised residuals."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
import pandas as pd
from scipy import special

from skcopula._typing import FloatArray
from skcopula.risk._pareto import FEWEST_EXCESSES, ParetoTail, fit_tail

_LATE_ROWS = 500
_LATE_LEVELS = 0.05, 0.95


class EmpiricalResiduals:
    """Interpolated sample quantiles, between two generalised Pareto tails."""

    def __init__(
        self,
        residuals: FloatArray,
        tail_fraction: float,
        fit: Callable[[FloatArray], ParetoTail] = fit_tail,
    ):
        self._mass = tail_fraction
        levels = np.linspace(
            tail_fraction, 1 - tail_fraction, int(np.sqrt(len(residuals)))
        )
        self._knots, rows = np.unique(np.quantile(residuals, levels), return_index=True)
        self._levels = np.append(levels[rows][:-1], levels[-1])
        # Where residuals tie, a level has no knot of its own.
        self._evenly_spaced = np.interp(levels, self._levels, self._knots)
        self._steps = np.diff(self._evenly_spaced)
        excesses = self._knots[0] - residuals, residuals - self._knots[-1]
        if len(rows) < 2 or min((e > 0).sum() for e in excesses) < FEWEST_EXCESSES:
            raise ValueError(
                f"tail_fraction={tail_fraction} leaves under {FEWEST_EXCESSES} of the "
                f"{len(residuals)} residuals in a tail. Raise it, or give more rows."
            )
        self.lower, self.upper = (fit(np.sort(e[e > 0])) for e in excesses)

    def cdf(self, z: FloatArray) -> FloatArray:
        """Return the distribution function."""
        below = np.expm1(self.lower.log_survival(self._knots[0] - z))
        above = np.expm1(self.upper.log_survival(z - self._knots[-1]))
        return np.interp(z, self._knots, self._levels) + self._mass * (below - above)

    def quantile(self, u: FloatArray) -> FloatArray:
        """Return its inverse, at scores of shape (n,)."""
        steps = self._steps
        position = np.clip((u - self._mass) / (1 - 2 * self._mass), 0, 1) * len(steps)
        piece = np.fmin(position, len(steps) - 1).astype(np.intp)
        z = self._evenly_spaced[piece] + (position - piece) * steps[piece]
        low = np.flatnonzero(u < self._mass)
        high = np.flatnonzero(u > 1 - self._mass)
        z[low] -= self.lower.excess(u[low] / self._mass)
        z[high] += self.upper.excess((1 - u[high]) / self._mass)
        return z

    def log_pdf(self, z: FloatArray) -> FloatArray:
        """Return the log density."""
        body = np.log(np.diff(self._levels) / np.diff(self._knots))
        first, last = self._knots[[0, -1]]
        tails = np.where(
            z < first, self.lower.log_pdf(first - z), self.upper.log_pdf(z - last)
        )
        inner = body[self._knots[1:-1].searchsorted(z)]
        return np.where((z < first) | (z > last), tails + np.log(self._mass), inner)


class NormalResiduals:
    """The standard normal law, with the same methods."""

    cdf = special.ndtr
    quantile = special.ndtri

    @staticmethod
    def log_pdf(z: FloatArray) -> FloatArray:
        """Return the log density."""
        return -(z * z + np.log(2 * np.pi)) / 2


ResidualLaw: TypeAlias = EmpiricalResiduals | NormalResiduals


def as_of_late(residuals: FloatArray) -> FloatArray:
    """Rescale falls and rises, so that each side's tail is as wide as it was lately.

    The skew of a market drifts over the years. One asset's latest rows are too few to
    show that, so all the columns of (n_rows, n_assets) share one factor for each side.
    """
    lately = np.nanquantile(residuals[-_LATE_ROWS:], _LATE_LEVELS)
    always = np.nanquantile(residuals, _LATE_LEVELS)
    if not (lately * always > 0).all():
        return residuals
    of_falls, of_rises = lately / always
    return residuals * np.where(residuals < 0, of_falls, of_rises)


def tail_table(laws: Sequence[ResidualLaw], names: pd.Index) -> pd.DataFrame:
    """Tabulate the scale and the shape of every Pareto tail."""
    tails = {}
    for name, law in zip(names, laws, strict=True):
        if isinstance(law, EmpiricalResiduals):
            tails[name, "lower"] = law.lower
            tails[name, "upper"] = law.upper
    return pd.DataFrame(tails, ["scale", "shape"]).T
