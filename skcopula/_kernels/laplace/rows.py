"""The Laplace model with its own deltas and rho at each point."""

import numpy as np

from skcopula._kernels.jit import helper, kernel
from skcopula._kernels.laplace import joint
from skcopula._kernels.laplace.inner_gaussian import GaussianInner, correlation
from skcopula._kernels.laplace.joint import Laplace, laplace
from skcopula._kernels.laplace.margin import margin_constants, solve_quantiles
from skcopula._kernels.numerics.lanes import WIDTH
from skcopula._kernels.numerics.quadrature import FINE, STANDARD
from skcopula._typing import FloatArray


@helper
def _prepare(
    u: FloatArray, theta: FloatArray, row: int, levels: FloatArray, margin: FloatArray
) -> tuple[Laplace, Laplace, GaussianInner]:
    """Write one row's quantiles to ``margin``, and return the laws of R, W and V."""
    lower = theta[row, 0]
    upper = theta[row, 1]
    rho = theta[row, 2]
    for k in range(WIDTH):
        levels[k] = u[row, k % 2]
    solve_quantiles(levels, margin_constants(lower, upper), margin)
    inner = GaussianInner(correlation(rho), rho)
    return laplace(lower, upper), laplace(1 - lower, 1 - upper), inner


@kernel
def log_densities(u: FloatArray, theta: FloatArray) -> FloatArray:
    """Return each point's log density."""
    levels = np.empty(WIDTH)
    margin = np.empty((6, WIDTH))
    one = np.empty((1, 1))
    out = np.empty(len(u))
    for row in range(len(u)):
        common, own, inner = _prepare(u, theta, row, levels, margin)
        joint.densities(common, own, inner, margin, STANDARD, one)
        out[row] = one[0, 0]
    return out


@kernel
def log_hfuncs(u: FloatArray, theta: FloatArray) -> FloatArray:
    """Return each point's log P(U2 <= u2 | U1 = u1)."""
    levels = np.empty(WIDTH)
    margin = np.empty((6, WIDTH))
    one = np.empty((1, 1))
    # A constant would be a type of its own, and compile the integral again.
    out = np.empty(len(u))
    cumulative = len(u) < 0
    for row in range(len(u)):
        common, own, inner = _prepare(u, theta, row, levels, margin)
        joint.conditionals(common, own, inner, margin, FINE, cumulative, one)
        out[row] = one[0, 0]
    return out
