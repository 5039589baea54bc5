"""Sums and differences of "jets": rows that hold a logarithm, then its derivatives."""

import math

import numpy as np

from skcopula._kernels.jit import kernel
from skcopula._typing import FloatArray, IntArray

# A difference is trusted while it keeps this share of its larger term.
_LEAST_SHARE = 1e-2


@kernel
def subtract(
    ends: FloatArray, floor: float, rows: IntArray, out: FloatArray
) -> IntArray:
    """Write the jets of odd rows less even rows to ``out[rows]``.

    Return the positions in ``rows`` where too many digits cancelled, or the
    difference is below ``floor``. Those are not written.
    """
    unsound = np.empty(len(rows), np.intp)
    count = 0
    for i in range(len(rows)):
        small = 2 * i
        large = 2 * i + 1
        share = -math.expm1(min(ends[small, 0] - ends[large, 0], 0.0))
        if share > _LEAST_SHARE and share * math.exp(ends[large, 0]) >= floor:
            out[rows[i], 0] = ends[large, 0] + math.log(share)
            for k in range(1, out.shape[1]):
                out[rows[i], k] = (
                    ends[small, k] + (ends[large, k] - ends[small, k]) / share
                )
        else:
            unsound[count] = i
            count += 1
    return unsound[:count]


@kernel
def add_halves(jets: FloatArray) -> FloatArray:
    """Return the jets of the first half of the rows plus the second half."""
    size = len(jets) // 2
    for i in range(size):
        large, small = (
            (i, size + i) if jets[i, 0] > jets[size + i, 0] else (size + i, i)
        )
        ratio = math.exp(jets[small, 0] - jets[large, 0])
        for k in range(1, jets.shape[1]):
            jets[i, k] = (jets[large, k] + ratio * jets[small, k]) / (1 + ratio)
        jets[i, 0] = jets[large, 0] + math.log1p(ratio)
    return jets[:size]


@kernel
def combine(constant: float, signs: FloatArray, jets: FloatArray) -> FloatArray:
    """Return the jet of a constant plus a signed sum of the rows."""
    out = np.zeros(jets.shape[1])
    total = constant
    for i in range(len(jets)):
        term = signs[i] * math.exp(jets[i, 0])
        total += term
        for k in range(1, len(out)):
            out[k] += term * jets[i, k]
    if total < 1e-300:
        total = 1e-300
    for k in range(1, len(out)):
        out[k] /= total
    out[0] = math.log(total)
    return out


@kernel
def moments(
    jets: FloatArray, weights: FloatArray
) -> tuple[float, FloatArray, FloatArray]:
    """Return the weighted sums of the values, the scores and their outer products.

    The outer products are centred, which keeps them a fair curvature far from the
    maximum.
    """
    size = jets.shape[1] - 1
    value = 0.0
    total = 0.0
    gradient = np.zeros(size)
    products = np.zeros((size, size))
    for i in range(len(jets)):
        value += weights[i] * jets[i, 0]
        total += weights[i]
    # With the rows innermost, each sum stays in a register.
    for j in range(size):
        slope = 0.0
        for i in range(len(jets)):
            slope += weights[i] * jets[i, 1 + j]
        gradient[j] = slope
        for k in range(j + 1):
            first = slope / total
            second = gradient[k] / total
            product = 0.0
            for i in range(len(jets)):
                centred = weights[i] * (jets[i, 1 + j] - first)
                product += centred * (jets[i, 1 + k] - second)
            products[j, k] = products[k, j] = product
    return value, gradient, products


@kernel
def project(jets: FloatArray, basis: FloatArray) -> FloatArray:
    """Return the jets with their derivatives taken along the columns of ``basis``."""
    out = np.empty((len(jets), 1 + basis.shape[1]))
    for i in range(len(jets)):
        out[i, 0] = jets[i, 0]
        for k in range(basis.shape[1]):
            slope = 0.0
            for j in range(basis.shape[0]):
                slope += jets[i, 1 + j] * basis[j, k]
            out[i, 1 + k] = slope
    return out
