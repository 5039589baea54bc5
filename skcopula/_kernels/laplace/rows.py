"""The Laplace model with its own deltas and rho at each row.

``u`` is (n, 2), ``theta`` is (n, 3), and results are (n,).
"""

import numpy as np

from skcopula._kernels.jit import helper, kernel
from skcopula._kernels.laplace import joint
from skcopula._kernels.laplace.inner_gaussian import GaussianInner, gaussian_inner
from skcopula._kernels.laplace.joint import Laplace, component_laws
from skcopula._kernels.laplace.margin import margin_constants, solve_quantiles
from skcopula._kernels.numerics.lanes import WIDTH
from skcopula._kernels.numerics.quadrature import FINE, STANDARD
from skcopula._typing import FloatArray


@helper
def _prepare(
    u: FloatArray, theta: FloatArray, row: int, scores: FloatArray, margin: FloatArray
) -> tuple[Laplace, Laplace, GaussianInner]:
    """Return one row's laws of R and W and its inner copula.

    Its quantiles go to ``margin``, (6, WIDTH). ``scores``, (WIDTH,), is room to work
    in.
    """
    lower = theta[row, 0]
    upper = theta[row, 1]
    for k in range(WIDTH):
        scores[k] = u[row, k % 2]
    solve_quantiles(scores, margin_constants(lower, upper), margin)
    common, own = component_laws(lower, upper)
    return common, own, gaussian_inner(theta[row, 2])


@kernel
def log_densities(u: FloatArray, theta: FloatArray) -> FloatArray:
    """Return each point's log density."""
    scores = np.empty(WIDTH)
    margin = np.empty((6, WIDTH))
    term = np.empty((1, 1))
    out = np.empty(len(u))
    for row in range(len(u)):
        common, own, inner = _prepare(u, theta, row, scores, margin)
        joint.densities(common, own, inner, margin, STANDARD, term)
        out[row] = term[0, 0]
    return out


@kernel
def log_hfuncs(u: FloatArray, theta: FloatArray) -> FloatArray:
    """Return each point's log P(U2 <= u2 | U1 = u1)."""
    scores = np.empty(WIDTH)
    margin = np.empty((6, WIDTH))
    term = np.empty((1, 1))
    out = np.empty(len(u))
    # The constant False would be a type of its own, and compile the integral again.
    cumulative = len(u) < 0
    for row in range(len(u)):
        common, own, inner = _prepare(u, theta, row, scores, margin)
        joint.conditionals(common, own, inner, margin, FINE, cumulative, term)
        out[row] = term[0, 0]
    return out
