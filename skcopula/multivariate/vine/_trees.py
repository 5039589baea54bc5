"""The choice of a vine's next tree: the one of greatest total dependence."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np

from skcopula._typing import FloatArray
from skcopula.multivariate.vine._kendall import Ranked, kendall_tau
from skcopula.multivariate.vine._structure import Edge

#: Each row's score, by its column and the columns that it is given.
Scores: TypeAlias = Mapping[tuple[int, frozenset[int]], FloatArray]

# Taus of few rows often tie, and the order in which nodes leave the heap then decides
# the tree. With so many children to a node it is pyvinecopulib's tree, which SciPy's
# search does not give.
_CHILDREN = 4


def _lift(heap: list[int], node: int, keys: Sequence[float]) -> None:
    """Put a node in its place in the heap, now that its key has fallen."""
    if node not in heap:
        heap.append(node)
    place = heap.index(node)
    while place:
        parent = (place - 1) // _CHILDREN
        if keys[heap[parent]] <= keys[node]:
            break
        heap[place] = heap[parent]
        heap[parent] = node
        place = parent


def _pop(heap: list[int], keys: Sequence[float]) -> int:
    """Take the node of least key out of the heap."""
    heap[0], heap[-1] = heap[-1], heap[0]
    least = heap.pop()
    place = 0
    while place * _CHILDREN + 1 < len(heap):
        first = place * _CHILDREN + 1
        children = range(first, min(first + _CHILDREN, len(heap)))
        child = min(children, key=lambda k: keys[heap[k]])
        if keys[heap[place]] <= keys[heap[child]]:
            break
        heap[place], heap[child] = heap[child], heap[place]
        place = child
    return least


def spanning_tree(costs: FloatArray) -> list[tuple[int, int]]:
    """Return Prim's cheapest tree as sorted pairs of nodes, the later node first.

    The costs are (n_nodes, n_nodes), symmetric, and infinite where there is no edge.
    """
    cheapest = [np.inf] * len(costs)
    partners = {}
    joined = set()
    heap = [0]
    while heap:
        node = _pop(heap, cheapest)
        joined.add(node)
        for other, cost in enumerate(costs[node].tolist()):
            if other not in joined and cost < cheapest[other]:
                cheapest[other] = cost
                partners[other] = node
                _lift(heap, other, cheapest)
    return sorted((max(pair), min(pair)) for pair in partners.items())


def _joining(one: frozenset[int], other: frozenset[int], scores: Scores) -> Edge | None:
    """Return the edge between two nodes, if they met in the tree before."""
    if len(one - other) != 1:
        return None
    (first,) = one - other
    (second,) = other - one
    given = one & other
    if (first, given) in scores and (second, given) in scores:
        return Edge(first, second, given)
    return None


def strongest_tree(
    nodes: Sequence[frozenset[int]], scores: Scores, weights: FloatArray
) -> dict[Edge, float]:
    """Return the edges of the tree of greatest total absolute tau, with their taus.

    A node is one column in the first tree, and later all the columns of an edge of the
    tree before. The scores are those which that tree passes up.
    """
    ranked = {key: Ranked.of(values, weights) for key, values in scores.items()}
    costs = np.full((len(nodes), len(nodes)), np.inf)
    allowed = {}
    for i, node in enumerate(nodes):
        for j, earlier in enumerate(nodes[:i]):
            edge = _joining(node, earlier, scores)
            if edge:
                first, second, given = edge
                tau = kendall_tau(ranked[first, given], ranked[second, given])
                allowed[i, j] = edge, tau
                costs[i, j] = costs[j, i] = 1 - abs(tau)
    return dict(allowed[pair] for pair in spanning_tree(costs))
