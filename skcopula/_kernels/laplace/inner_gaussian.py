"""The Gaussian copula as the inner copula of the Laplace model.

An inner copula takes each argument as a `Probability`, which keeps its precision
however near 0 or 1 it is. ``log_density`` and ``log_hfunc`` return a value and a state.
From that state, the matching ``_slopes`` method returns the derivatives in the two
levels and a tuple of those in the copula's own parameters. ``nearest_rho`` is the
correlation of the Gaussian copula that it most resembles, which guides quadrature.
"""

import math
from typing import Any, NamedTuple

from skcopula._kernels.distributions import normal
from skcopula._kernels.jit import helper
from skcopula._kernels.numerics.lanes import Lanes, if_negative


class Probability(NamedTuple):
    """The probability exp(-level) if side < 0, and one minus that otherwise."""

    side: Lanes
    level: Lanes


class Correlation(NamedTuple):
    """A correlation, with the constants that the Gaussian copula takes from it."""

    rho: float
    root: float  #: sqrt(1 - rho**2)
    log_root: float
    along: float  #: rho / (4 (1 + rho))
    across: float  #: rho / (4 (1 - rho))


@helper
def correlation(rho: float) -> Correlation:
    """Return the constants of this correlation."""
    root = math.sqrt((1 - rho) * (1 + rho))
    return Correlation(
        rho, root, math.log(root), rho / (4 + 4 * rho), rho / (4 - 4 * rho)
    )


@helper
def gaussian_log_density(c: Correlation, z1: Lanes, z2: Lanes) -> Lanes:
    """Return the Gaussian copula's log density at normal scores."""
    plus = z1 + z2
    minus = z1 - z2
    return c.along * plus * plus - c.across * minus * minus - c.log_root


@helper
def gaussian_slopes(c: Correlation, z1: Lanes, z2: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """Return the derivatives of `gaussian_log_density` in z1, z2 and rho."""
    along = (2 * c.along) * (z1 + z2)
    across = (2 * c.across) * (z1 - z2)
    plus = (z1 + z2) * (0.5 / (1 + c.rho))
    minus = (z1 - z2) * (0.5 / (1 - c.rho))
    by_rho = plus * plus - minus * minus + c.rho / (c.root * c.root)
    return along - across, along + across, by_rho


@helper
def normal_score(v: Probability) -> tuple[Lanes, Lanes]:
    """Return Phi^-1(v), and its derivative in the level of v."""
    z, slope = normal.quantile(v.level)
    sign = if_negative(v.side, 1.0, -1.0)
    return sign * z, sign * slope


class GaussianInner(NamedTuple):
    """The Gaussian inner copula."""

    correlation: Correlation
    nearest_rho: float

    def log_density(self, v1: Probability, v2: Probability) -> tuple[Lanes, Any]:
        """Return log c(v1, v2)."""
        z1, slope1 = normal_score(v1)
        z2, slope2 = normal_score(v2)
        return gaussian_log_density(self.correlation, z1, z2), (z1, slope1, z2, slope2)

    def log_density_slopes(self, state: Any) -> tuple[Lanes, Lanes, tuple[Lanes]]:
        """Return the derivatives of `log_density`."""
        z1, slope1, z2, slope2 = state
        by_z1, by_z2, by_rho = gaussian_slopes(self.correlation, z1, z2)
        return by_z1 * slope1, by_z2 * slope2, (by_rho,)

    def log_hfunc(self, v1: Probability, v2: Probability) -> tuple[Lanes, Any]:
        """Return log P(V2 <= v2 | V1 = v1)."""
        c = self.correlation
        z1, slope1 = normal_score(v1)
        z2, slope2 = normal_score(v2)
        value, hazard = normal.log_cdf((z2 - c.rho * z1) * (1 / c.root))
        return value, (z1, slope1, z2, slope2, hazard)

    def log_hfunc_slopes(self, state: Any) -> tuple[Lanes, Lanes, tuple[Lanes]]:
        """Return the derivatives of `log_hfunc`."""
        c = self.correlation
        z1, slope1, z2, slope2, hazard = state
        by_z2 = hazard * (1 / c.root)
        by_rho = by_z2 * (c.rho * z2 - z1) * (1 / (c.root * c.root))
        return -c.rho * by_z2 * slope1, by_z2 * slope2, (by_rho,)


@helper
def gaussian_inner(rho: float) -> GaussianInner:
    """Return the inner copula with this correlation."""
    return GaussianInner(correlation(rho), rho)
