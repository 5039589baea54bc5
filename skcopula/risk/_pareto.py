"""The generalised Pareto law of the excesses over a high threshold."""

from typing import NamedTuple

import numpy as np
from scipy import optimize

from skcopula._typing import FloatArray

#: A tail is fitted to at least so many.
FEWEST_EXCESSES = 10
# A negative shape would put a wall just past the worst day. One of 1/2 or more would
# give the residuals, which have unit variance, an infinite one.
_SHAPES = 1e-6, 0.45
# The usual shape of standardised losses, which counts for so many excesses.
_USUAL_SHAPE = 0.1
_USUAL_WEIGHT = 100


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


def fit_tail_by_moments(excesses: FloatArray) -> ParetoTail:
    """Return the tail of sorted excesses by probability-weighted moments.

    This is the estimator of Hosking and Wallis (Technometrics 29, 1987). Its shape is
    drawn toward the usual one, which steadies a quantile of 99% or more.
    """
    count = len(excesses)
    mean = excesses.mean()
    survivals = 1 - (np.arange(count) + 0.65) / count
    own = 2 - mean / (mean - 2 * np.mean(excesses * survivals))
    shrunk = (count * own + _USUAL_WEIGHT * _USUAL_SHAPE) / (count + _USUAL_WEIGHT)
    shape = min(max(float(shrunk), _SHAPES[0]), _SHAPES[1])
    return ParetoTail(float(mean) * (1 - shape), shape)
