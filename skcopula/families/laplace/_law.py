"""The law of (R + W1, R + W2), around any inner copula of W1 and W2."""

from abc import abstractmethod
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from skcopula._kernels.distributions.skew_pair import SkewPair
from skcopula._kernels.laplace import margin as laplace_margin
from skcopula._kernels.laplace.joint import LaplaceModel, laplace
from skcopula._kernels.numerics.log_gradients import add_halves, project
from skcopula._kernels.numerics.quadrature import FINE, STANDARD
from skcopula._typing import FloatArray
from skcopula.estimation import BELOW_ONE, Parameter, TailLimit
from skcopula.families.base._closed_law import ClosedLaw
from skcopula.families.laplace._corner import opposite_eta

DELTAS_AND_RHO = (
    Parameter("delta_l", 0.001, 0.999, BELOW_ONE),
    Parameter("delta_u", 0.001, 0.999, BELOW_ONE),
    Parameter("rho", -0.999, 0.999, BELOW_ONE),
)
#: Dependence rises with the common term, and with what the rest has in common.
LAPLACE_MOTION = {"delta_l": 0.6, "delta_u": 0.6, "rho": 0.8}

_STEP = 0.2
_GRID = np.arange(-26, 26, _STEP)


def _exponential_rule(split: float) -> tuple[FloatArray, FloatArray]:
    """Return nodes and weights for a mean over Exp(1), crowded toward 0 and a split.

    Both parts are trapezoid rules, in a logit and a logarithm, and resolve a step of
    any width at their ends.
    """
    share = special.expit(_GRID)
    beyond = np.exp(_GRID[_GRID < 3.7])
    nodes = np.concatenate([split * share, split + beyond])
    slopes = np.concatenate([split * share * (1 - share), beyond])
    weights = _STEP * slopes * np.exp(-nodes)
    return nodes[weights > 0], weights[weights > 0]


class LaplaceLaw(ClosedLaw):
    """R is AL(delta_l, delta_u), and each W is AL(1 - delta_l, 1 - delta_u).

    ``theta`` holds the two deltas, and then the inner copula's parameters.
    """

    #: The quadrature rule of the density.
    accuracy = STANDARD

    def __init__(self, theta: FloatArray, basis: FloatArray | None = None):
        super().__init__(theta, basis)
        self.delta_l = float(theta[0])
        self.delta_u = float(theta[1])

    @abstractmethod
    def inner(self) -> Any:
        """Return the inner copula in the form that kernels take."""

    @abstractmethod
    def inner_eta(self) -> float:
        """Return the eta of the inner copula's lower tail."""

    @abstractmethod
    def inner_diagonal(self, logit: FloatArray) -> FloatArray:
        """Return the derivative in v of the inner C(v, v), at these logits of v."""

    @abstractmethod
    def inner_logits(self, n_samples: int, rng: np.random.Generator) -> FloatArray:
        """Return the logits of draws from the inner copula."""

    @cached_property
    def model(self) -> LaplaceModel:
        """The law in the form that kernels take."""
        n_derivatives = 0 if self.basis is None else len(self.theta)
        return LaplaceModel(self.delta_l, self.delta_u, self.inner(), n_derivatives)

    def log_pdf(self, u: FloatArray) -> FloatArray:
        return self._result(self.model.log_pdf(u, self.accuracy))

    def log_hfunc(self, u: FloatArray) -> FloatArray:
        # A fit is not moved by an error of 1e-8, but an inverse is.
        accuracy = FINE if self.basis is None else STANDARD
        return self._result(self.model.log_hfunc(u, accuracy))

    def log_cdf(self, u: FloatArray) -> FloatArray:
        # The cdf is the sum of two integrals, one of which is the swapped law's.
        other = self.swapped()
        if other is self:
            halves = self.model.log_half_cdf(np.concatenate([u, u[:, ::-1]]))
            return self._result(add_halves(halves))
        second = other.model.log_half_cdf(u[:, ::-1])
        if self.basis is not None:
            second = project(second, self.swap)
        halves = np.concatenate([self.model.log_half_cdf(u), second])
        return self._result(add_halves(halves))

    def sample(self, n_samples: int, rng: np.random.Generator) -> FloatArray:
        own = laplace(1 - self.delta_l, 1 - self.delta_u)
        logits = self.inner_logits(n_samples, rng)
        log_below = special.log_expit(logits)
        # Each side's formula overshoots zero on the other side.
        w = own.below * np.minimum(log_below + own.level_below, 0)
        w -= own.above * np.minimum(log_below - logits + own.level_above, 0)
        r = rng.standard_exponential((n_samples, 2)) @ [-self.delta_l, self.delta_u]
        return laplace_margin.cdf(w + r[:, None], self.delta_l, self.delta_u)

    def opposite_tail(self) -> TailLimit:
        # The Gaussian copula is the skew-normal one with no slant.
        inner = SkewPair(*np.r_[self.theta[2:], 0.0, 0.0][:3].tolist())
        return TailLimit(0.0, opposite_eta(self.delta_l, self.delta_u, inner))

    def tail(self, lower: bool) -> TailLimit:
        if not lower:
            return self.reflected().tail(lower=True)
        delta = self.delta_l
        if delta <= 0.5:
            return TailLimit(0.0, max(delta / (1 - delta), self.inner_eta()))
        # chi = E exp(-max(W1, W2) / delta) / E exp(-W / delta). The larger W has the
        # density f_W(w) dC(v, v)/dv, so chi is the mean of dC(v, v)/dv under the
        # law of W tilted by exp(-w / delta), which is again asymmetric Laplace.
        own = laplace(1 - delta, 1 - self.delta_u)
        masses = []
        means = []
        for sign, scale, start, stretch in (
            (-1, own.below, own.level_below, delta / (2 * delta - 1)),
            (1, own.above, own.level_above, delta / (delta + own.above)),
        ):
            # Under strong negative dependence dC(v, v)/dv has a step at v = 1/2.
            nodes, weights = _exponential_rule(max(np.log(2) - start, 0) / stretch)
            levels = start + stretch * nodes
            logits = sign * (levels + np.log(-np.expm1(-levels)))
            means.append(self.inner_diagonal(logits) @ weights)
            masses.append(scale * stretch)
        return TailLimit(np.average(means, weights=masses), 1.0)
