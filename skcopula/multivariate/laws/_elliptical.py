"""The Gaussian and Student-t copulas of many columns."""

import math
from abc import abstractmethod

import numpy as np
from scipy import linalg, special

from skcopula._kernels.distributions import skew_margin, student
from skcopula._typing import FloatArray
from skcopula.families import GaussianCopula, StudentTCopula
from skcopula.multivariate.laws._latent import Latent, Slopes

_NU_STEP = 1e-4


def whitener(corr: FloatArray) -> tuple[FloatArray, float]:
    """Return W with WW' the inverse of a matrix, and half its log determinant."""
    root = np.linalg.cholesky(corr)
    inverse = linalg.solve_triangular(root, np.eye(len(root)), lower=True)
    return inverse.T, float(np.log(np.diag(root)).sum())


class Elliptical(Latent):
    """A family whose density depends on a row through its Mahalanobis distance."""

    #: The degrees of freedom.
    nu: float

    @abstractmethod
    def log_radial(self, distance: FloatArray, order: int) -> FloatArray:
        """Return the log density at squared distances, for a determinant of 1."""

    @abstractmethod
    def _by_shape(self, u: FloatArray, corr: FloatArray) -> FloatArray:
        """Return the log copula density's derivatives in the shape."""

    def log_joint(self, x: FloatArray, corr: FloatArray) -> FloatArray:
        white, half_log_det = whitener(corr)
        return self.log_radial(((x @ white) ** 2).sum(axis=1), len(corr)) - half_log_det

    def slopes(
        self, u: FloatArray, corr: FloatArray, weights: FloatArray | None = None
    ) -> Slopes:
        (x, log_margins) = self.margin(u)
        (white, half_log_det) = whitener(corr)
        distance = ((y := x @ white) ** 2).sum(axis=1)
        values = self.log_radial(distance, len(corr)) - half_log_det
        # The mean of (Z / X) ** 2, given the row.
        ratio = student.shrinkage(distance, self.nu, len(corr)) ** 2 + np.zeros(len(u))
        pull = y @ white.T
        return Slopes(
            values - log_margins.sum(axis=1),
            self._by_shape(u, corr),
            -ratio[:, None] * pull,
            ratio * distance,
            ratio * pull.sum(axis=1) ** 2,
            ratio * (pull**2).sum(axis=1),
            np.empty((0, 0)) if weights is None else (x.T * (weights * ratio)) @ x,
        )


class Gaussian(Elliptical):
    """X is Z. Its common term is standard normal, and has no effect."""

    pair = GaussianCopula
    nu = np.inf

    @classmethod
    def starts(cls, correlation: float, least: float) -> list[list[float]]:
        return [[correlation]]

    def margin(self, u: FloatArray) -> tuple[FloatArray, FloatArray]:
        return (x := special.ndtri(u)), student.log_pdf(x, np.inf)

    def cdf(self, x: FloatArray) -> FloatArray:
        return special.ndtr(x)

    def log_radial(self, distance: FloatArray, order: int) -> FloatArray:
        return -(distance + order * math.log(2 * math.pi)) / 2

    def _by_shape(self, u: FloatArray, corr: FloatArray) -> FloatArray:
        return np.empty((len(u), 0))

    def common(self, eta: FloatArray) -> FloatArray:
        return eta

    def common_log_pdf(self, v: FloatArray) -> FloatArray:
        return student.log_pdf(v, np.inf)

    def landmarks(self, x: FloatArray) -> FloatArray:
        return np.linspace(-9, 9, 19)

    def to_normal(self, x: FloatArray, v: FloatArray) -> FloatArray:
        return x + np.zeros_like(v)

    def log_stretch(self, x: FloatArray, v: FloatArray) -> FloatArray:
        return np.zeros(np.broadcast_shapes(x.shape, v.shape))

    def from_normal(self, z: FloatArray, v: FloatArray) -> FloatArray:
        return z


class Student(Elliptical):
    """X is Z exp(-V), where nu exp(2 V) is chi-squared."""

    pair = StudentTCopula

    def __init__(self, shape: FloatArray):
        super().__init__(shape)
        self.nu = float(shape[0])

    @classmethod
    def starts(cls, correlation: float, least: float) -> list[list[float]]:
        return [[3.0, correlation], [20.0, correlation]]

    def margin(self, u: FloatArray) -> tuple[FloatArray, FloatArray]:
        x = skew_margin.quantile(special.logit(u), 0.0, self.nu)
        return x, student.log_pdf(x, self.nu)

    def cdf(self, x: FloatArray) -> FloatArray:
        return np.exp(student.log_cdf(x, self.nu))

    def log_radial(self, distance: FloatArray, order: int) -> FloatArray:
        peak = special.gammaln(order / 2) - special.betaln(self.nu / 2, order / 2)
        peak -= order / 2 * math.log(self.nu * math.pi)
        return peak + student.log_decay(distance, self.nu, order)

    def _by_shape(self, u: FloatArray, corr: FloatArray) -> FloatArray:
        above, below = (
            Student(self.shape * (1 + step)).log_pdf(u, corr)
            for step in (_NU_STEP, -_NU_STEP)
        )
        return (above - below)[:, None] / (2 * _NU_STEP * self.nu)

    def common(self, eta: FloatArray) -> FloatArray:
        half = self.nu / 2
        tail = special.ndtr(-np.minimum(np.abs(eta), 25))
        gamma = np.empty_like(eta)
        low = eta < 0
        gamma[low] = special.gammaincinv(half, tail[low])
        gamma[~low] = special.gammainccinv(half, tail[~low])
        return np.log(gamma / half) / 2

    def draw_common(self, size: int, rng: np.random.Generator) -> FloatArray:
        return np.log(rng.chisquare(self.nu, size) / self.nu) / 2

    def common_log_pdf(self, v: FloatArray) -> FloatArray:
        half = self.nu / 2
        peak = math.log(2) + half * (math.log(half) - 1) - special.gammaln(half)
        return peak + half * (2 * v - np.expm1(2 * v))

    def landmarks(self, x: FloatArray) -> FloatArray:
        return np.arange(-40 - math.ceil(np.log1p(np.abs(x).max())), 7.0)

    def to_normal(self, x: FloatArray, v: FloatArray) -> FloatArray:
        return x * np.exp(v)

    def log_stretch(self, x: FloatArray, v: FloatArray) -> FloatArray:
        return v + np.zeros_like(x)

    def from_normal(self, z: FloatArray, v: FloatArray) -> FloatArray:
        return z * np.exp(-v)
