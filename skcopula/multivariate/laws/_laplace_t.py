"""The model R + T of many columns: a Student-t, and a Laplace term that all share."""

from typing import Self

import numpy as np

from skcopula._kernels.distributions import laplace_t
from skcopula._typing import FloatArray, IntArray
from skcopula.families import LaplaceTCopula, laplace_t_margin
from skcopula.multivariate.laws._elliptical import Student
from skcopula.multivariate.laws._laplace import laplace_log_pdf, laplace_quantile
from skcopula.multivariate.laws._mixture import Forms, NormalMixture
from skcopula.multivariate.laws._slices import slice_sample
from skcopula.multivariate.laws._whitening import whitener

# A grid of R has these distances from zero, in its scales, and from any given values.
_REACH = np.array([0.5, 1.5, 4.0, 10.0, 40.0])
_AROUND = np.r_[-_REACH, 0.0, _REACH]


class LaplaceT(NormalMixture):
    """X is R + Z exp(-V). Its two common terms are the Student-t's V, and then R.

    docs/crashes.md gives the density.
    """

    pair = LaplaceTCopula
    n_common = 2

    def __init__(self, shape: FloatArray):
        super().__init__(shape)
        rule = self.rule(1)
        #: Those of R, in its lower and its upper tail.
        self.scales = rule.scale_l, rule.scale_u
        self.nu = rule.nu
        self._student = Student(self.shape[2:])

    @classmethod
    def starts(cls, correlation: float, least: float) -> list[list[float]]:
        hooks = cls.family().hooks
        starts = np.array(hooks.starts(correlation, []))
        return [
            [a, b, nu, max(rho, (least + correlation) / 2)] for a, b, rho, nu in starts
        ]

    def rule(self, n_columns: int) -> laplace_t.Rule:
        """Return the rule for the density of so many columns."""
        scale_l, scale_u, nu = self.shape
        return laplace_t.rule(scale_l, scale_u, nu, n_columns)

    def reflected(self) -> Self:
        return type(self)(self.shape[[1, 0, 2]])

    def margin(self, u: FloatArray) -> tuple[FloatArray, FloatArray]:
        return laplace_t_margin(*self.scales, self.nu).quantiles(u)

    def margin_nearby(
        self, shape: FloatArray, u: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        scale_l, scale_u, nu = shape
        table = laplace_t_margin(*self.scales, self.nu)
        return table.quantiles_nearby(scale_l, scale_u, nu, u)

    def cdf(self, x: FloatArray) -> FloatArray:
        return laplace_t_margin(*self.scales, self.nu).cdf(x)

    def given_forms(self, forms: Forms, n_columns: int) -> laplace_t.Posterior:
        return laplace_t.posteriors(self.rule(n_columns), *forms)

    def joint_by_shape(self, given: laplace_t.Posterior) -> FloatArray:
        scale_l, scale_u = self.scales
        by_lower = given.fall / scale_l**2 - 1 / (scale_l + scale_u)
        by_upper = given.rise / scale_u**2 - 1 / (scale_l + scale_u)
        return np.column_stack(
            [by_lower, by_upper, self._student.joint_by_shape(given)]
        )

    def common_from_normal(self, eta: FloatArray) -> FloatArray:
        v = self._student.common_from_normal(eta[:, 0])
        return np.column_stack([v, laplace_quantile(eta[:, 1], *self.scales)])

    def draw_common(self, size: int, rng: np.random.Generator) -> FloatArray:
        scale_l, scale_u = self.scales
        fall, rise = rng.standard_exponential((2, size, 1))
        v = self._student.draw_common(size, rng)
        return np.hstack([v, scale_u * rise - scale_l * fall])

    def common_log_pdf(self, v: FloatArray) -> FloatArray:
        own = laplace_log_pdf(v[:, 1], *self.scales)
        return np.column_stack([self._student.common_log_pdf(v[:, 0]), own])

    def _grid_of_r(self, x: FloatArray) -> FloatArray:
        """Return a sorted grid that covers R, given X near the 1-d values ``x``."""
        scale_l, scale_u = self.scales
        about_zero = _AROUND * np.where(_AROUND < 0, scale_l, scale_u)
        about_x = np.quantile(x, [0.0, 0.5, 1.0])[:, None] + _AROUND
        # Beyond this, R is rarer than the smallest score.
        limits = -200 * scale_l, 200 * scale_u
        return np.unique(np.r_[about_zero, about_x.ravel()].clip(*limits))

    def common_grids(self, x: FloatArray) -> list[FloatArray]:
        return [*self._student.common_grids(x), self._grid_of_r(x)]

    def common_given(
        self, x: FloatArray, corr: FloatArray, rng: np.random.Generator
    ) -> FloatArray:
        # R is drawn with V integrated out. Given R, exp(2 V) is a scaled chi-squared.
        whitening, _ = whitener(corr)
        forms = laplace_t.forms_of(x @ whitening, whitening.sum(axis=0))
        centre, distance, precision = forms
        degrees = self.nu + len(corr)

        def total(r: FloatArray, rows: IntArray | slice) -> FloatArray:
            return self.nu + distance[rows] + precision * (r - centre[rows]) ** 2

        def log_density(r: FloatArray, rows: IntArray) -> FloatArray:
            own = laplace_log_pdf(r, *self.scales)
            return own - degrees / 2 * np.log(total(r, rows))

        r = slice_sample(log_density, self._grid_of_r(centre), len(x), rng)
        v = np.log(rng.chisquare(degrees, len(x)) / total(r, slice(None))) / 2
        return np.column_stack([v, r])

    def to_normal(self, x: FloatArray, v: FloatArray) -> FloatArray:
        return (x - v[:, 1:]) * np.exp(v[:, :1])

    def log_jacobian(self, x: FloatArray, v: FloatArray) -> FloatArray:
        return v[:, :1] + np.zeros_like(x)

    def from_normal(self, z: FloatArray, v: FloatArray) -> FloatArray:
        return v[:, 1:] + z * np.exp(-v[:, :1])
