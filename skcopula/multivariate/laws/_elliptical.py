"""The Gaussian and Student-t copulas of many columns."""

import math
from abc import abstractmethod

import numpy as np
from scipy import special

from skcopula._kernels.distributions import laplace_t, skew_margin, student
from skcopula._typing import FloatArray
from skcopula.families import GaussianCopula, StudentTCopula
from skcopula.multivariate.laws._mixture import Forms, NormalMixture


class Elliptical(NormalMixture):
    """A family whose density depends on a row through its Mahalanobis distance."""

    #: The degrees of freedom.
    nu: float

    @abstractmethod
    def log_radial(self, distance: FloatArray, n_columns: int) -> FloatArray:
        """Return the log density at squared distances, for a determinant of 1."""

    @abstractmethod
    def _weights(
        self, distance: FloatArray, n_columns: int
    ) -> tuple[FloatArray, FloatArray]:
        """Return the means of W and of its log, given squared distances."""

    def given_forms(self, forms: Forms, n_columns: int) -> laplace_t.Posterior:
        centre, distance, precision = forms
        whole = distance + precision * centre**2
        weight, log_weight = self._weights(whole, n_columns)
        # This family is R + T with no R.
        zeros = np.zeros((len(laplace_t.Posterior._fields), len(whole)))
        return laplace_t.Posterior(*zeros)._replace(
            log_joint=self.log_radial(whole, n_columns),
            weight=weight,
            log_weight=log_weight,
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

    def _weights(
        self, distance: FloatArray, n_columns: int
    ) -> tuple[FloatArray, FloatArray]:
        return np.ones(len(distance)), np.zeros(len(distance))

    def joint_by_shape(self, given: laplace_t.Posterior) -> FloatArray:
        return np.empty((len(given.weight), 0))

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

    def _weights(
        self, distance: FloatArray, n_columns: int
    ) -> tuple[FloatArray, FloatArray]:
        power = (self.nu + n_columns) / 2
        rate = (self.nu + distance) / 2
        return power / rate, special.digamma(power) - np.log(rate)

    def joint_by_shape(self, given: laplace_t.Posterior) -> FloatArray:
        half = self.nu / 2
        constant = math.log(half) + 1 - special.digamma(half)
        return (constant + given.log_weight - given.weight)[:, None] / 2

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
