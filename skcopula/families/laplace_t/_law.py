"""The law of a pair of R + T at given parameters.

With t the Student density, h its conditional cdf and T2 its joint one, and with
k(r) = t(x1 - r) h(x2 - r | x1 - r), the derivative of the cdf in x1 is the integral of
k(r) f_R(r). By parts, the cdf is

    T2(x1, x2) + integral of (k(r) + its mirror image) (F_R(r) - [r > 0]) dr.
"""

import math
from typing import Any

import numpy as np
from scipy import special

from skcopula._kernels.distributions import bivariate, laplace_t, student
from skcopula._typing import FloatArray
from skcopula.estimation import Law, TailLimit
from skcopula.families.elliptical import StudentTCopula
from skcopula.families.laplace_t._margin import laplace_t_margin

_NODES, _WEIGHTS = special.roots_legendre(8)
# Panels end at these distances from each feature of an integrand, in its own width.
_STEPS = np.array([0.6, 1.4, 2.5, 4, 6, 9, 14, 22, 40, 80, 200])
_AROUND = np.r_[-_STEPS[::-1], 0.0, _STEPS]
_BLOCK = 256


class LaplaceTLaw(Law):
    """One ``rho``, or for the density and the h-function, one for each point."""

    def __init__(
        self, scale_l: float, scale_u: float, rho: float | FloatArray, nu: float
    ):
        self.rule = laplace_t.rule(scale_l, scale_u, nu, 2)
        self.scales = self.rule.scale_l, self.rule.scale_u
        self.rho: Any = rho
        self.nu = self.rule.nu
        self.margin = laplace_t_margin(*self.scales, self.nu)

    def log_pdf(self, u: FloatArray) -> FloatArray:
        (x1, x2), log_margins = self.margin.quantiles(u.T)
        distance = (x1 - x2) ** 2 / (2 - 2 * self.rho)
        precision = 2 / (1 + self.rho)
        given = laplace_t.posteriors(self.rule, (x1 + x2) / 2, distance, precision)
        return given.log_joint - np.log1p(-(self.rho**2)) / 2 - log_margins.sum(axis=0)

    def _terms(
        self, x1: FloatArray, x2: FloatArray, rho: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """Return nodes r, and the logs of their terms in the integral of k(r) f_R(r).

        The arguments are (n, 1), and the results (n, n_nodes).
        """
        scale_l, scale_u = self.scales
        root = np.sqrt(1 - rho * rho)
        # Here h passes one half.
        crossing = (x2 - rho * x1) / (1 - rho)
        width = root / (1 - rho) / student.shrinkage((x1 - crossing) ** 2, self.nu, 1)
        about_zero = _AROUND * np.where(_AROUND < 0, scale_l, scale_u)
        features = [about_zero + 0 * x1, x1 + _AROUND, crossing + width * _AROUND]
        edges = np.sort(np.hstack(features)).clip(about_zero[0], about_zero[-1])
        half = np.diff(edges)[:, :, None] / 2
        r = (edges[:, :-1, None] + half * (1 + _NODES)).reshape(len(x1), -1)
        y = x1 - r
        z = (x2 - r - rho * y) / root * student.shrinkage(y * y, self.nu, 1)
        logs = student.log_pdf(y, self.nu) + student.log_cdf(z, self.nu + 1)
        logs += np.minimum(r / scale_l, -r / scale_u) - math.log(scale_l + scale_u)
        with np.errstate(divide="ignore"):
            return r, logs + np.log(half * _WEIGHTS).reshape(r.shape)

    def _slopes(self, x1: FloatArray, x2: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return the log of the cdf's derivative in x1, and R < 0's share of it."""
        columns = np.array(np.broadcast_arrays(x1, x2, self.rho))[:, :, None]
        log_slopes = np.empty(len(x1))
        shares = np.empty(len(x1))
        for first in range(0, len(x1), _BLOCK):
            rows = slice(first, first + _BLOCK)
            r, logs = self._terms(*columns[:, rows])
            largest = logs.max(axis=1)
            terms = np.exp(logs - largest[:, None])
            total = terms.sum(axis=1)
            log_slopes[rows] = largest + np.log(total)
            shares[rows] = terms.sum(axis=1, where=r < 0) / total
        return log_slopes, shares

    def log_hfunc(self, u: FloatArray) -> FloatArray:
        (x1, x2), log_margins = self.margin.quantiles(u.T)
        return np.minimum(self._slopes(x1, x2)[0] - log_margins[0], 0.0)

    def log_cdf(self, u: FloatArray) -> FloatArray:
        (x1, x2), _ = self.margin.quantiles(u.T)
        scale_l, scale_u = self.scales
        logs = [bivariate.log_cdf(x1, x2, math.atanh(self.rho), self.nu)]
        factors = [np.ones(len(u))]
        for log_slopes, shares in (self._slopes(x1, x2), self._slopes(x2, x1)):
            logs.append(log_slopes)
            factors.append(scale_l * shares - scale_u * (1 - shares))
        log_cdf = special.logsumexp(logs, axis=0, b=factors)
        return np.minimum(log_cdf, np.log(u.min(axis=1)))

    def sample(self, n_samples: int, rng: np.random.Generator) -> FloatArray:
        scale_l, scale_u = self.scales
        z = bivariate.normal_pairs(self.rho, n_samples, rng)
        t = z * np.sqrt(self.nu / rng.chisquare(self.nu, (n_samples, 1)))
        fall, rise = rng.standard_exponential((2, n_samples, 1))
        return self.margin.cdf(t + scale_u * rise - scale_l * fall)

    def _student_tail(self, rho: float) -> TailLimit:
        """Return the limits of T alone, whose power tail outlasts that of R."""
        law = StudentTCopula().as_family().law(np.array([rho, self.nu]))
        return law.tail(True)

    def tail(self, lower: bool) -> TailLimit:
        return self._student_tail(self.rho)

    def opposite_tail(self) -> TailLimit:
        return self._student_tail(-self.rho)

    def reflected(self) -> Law:
        scale_l, scale_u = self.scales
        return LaplaceTLaw(scale_u, scale_l, self.rho, self.nu)
