"""The Gaussian copula."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from skcopula._kernels.distributions import bivariate
from skcopula._typing import FloatArray
from skcopula.estimation import Law, Parameter, Scale, TailLimit
from skcopula.families.base import BaseCopula
from skcopula.families.base._row_laws import RowLaws


def _tanh_slope(rho: float) -> float:
    """Return the derivative of rho in Fisher's z. A lambda would not pickle."""
    return 1 - rho * rho


_FISHER = Scale(math.atanh, math.tanh, _tanh_slope)
RHO = Parameter("rho", -0.999, 0.999, _FISHER, limits=(-0.999999, 0.999999))


class _GaussianLaw(Law):
    """One ``rho``, or for the density and the h-function, one for each point."""

    def __init__(self, rho: float | FloatArray):
        self.rho: Any = rho
        self.root = np.sqrt(1 - rho * rho)

    def log_pdf(self, u: FloatArray) -> FloatArray:
        z1, z2 = special.ndtri(u).T
        distance = bivariate.squared_distance(z1, z2, self.rho)
        return (z1 * z1 + z2 * z2 - distance) / 2 - np.log(self.root)

    def log_cdf(self, u: FloatArray) -> FloatArray:
        z1, z2 = special.ndtri(u).T
        return bivariate.log_cdf(z1, z2, math.atanh(self.rho), np.inf)

    def log_hfunc(self, u: FloatArray) -> FloatArray:
        z1, z2 = special.ndtri(u).T
        return special.log_ndtr((z2 - self.rho * z1) / self.root)

    def hinv(self, u: FloatArray) -> FloatArray:
        return special.ndtr(special.ndtri(u) @ [self.rho, self.root])

    def tail(self, lower: bool) -> TailLimit:
        return TailLimit(0.0, (1 + self.rho) / 2)

    def reflected(self) -> Law:
        return self

    def flipped(self, axis: int) -> Law:
        return _GaussianLaw(-self.rho)

    def kendall_tau(self) -> float:
        return 2 / math.pi * math.asin(self.rho)

    def spearman_rho(self) -> float:
        return 6 / math.pi * math.asin(self.rho / 2)


class GaussianCopula(BaseCopula):
    """The copula of a normal pair with correlation `rho`.

    Both tails are asymptotically independent, with eta = (1 + rho) / 2. A fit searches
    rho in [-0.999, 0.999].

    Parameters
    ----------
    {shared}

    Examples
    --------
    >>> GaussianCopula.from_params(rho=0.5).eta()
    0.75
    """

    _parameters = (RHO,)

    def _law(self, theta: FloatArray) -> Law:
        return _GaussianLaw(float(theta[0]))

    def _row_law(self, theta: FloatArray) -> Law:
        return RowLaws(self._law, theta, _GaussianLaw(theta[:, 0]))

    def _starts(
        self, correlation: float, nested: Sequence[FloatArray]
    ) -> Sequence[ArrayLike]:
        # Scores that are less spread than uniform ones give a maximum on each side.
        return [[correlation], [0.8], [-0.8]]
