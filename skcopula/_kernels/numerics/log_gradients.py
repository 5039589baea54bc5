"""Sums and differences of positive quantities, held as logarithms with gradients.

Such ``terms`` are (n, 1 + k): each row has a logarithm, then its k derivatives.
"""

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
    """Write the terms of the odd rows less the even rows of ``ends`` to ``out[rows]``.

    ``ends`` is (2 m, 1 + k), and ``rows`` is (m,). Return the positions in ``rows``
    where too many digits cancelled, or the difference is below ``floor``. Those are not
    written.
    """
    inexact = np.empty(len(rows), np.intp)
    count = 0
    for i in range(len(rows)):
        small = 2 * i
        large = 2 * i + 1
        share = -math.expm1(min(ends[small, 0] - ends[large, 0], 0.0))
        if share > _LEAST_SHARE and share * math.exp(ends[large, 0]) >= floor:
            out[rows[i], 0] = ends[large, 0] + math.log(share)
            for k in range(1, out.shape[1]):
                change = ends[large, k] - ends[small, k]
                out[rows[i], k] = ends[small, k] + change / share
        else:
            inexact[count] = i
            count += 1
    return inexact[:count]


@kernel
def add_halves(terms: FloatArray) -> FloatArray:
    """Return the terms of the first half of the rows plus the second half, in place."""
    size = len(terms) // 2
    for i in range(size):
        other = size + i
        large, small = (i, other) if terms[i, 0] > terms[other, 0] else (other, i)
        ratio = math.exp(terms[small, 0] - terms[large, 0])
        for k in range(1, terms.shape[1]):
            terms[i, k] = (terms[large, k] + ratio * terms[small, k]) / (1 + ratio)
        terms[i, 0] = terms[large, 0] + math.log1p(ratio)
    return terms[:size]


@kernel
def combine(constant: float, signs: FloatArray, terms: FloatArray) -> FloatArray:
    """Return the one term, (1 + k,), of a constant plus a signed sum of the rows."""
    out = np.zeros(terms.shape[1])
    total = constant
    for i in range(len(terms)):
        term = signs[i] * math.exp(terms[i, 0])
        total += term
        for k in range(1, len(out)):
            out[k] += term * terms[i, k]
    if total < 1e-300:
        total = 1e-300
    for k in range(1, len(out)):
        out[k] /= total
    out[0] = math.log(total)
    return out


@kernel
def moments(
    terms: FloatArray, weights: FloatArray
) -> tuple[float, FloatArray, FloatArray]:
    """Return the weighted sums of the values, the gradients and their outer products.

    ``weights`` is (n,), and the sums are a float, (k,) and (k, k). The outer products
    are centred, which keeps them a fair curvature far from the maximum.
    """
    size = terms.shape[1] - 1
    value = 0.0
    total = 0.0
    gradient = np.zeros(size)
    products = np.zeros((size, size))
    for i in range(len(terms)):
        value += weights[i] * terms[i, 0]
        total += weights[i]
    # With the rows innermost, each sum stays in a register.
    for j in range(size):
        slope = 0.0
        for i in range(len(terms)):
            slope += weights[i] * terms[i, 1 + j]
        gradient[j] = slope
        for k in range(j + 1):
            mean_j = slope / total
            mean_k = gradient[k] / total
            product = 0.0
            for i in range(len(terms)):
                centred = weights[i] * (terms[i, 1 + j] - mean_j)
                product += centred * (terms[i, 1 + k] - mean_k)
            products[j, k] = products[k, j] = product
    return value, gradient, products


@kernel
def project(terms: FloatArray, basis: FloatArray) -> FloatArray:
    """Return the terms, differentiated along the columns of ``basis``, (k, m)."""
    out = np.empty((len(terms), 1 + basis.shape[1]))
    for i in range(len(terms)):
        out[i, 0] = terms[i, 0]
        for k in range(basis.shape[1]):
            slope = 0.0
            for j in range(basis.shape[0]):
                slope += terms[i, 1 + j] * basis[j, k]
            out[i, 1 + k] = slope
    return out
