"""The law of one asset's standardised residuals."""

from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import optimize, special

from skcopula._typing import FloatArray

_FEWEST_EXCESSES = 10
# A negative shape would put a wall just past the worst day. One of 1/2 or more would
# give the residuals, which have unit variance, an infinite one.
_SHAPES = 1e-6, 0.45


class ParetoTail(NamedTuple):
    """A generalised Pareto law for the excesses over a threshold."""

    scale: float
    shape: float

    def log_survival(self, excess: FloatArray) -> FloatArray:
        """Return the log of the chance of a larger excess."""
        return -np.log1p(self.shape * np.maximum(excess, 0) / self.scale) / self.shape

    def log_pdf(self, excess: FloatArray) -> FloatArray:
        """Return the log density."""
        return (1 + self.shape) * self.log_survival(excess) - np.log(self.scale)

    def excess(self, survival: FloatArray) -> FloatArray:
        """Return the excess that is passed with this chance."""
        return self.scale * np.expm1(-self.shape * np.log(survival)) / self.shape

    def beyond(self, excess: float) -> "ParetoTail":
        """Return the law of the excesses over a threshold that is so much higher."""
        return ParetoTail(self.scale + self.shape * excess, self.shape)

    @property
    def mean(self) -> float:
        """The mean excess."""
        return self.scale / (1 - self.shape)


def fit_tail(excesses: FloatArray) -> ParetoTail:
    """Return the maximum-likelihood tail, by a search over shape / scale alone."""

    def tail(log_ratio: float) -> ParetoTail:
        ratio = np.exp(log_ratio) / excesses.mean()
        shape = float(np.clip(np.log1p(ratio * excesses).mean(), *_SHAPES))
        return ParetoTail(shape / ratio, shape)

    best = optimize.minimize_scalar(
        lambda x: -tail(x).log_pdf(excesses).sum(), bounds=(-13, 5), method="bounded"
    )
    return tail(best.x)


class EmpiricalResiduals:
    """Interpolated sample quantiles, between two generalised Pareto tails."""

    def __init__(self, residuals: FloatArray, tail_fraction: float):
        self._mass = tail_fraction
        levels = np.linspace(
            tail_fraction, 1 - tail_fraction, int(np.sqrt(len(residuals)))
        )
        self._knots, rows = np.unique(np.quantile(residuals, levels), return_index=True)
        self._levels = np.append(levels[rows][:-1], levels[-1])
        excesses = self._knots[0] - residuals, residuals - self._knots[-1]
        if len(rows) < 2 or min((e > 0).sum() for e in excesses) < _FEWEST_EXCESSES:
            raise ValueError(
                f"tail_fraction={tail_fraction} leaves under {_FEWEST_EXCESSES} of the "
                f"{len(residuals)} residuals in a tail. Raise it, or give more rows."
            )
        self.lower, self.upper = (fit_tail(e[e > 0]) for e in excesses)

    def cdf(self, z: FloatArray) -> FloatArray:
        """Return the distribution function."""
        below = np.expm1(self.lower.log_survival(self._knots[0] - z))
        above = np.expm1(self.upper.log_survival(z - self._knots[-1]))
        return np.interp(z, self._knots, self._levels) + self._mass * (below - above)

    def quantile(self, u: FloatArray) -> FloatArray:
        """Return its inverse."""
        below = self.lower.excess(np.minimum(u / self._mass, 1))
        above = self.upper.excess(np.minimum((1 - u) / self._mass, 1))
        return np.interp(u, self._levels, self._knots) + above - below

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
