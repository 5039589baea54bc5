"""The model R + T of many columns: a Student-t, and a Laplace term that all share."""

from typing import Self

import numpy as np

from skcopula._kernels.distributions import laplace_t
from skcopula._typing import FloatArray, IntArray
from skcopula.families import LaplaceTCopula, laplace_t_margin
from skcopula.multivariate.laws._elliptical import Student
from skcopula.multivariate.laws._laplace import laplace_log_pdf, laplace_quantile
from skcopula.multivariate.laws._latent import Derivatives, Latent, whitener
from skcopula.multivariate.laws._slices import slice_sample

# The step of a central difference in the shape, as a share of each parameter.
_STEP = 1e-3
# A grid of R has these distances from zero, in its scales, and from any given values.
_REACH = np.array([0.5, 1.5, 4.0, 10.0, 40.0])
_AROUND = np.r_[-_REACH, 0.0, _REACH]


class LaplaceT(Latent):
    """X is R + Z exp(-V). Its two common terms are the Student-t's V, and then R.

    docs/crashes.md gives the density.
    """

    pair = LaplaceTCopula
    n_common = 2

    def __init__(self, shape: FloatArray):
        super().__init__(shape)
        rule = self.rule(1)
        self._scales = rule.scale_l, rule.scale_u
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
        return laplace_t_margin(*self._scales, self.nu).quantiles(u)

    def cdf(self, x: FloatArray) -> FloatArray:
        return laplace_t_margin(*self._scales, self.nu).cdf(x)

    def log_joint(self, x: FloatArray, corr: FloatArray) -> FloatArray:
        whitening, half_log_det = whitener(corr)
        forms = laplace_t.forms_of(x @ whitening, whitening.sum(axis=0))
        given = laplace_t.posteriors(self.rule(len(corr)), *forms)
        return given.log_joint - half_log_det

    def derivatives(
        self, u: FloatArray, corr: FloatArray, weights: FloatArray | None = None
    ) -> Derivatives:
        # Ranks repeat from column to column, so each is looked up once.
        levels, places = np.unique(u, return_inverse=True)
        places = places.reshape(u.shape)
        x, log_margins = (values[places] for values in self.margin(levels))
        whitening, half_log_det = whitener(corr)
        ones = whitening.sum(axis=0)
        forms = laplace_t.forms_of(x @ whitening, ones)
        centre, distance, precision = forms
        given = laplace_t.posteriors(self.rule(len(corr)), *forms)
        # E[ZZ'] is weight * t t' + spread * 1 1'.
        t = x - given.shift[:, None]
        precision_t = t @ (whitening @ whitening.T)
        by_x = -given.weight[:, None] * precision_t
        by_shape = np.empty((len(u), len(self.shape)))
        for k, step in enumerate(np.diag(_STEP * np.maximum(self.shape, 0.1))):
            ends = []
            for law in (LaplaceT(self.shape + step), LaplaceT(self.shape - step)):
                joint = laplace_t.posteriors(law.rule(len(corr)), *forms).log_joint
                ends.append((joint, *law.margin(levels)))
            joint, by_level, by_margin = (a - b for a, b in zip(*ends, strict=True))
            through_margins = by_x * by_level[places] - by_margin[places]
            by_shape[:, k] = (joint + through_margins.sum(axis=1)) / (2 * step[k])
        moment = np.empty((0, 0))
        if weights is not None:
            moment = (t.T * (weights * given.weight)) @ t + weights @ given.spread
        along_ones = given.weight * (centre - given.shift) ** 2 + given.spread
        squared_norm = given.weight * (precision_t**2).sum(axis=1)
        return Derivatives(
            log_density=given.log_joint - half_log_det - log_margins.sum(axis=1),
            by_shape=by_shape,
            by_x=by_x,
            distance=given.weight * distance + precision * along_ones,
            squared_sum=precision**2 * along_ones,
            squared_norm=squared_norm + given.spread * ((whitening @ ones) ** 2).sum(),
            moment=moment,
        )

    def common_from_normal(self, eta: FloatArray) -> FloatArray:
        v = self._student.common_from_normal(eta[:, 0])
        return np.column_stack([v, laplace_quantile(eta[:, 1], *self._scales)])

    def draw_common(self, size: int, rng: np.random.Generator) -> FloatArray:
        scale_l, scale_u = self._scales
        fall, rise = rng.standard_exponential((2, size, 1))
        v = self._student.draw_common(size, rng)
        return np.hstack([v, scale_u * rise - scale_l * fall])

    def common_log_pdf(self, v: FloatArray) -> FloatArray:
        own = laplace_log_pdf(v[:, 1], *self._scales)
        return np.column_stack([self._student.common_log_pdf(v[:, 0]), own])

    def cdf_of_r(self, r: FloatArray) -> FloatArray:
        """Return the cdf of R."""
        scale_l, scale_u = self._scales
        scales = np.where(r < 0, scale_l, -scale_u)
        # The floor keeps subnormal numbers, which are slow, away.
        tails = np.exp(np.maximum(r / scales, -100.0))
        return (r >= 0) + scales * tails / (scale_l + scale_u)

    def _grid_of_r(self, x: FloatArray) -> FloatArray:
        """Return a sorted grid that covers R, given X near the 1-d values ``x``."""
        scale_l, scale_u = self._scales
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
            own = laplace_log_pdf(r, *self._scales)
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
