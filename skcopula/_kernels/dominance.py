"""Counts of the rows that lie below each row: the empirical copula, Kendall's tau."""

import numpy as np

from skcopula._kernels.jit import kernel
from skcopula._typing import FloatArray, IntArray


@kernel
def _count_earlier(ranks: IntArray) -> IntArray:
    """Count, at each of (n,) ranks, those up to there that are no larger.

    The running counts are kept in a Fenwick tree, so that this takes O(n log n).
    """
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
    """Return the share of the rows of ``u``, (n, 2), that are no larger than each."""
    # Complex numbers sort by the first column, and then by the second.
    pairs = np.ascontiguousarray(u).view(np.complex128).ravel()
    ordered = np.sort(pairs)
    counts = _count_earlier(np.unique(ordered.imag, return_inverse=True)[1])
    # Of equal rows, the last has counted them all.
    return counts[ordered.searchsorted(pairs, "right") - 1] / len(u)


@kernel
def concordance(
    order: IntArray, x_ranks: IntArray, y_ranks: IntArray, weights: FloatArray
) -> float:
    """Return the sum over pairs of rows of w_i w_j sign(x_i - x_j) sign(y_i - y_j).

    All arrays are (n,). Ranks lie in [0, n), and ``order`` sorts the rows by x. The
    rows enter a binary tree in that order. Its leaves are the ranks of y, and a node
    holds the weight under it, so the siblings on the way up from a leaf hold all the
    weight at lower and at higher ranks.
    """
    n_leaves = 1
    while n_leaves < len(order):
        n_leaves *= 2
    tree = np.zeros(2 * n_leaves)
    total = 0.0
    n_entered = 0
    for row in order:
        # Rows that tie in x wait outside the tree, and so make no pair.
        while x_ranks[order[n_entered]] < x_ranks[row]:
            earlier = order[n_entered]
            node = n_leaves + y_ranks[earlier]
            while node > 1:
                tree[node] += weights[earlier]
                node >>= 1
            n_entered += 1
        lower_less_higher = 0.0
        node = n_leaves + y_ranks[row]
        while node > 1:
            sign = 2 * (node & 1) - 1  # an odd node's sibling has the lower ranks
            lower_less_higher += sign * tree[node ^ 1]
            node >>= 1
        total += weights[row] * lower_less_higher
    return total
