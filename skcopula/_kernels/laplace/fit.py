"""The Laplace model's density and its gradient, in the one call that a fit repeats.

A fit's samples are often small, and building the model's named tuples in Python, to
hand them to Numba, would be much of their cost.
"""

import numpy as np

from skcopula._kernels.jit import helper, kernel
from skcopula._kernels.laplace.inner_gaussian import gaussian_inner
from skcopula._kernels.laplace.joint import component_laws, densities
from skcopula._kernels.laplace.margin import margin_constants, solve_quantiles
from skcopula._kernels.numerics.lanes import padded_size
from skcopula._kernels.numerics.log_gradients import project
from skcopula._kernels.numerics.quadrature import STANDARD, Accuracy
from skcopula._typing import FloatArray

# A sum over rows is then as accurate as under the standard rule, whose stricter test is
# for the worst single point.
_FOR_FITS = Accuracy(STANDARD.depth, roughness=2e-3)


@helper
def pair_margins(u: FloatArray, delta_l: float, delta_u: float) -> FloatArray:
    """Return the margin's `quantiles`, with two columns for each row of ``u``."""
    size = padded_size(2 * len(u))
    scores = np.empty(size)
    margin = np.empty((6, size))
    for k in range(size):
        scores[k] = u[min(k // 2, len(u) - 1), k % 2]
    solve_quantiles(scores, margin_constants(delta_l, delta_u), margin)
    return margin


@kernel
def density_and_gradient(
    u: FloatArray, theta: FloatArray, basis: FloatArray
) -> FloatArray:
    """Return the log densities of ``u``, (n, 2), and their slopes, as (n, 1 + k).

    The slopes are along the columns of ``basis``, (3, k), where k may be zero.
    """
    margin = pair_margins(u, theta[0], theta[1])
    common, own = component_laws(theta[0], theta[1])
    inner = gaussian_inner(theta[2])
    has_slopes = basis.shape[1] > 0
    accuracy = _FOR_FITS if has_slopes else STANDARD
    terms = np.empty((len(u), 4 if has_slopes else 1))
    densities(common, own, inner, margin, accuracy, terms)
    return project(terms, basis)
