"""Student's t copula."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from skcopula._kernels.distributions import bivariate, skew_margin, student
from skcopula._typing import FloatArray
from skcopula.estimation import LOG, Law, Parameter, TailLimit
from skcopula.families.base import BaseCopula
from skcopula.families.base._row_laws import RowLaws
from skcopula.families.elliptical._gaussian import RHO

NU = Parameter("nu", 1.0, 50.0, LOG, limits=(1.0, 1e6))


class _StudentLaw(Law):
    """One ``rho``, or for the density and the h-function, one for each point."""

    def __init__(self, rho: float | FloatArray, nu: float):
        self.rho: Any = rho
        self.nu = nu
        self.root = np.sqrt(1 - rho * rho)

    def _quantiles(self, u: FloatArray) -> FloatArray:
        """Return the Student quantiles of some scores, in the shape of ``u.T``."""
        return skew_margin.quantile(special.logit(u.T), 0.0, self.nu)

    def log_pdf(self, u: FloatArray) -> FloatArray:
        y = self._quantiles(u)
        distance = bivariate.squared_distance(y[0], y[1], self.rho)
        joint = student.log_decay(distance, self.nu, 2)
        margins = student.log_pdf(y, self.nu)
        return joint - np.log(2 * math.pi * self.root) - margins[0] - margins[1]

    def log_cdf(self, u: FloatArray) -> FloatArray:
        y1, y2 = self._quantiles(u)
        return bivariate.log_cdf(y1, y2, math.atanh(self.rho), self.nu)

    def log_hfunc(self, u: FloatArray) -> FloatArray:
        y1, y2 = self._quantiles(u)
        z = (y2 - self.rho * y1) / self.root * student.shrinkage(y1 * y1, self.nu, 1)
        return student.log_cdf(z, self.nu + 1)

    def hinv(self, u: FloatArray) -> FloatArray:
        y1 = self._quantiles(u[:, 0])
        z = skew_margin.quantile(special.logit(u[:, 1]), 0.0, self.nu + 1)
        y2 = self.rho * y1 + self.root * z / student.shrinkage(y1 * y1, self.nu, 1)
        return np.exp(student.log_cdf(y2, self.nu))

    def sample(self, n_samples: int, rng: np.random.Generator) -> FloatArray:
        z = bivariate.normal_pairs(self.rho, n_samples, rng)
        y = z * np.sqrt(self.nu / rng.chisquare(self.nu, (n_samples, 1)))
        return np.exp(student.log_cdf(y, self.nu))

    def tail(self, lower: bool) -> TailLimit:
        z = math.sqrt((self.nu + 1) * (1 - self.rho) / (1 + self.rho))
        return TailLimit(2 * special.stdtr(self.nu + 1, -z), 1.0)

    def reflected(self) -> Law:
        return self

    def flipped(self, axis: int) -> Law:
        return _StudentLaw(-self.rho, self.nu)

    def kendall_tau(self) -> float:
        return 2 / math.pi * math.asin(self.rho)


class StudentTCopula(BaseCopula):
    """The copula of a Student pair with correlation `rho` and `nu` degrees of freedom.

    Both tails are asymptotically dependent, to the same degree. A fit searches rho in
    [-0.999, 0.999] and nu in [1, 50].

    Parameters
    ----------
    {shared}

    Examples
    --------
    >>> round(StudentTCopula.from_params(rho=0.5, nu=1).chi(), 3)
    0.5
    """

    _parameters = (RHO, NU)

    def _law(self, theta: FloatArray) -> Law:
        return _StudentLaw(float(theta[0]), float(theta[1]))

    def _row_law(self, theta: FloatArray) -> Law:
        rho, nu = theta.T
        at_once = None if np.ptp(nu) else _StudentLaw(rho, float(nu[0]))
        return RowLaws(self._law, theta, at_once)

    def _starts(
        self, correlation: float, nested: Sequence[FloatArray]
    ) -> Sequence[ArrayLike]:
        return [[correlation, 2.0], [correlation, 20.0]]
