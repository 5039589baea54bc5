"""The asymmetric Laplace copula of Gong and Huser."""

import itertools
import math
from collections.abc import Sequence
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from skcopula._kernels.distributions.bivariate import normal_pairs
from skcopula._kernels.laplace.curvature import density_curvatures
from skcopula._kernels.laplace.fit import density_and_gradient
from skcopula._kernels.laplace.inner_gaussian import GaussianInner, gaussian_inner
from skcopula._kernels.laplace.inverse import conditional_quantiles
from skcopula._kernels.laplace.rows import log_densities, log_hfuncs
from skcopula._typing import FloatArray, IntArray
from skcopula.core import inside
from skcopula.estimation import Law
from skcopula.families.base import BaseCopula
from skcopula.families.base._row_laws import RowLaws
from skcopula.families.laplace._law import DELTAS_AND_RHO, LAPLACE_MOTION, LaplaceLaw

# The maxima lie along a ridge that trades the deltas against rho, and on the bounds
# of either delta. A tilt moves the deltas' logits apart. After any change here, run
# examples/studies/global_search.py.
_START_DELTAS = [(0.45, 0.45), (0.2, 0.2)]
_START_RHOS_AND_TILTS = [
    (-0.999, 0.0),
    (0.2, 0.0),
    *((rho, tilt) for rho in (-0.95, 0.2) for tilt in (-0.6, 0.6)),
]


def _hinv(u: FloatArray, theta: FloatArray) -> FloatArray:
    """Invert the h-function at ``u``, of shape (n_rows, 2).

    ``theta`` has shape (1, 3), or (n_rows, 3) for parameters at each point.
    """
    # The search starts from the Gaussian copula with about the same correlation.
    common = np.sum(theta[:, :2] ** 2, axis=1)
    own = np.sum((1 - theta[:, :2]) ** 2, axis=1)
    rho = (common + own * theta[:, 2]) / (common + own)
    given, z = special.ndtri(u).T
    starts = inside(special.ndtr(rho * given + np.sqrt(1 - rho * rho) * z))
    return conditional_quantiles(np.ascontiguousarray(u), starts, theta)


class _AsymLaplaceLaw(LaplaceLaw):
    reflection = np.eye(3)[[1, 0, 2]]

    def swapped(self) -> Self:
        return self

    def log_pdf(self, u: FloatArray) -> FloatArray:
        u = np.ascontiguousarray(u)
        theta = np.array(self.theta, dtype=float)
        if self.basis is None:
            return density_and_gradient(u, theta, np.empty((3, 0)))[:, 0]
        return density_and_gradient(u, theta, self.basis)

    def hinv(self, u: FloatArray) -> FloatArray:
        return _hinv(u, np.array([self.theta], dtype=float))

    def inner(self) -> GaussianInner:
        rho = float(self.theta[2])
        return gaussian_inner(rho)

    def inner_eta(self) -> float:
        return (1 + self.theta[2]) / 2

    def inner_diagonal(self, logit: FloatArray) -> FloatArray:
        rho = self.theta[2]
        z = -np.sign(logit) * special.ndtri_exp(special.log_expit(-np.abs(logit)))
        return 2 * special.ndtr(z * math.sqrt((1 - rho) / (1 + rho)))

    def inner_logits(self, n_samples: int, rng: np.random.Generator) -> FloatArray:
        z = normal_pairs(self.theta[2], n_samples, rng)
        return np.copysign(special.logit(special.ndtr(-np.abs(z))), z)


class _AsymLaplaceRows(RowLaws):
    """The density, the h-function and its inverse, with parameters for each point."""

    def __init__(self, theta: FloatArray):
        super().__init__(_AsymLaplaceLaw, np.ascontiguousarray(theta))

    def log_pdf(self, u: FloatArray) -> FloatArray:
        return log_densities(np.ascontiguousarray(u), self.theta)

    def log_hfunc(self, u: FloatArray) -> FloatArray:
        return log_hfuncs(np.ascontiguousarray(u), self.theta)

    def hinv(self, u: FloatArray) -> FloatArray:
        return _hinv(u, self.theta)

    def swapped(self) -> Law:
        return self

    def reflected(self) -> Law:
        return _AsymLaplaceRows(self.theta[:, [1, 0, 2]])

    flipped = Law.flipped


