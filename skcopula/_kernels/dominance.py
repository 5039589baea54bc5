"""The empirical copula at its own points."""

import numpy as np

from skcopula._kernels.jit import kernel
from skcopula._typing import FloatArray, IntArray


@kernel
def _count_earlier(ranks: IntArray) -> IntArray:
    """Count the ranks so far that are no larger, with a Fenwick tree."""
    tree = np.zeros(len(ranks) + 1, np.intp)
    counts = np.zeros(len(ranks), np.intp)
    for i in range(len(ranks)):
        node = ranks[i] + 1
        while node < len(tree):
            tree[node] += 1
            node += node & -node
        node = ranks[i] + 1
        while node > 0:
            counts[i] += tree[node]
            node -= node & -node
    return counts


def empirical_copula(u: FloatArray) -> FloatArray:
    """Return the share of the rows that are no larger than each, in both columns."""
    pairs = np.ascontiguousarray(u).view(np.complex128).ravel()
    ordered = np.sort(pairs)
    counts = _count_earlier(np.unique(ordered.imag, return_inverse=True)[1])
    # Of equal rows, the last has counted them all.
    return counts[ordered.searchsorted(pairs, "right") - 1] / len(u)
