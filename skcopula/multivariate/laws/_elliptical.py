"""The Gaussian and Student-t copulas of many columns."""

import math
from abc import abstractmethod

import numpy as np
from scipy import special

from skcopula._kernels.distributions import skew_margin, student
from skcopula._typing import FloatArray
from skcopula.families import GaussianCopula, StudentTCopula
from skcopula.multivariate.laws._latent import Derivatives, Latent, whitener

_NU_STEP = 1e-4


class Elliptical(Latent):
    """A family whose density depends on a row through its Mahalanobis distance."""

    #: The degrees of freedom.
    nu: float

    @abstractmethod
    def log_radial(self, distance: FloatArray, n_columns: int) -> FloatArray:
        """Return the log density at squared distances, for a determinant of 1."""

    @abstractmethod
    def _by_shape(self, u: FloatArray, corr: FloatArray) -> FloatArray:
        """Return the log density's derivatives in the shape, (n_rows, n_shape)."""

    def log_joint(self, x: FloatArray, corr: FloatArray) -> FloatArray:
        whitening, half_log_det = whitener(corr)
        return (
            self.log_radial(((x @ whitening) ** 2).sum(axis=1), len(corr))
            - half_log_det
        )

    def derivatives(
        self, u: FloatArray, corr: FloatArray, weights: FloatArray | None = None
    ) -> Derivatives:
        x, log_margins = self.margin(u)
        whitening, half_log_det = whitener(corr)
        n_columns = len(corr)
        whitened = x @ whitening
        distance = (whitened**2).sum(axis=1)
        log_joint = self.log_radial(distance, n_columns) - half_log_det
        # E[(Z / X) ** 2] given the row, which is 1 for the Gaussian.
        ratio = student.shrinkage(distance, self.nu, n_columns) ** 2 + np.zeros(len(u))
        precision_x = whitened @ whitening.T
        moment = np.empty((0, 0)) if weights is None else (x.T * (weights * ratio)) @ x
        return Derivatives(
            log_density=log_joint - log_margins.sum(axis=1),
            by_shape=self._by_shape(u, corr),
            by_x=-ratio[:, None] * precision_x,
            distance=ratio * distance,
            squared_sum=ratio * precision_x.sum(axis=1) ** 2,
            squared_norm=ratio * (precision_x**2).sum(axis=1),
            moment=moment,
        )

    def correlation(self, corr: FloatArray) -> FloatArray:
        return corr


class Gaussian(Elliptical):
    """X is Z. Its common term is standard normal, and has no effect."""

    pair = GaussianCopula
    nu = np.inf

    @classmethod
    def starts(cls, correlation: float, least: float) -> list[list[float]]:
        return [[correlation]]

    def margin(self, u: FloatArray) -> tuple[FloatArray, FloatArray]:
        x = special.ndtri(u)
        return x, student.log_pdf(x, np.inf)

    def cdf(self, x: FloatArray) -> FloatArray:
        return special.ndtr(x)

    def log_radial(self, distance: FloatArray, n_columns: int) -> FloatArray:
        return -(distance + n_columns * math.log(2 * math.pi)) / 2

    def _by_shape(self, u: FloatArray, corr: FloatArray) -> FloatArray:
        return np.empty((len(u), 0))

    def common_from_normal(self, eta: FloatArray) -> FloatArray:
        return eta

    def common_log_pdf(self, v: FloatArray) -> FloatArray:
        return student.log_pdf(v, np.inf)

    def common_grids(self, x: FloatArray) -> list[FloatArray]:
        return [np.linspace(-9, 9, 19)]

    def to_normal(self, x: FloatArray, v: FloatArray) -> FloatArray:
        return x + np.zeros_like(v)

    def log_jacobian(self, x: FloatArray, v: FloatArray) -> FloatArray:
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

    def log_radial(self, distance: FloatArray, n_columns: int) -> FloatArray:
        log_constant = special.gammaln(n_columns / 2) - special.betaln(
            self.nu / 2, n_columns / 2
        )
        log_constant -= n_columns / 2 * math.log(self.nu * math.pi)
        return log_constant + student.log_decay(distance, self.nu, n_columns)

    def _by_shape(self, u: FloatArray, corr: FloatArray) -> FloatArray:
        above = Student(self.shape * (1 + _NU_STEP)).log_pdf(u, corr)
        below = Student(self.shape * (1 - _NU_STEP)).log_pdf(u, corr)
        return (above - below)[:, None] / (2 * _NU_STEP * self.nu)

    def common_from_normal(self, eta: FloatArray) -> FloatArray:
        half = self.nu / 2
        tail = special.ndtr(-np.minimum(np.abs(eta), 25))
        gamma = np.empty_like(eta)
        low = eta < 0
        gamma[low] = special.gammaincinv(half, tail[low])
        gamma[~low] = special.gammainccinv(half, tail[~low])
        return np.log(gamma / half) / 2

    def draw_common(self, size: int, rng: np.random.Generator) -> FloatArray:
        return np.log(rng.chisquare(self.nu, (size, 1)) / self.nu) / 2

    def common_log_pdf(self, v: FloatArray) -> FloatArray:
        half = self.nu / 2
        log_constant = math.log(2) + half * (math.log(half) - 1) - special.gammaln(half)
        return log_constant + half * (2 * v - np.expm1(2 * v))

    def common_grids(self, x: FloatArray) -> list[FloatArray]:
        return [np.arange(-40 - math.ceil(np.log1p(np.abs(x).max())), 7.0)]

    def to_normal(self, x: FloatArray, v: FloatArray) -> FloatArray:
        return x * np.exp(v)

    def log_jacobian(self, x: FloatArray, v: FloatArray) -> FloatArray:
        return v + np.zeros_like(x)

    def from_normal(self, z: FloatArray, v: FloatArray) -> FloatArray:
        return z * np.exp(-v)