class AsymLaplaceCopula(BaseCopula):
    """The copula of Gong and Huser, whose two tails each choose their own class.

    It is the copula of (R + W1, R + W2). The common term R is asymmetric Laplace,
    with the scales `delta_l` below zero and `delta_u` above. W1 and W2 have the scales
    ``1 - delta_l`` and ``1 - delta_u``, and a Gaussian copula with correlation `rho`.
    A tail is asymptotically dependent if its delta exceeds 1/2.

    The deltas lie in [0.001, 0.999], and rho in [-0.999, 0.999].

    Parameters
    ----------
    {shared}

    See Also
    --------
    SkewVariant : Lets the two variables play unequal parts.
    DynamicCopula : Lets it move.
    MultivariateCopula : The same model for many assets.

    References
    ----------
    Y. Gong and R. Huser, "Asymmetric tail dependence modeling, with application to
    cryptocurrency market data", arXiv:1905.05056.

    Examples
    --------
    >>> model = AsymLaplaceCopula.from_params(delta_l=0.7, delta_u=0.2, rho=0.5)
    >>> round(model.chi(tail="lower"), 3), model.chi(tail="upper")
    (0.658, 0.0)
    """

    _parameters = DELTAS_AND_RHO
    _motion = LAPLACE_MOTION

    def _law(self, theta: FloatArray) -> Law:
        return _AsymLaplaceLaw(theta)

    def _row_law(self, theta: FloatArray) -> Law:
        return _AsymLaplaceRows(theta)

    def _law_with_gradient(self, theta: FloatArray, basis: FloatArray) -> Law:
        return _AsymLaplaceLaw(theta, basis)

    def _curvatures(
        self, u: FloatArray, theta: FloatArray, free: IntArray, slopes: FloatArray
    ) -> FloatArray:
        return density_curvatures(u, theta, free, slopes)

    def _starts(
        self, correlation: float, nested: Sequence[FloatArray]
    ) -> Sequence[ArrayLike]:
        # Every start has about the data's correlation.
        starts = [with_deltas(correlation, np.array(d)) for d in _START_DELTAS]
        return starts + [_with_rho(correlation, *s) for s in _START_RHOS_AND_TILTS]

    def _small_sample_starts(self, correlation: float) -> Sequence[ArrayLike]:
        return [_with_rho(correlation, -0.999, tilt) for tilt in (-0.6, 0.6)]

    def _nearby_starts(self, theta: FloatArray) -> Sequence[ArrayLike]:
        # Beside a delta that is near a bound, there is often a maximum on it.
        deltas = theta[:2]
        rho = theta[2]
        small, large = np.argsort(deltas)
        smaller = [0.001] if 0.001 < deltas[small] < 0.55 else []
        larger = [0.999, 0.98] if deltas[large] > 0.8 else []
        _unmoved, *pairs = itertools.product(
            [deltas[small], *smaller], [deltas[large], *larger]
        )
        moves = [np.array(pair)[[small, large]] for pair in pairs]
        correlation = whole_correlation(deltas, rho)
        moves += raised_deltas(deltas)
        return [with_deltas(correlation, moved) for moved in moves]

    def _censored_starts(self, theta: FloatArray) -> Sequence[ArrayLike]:
        # A few joint extremes can put a maximum near the bound of a middling delta.
        deltas = theta[:2]
        if not 0.45 < deltas.max() <= 0.8:
            return []
        is_larger = np.arange(2) == deltas.argmax()
        correlation = whole_correlation(deltas, theta[2])
        moves = [np.where(is_larger, delta, deltas) for delta in (0.999, 0.97)]
        return [with_deltas(correlation, moved) for moved in moves]


def raised_deltas(deltas: FloatArray) -> list[FloatArray]:
    """Return both deltas, of shape (2,), once for each that is near zero, raised.

    Near zero the likelihood is too flat for a climb to leave.
    """
    stuck = np.flatnonzero(deltas < 0.08)
    return [np.where(np.arange(2) == k, 0.25, deltas) for k in stuck]


def whole_correlation(deltas: FloatArray, rho: float) -> float:
    """Return roughly the correlation of R + W, given that of W."""
    return rho + (1 - rho) * _common_share(deltas)


def _common_share(deltas: FloatArray) -> float:
    """Return roughly the part of the variance of R + W that R brings."""
    return sum(d * d / (d * d + (1 - d) * (1 - d)) for d in deltas.tolist()) / 2


def with_deltas(correlation: float, deltas: FloatArray) -> list[float]:
    """Return the parameters with these deltas and about this correlation."""
    share = _common_share(deltas)
    return [*deltas.tolist(), max((correlation - share) / (1 - share), -0.9)]


def _with_rho(correlation: float, rho: float, tilt: float) -> list[float]:
    """Return the parameters with this rho and about this correlation."""
    share = min(max((correlation - rho) / (1 - rho), 1e-4), 1 - 1e-4)
    middle = special.logit(share) / 2
    return [special.expit(middle + tilt), special.expit(middle - tilt), rho]
