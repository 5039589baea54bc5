"""Which pairs a vine joins, and the orders in which it can draw its columns."""

from collections import Counter
from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from skcopula._typing import FloatArray


class Edge(NamedTuple):
    """Two columns, in the order that their copula takes them, given some others."""

    first: int
    second: int
    given: frozenset[int]

    def partner(self, column: int) -> int:
        """Return the other of the two columns."""
        return self.first + self.second - column

    def label(self, names: Sequence[Hashable]) -> str:
        """Return what tables call this edge, such as "a, b | c"."""
        pair = f"{names[self.first]}, {names[self.second]}"
        given = ", ".join(str(names[k]) for k in sorted(self.given))
        return f"{pair} | {given}" if given else pair


class ColumnDraw(NamedTuple):
    """A column, and the edges that tie it to those drawn before, lowest tree first."""

    column: int
    chain: list[int]


class Structure:
    """The edges of a regular vine, tree by tree. It may stop after any tree.

    ``ranks`` break ties between columns. They come from the data, so that no result
    depends on the place of a column.
    """

    def __init__(self, edges: Sequence[Edge], ranks: Sequence[int]):
        self.edges = list(edges)
        self.ranks = list(ranks)
        self.n_columns = len(ranks)
        #: The edge whose h-function gives a column's score, given some others.
        self.source = {
            (column, edge.given | {edge.partner(column)}): k
            for k, edge in enumerate(self.edges)
            for column in edge[:2]
        }

    def is_regular(self) -> bool:
        """Return whether the edges form whole trees, each built on the one before."""
        size = self.n_columns
        trees = [len(edge.given) for edge in self.edges]
        whole = [t for t in range(max(trees) + 1) for _ in range(size - 1 - t)]
        if trees != whole or sorted(self.ranks) != list(range(size)):
            return False
        try:
            drawn = [k for turn in self.default_order for k in turn.chain]
        except (KeyError, ValueError):
            return False
        return sorted(drawn) == list(range(len(trees))) and all(
            (column, edge.given) in self.source if edge.given else 0 <= column < size
            for edge in self.edges
            for column in edge[:2]
        )

    def order(self, urgency: FloatArray) -> list[ColumnDraw]:
        """Return an order of drawing that puts columns of high ``urgency`` early.

        It is built from its end. A column can come last if only one edge of the top
        tree involves it, and two columns always can. So any one column can come first.
        """
        trees: list[set[int]] = [set() for _ in range(len(self.edges[-1].given) + 1)]
        for k, edge in enumerate(self.edges):
            trees[len(edge.given)].add(k)
        left = set(range(self.n_columns))
        turns = []
        while len(left) > 1:
            top = [self.edges[k] for k in trees[min(len(trees), len(left) - 1) - 1]]
            uses = Counter(c for edge in top for c in (*edge[:2], *edge.given))
            ends = {c: edge for edge in top for c in edge[:2] if uses[c] == 1}
            column = min(ends, key=lambda c: (urgency[c], self.ranks[c]))
            given = ends[column].given | {ends[column].partner(column)}
            chain = []
            while given:
                k = self.source[column, given]
                chain.append(k)
                given = self.edges[k].given
                trees[len(given)].remove(k)
            turns.append(ColumnDraw(column, chain[::-1]))
            left.remove(column)
        return [ColumnDraw(left.pop(), []), *turns[::-1]]

    @cached_property
    def default_order(self) -> list[ColumnDraw]:
        """The order of drawing when nothing is known."""
        return self.order(np.zeros(self.n_columns))

    def correlations(self, partial: FloatArray) -> FloatArray:
        """Turn partial correlations (n, n_edges) into n correlation matrices.

        Each column in turn is regressed on its partners, given which it is independent
        of the other earlier columns.
        """
        partial = np.clip(partial, -0.9999, 0.9999)
        matrices = np.tile(np.eye(self.n_columns), (len(partial), 1, 1))
        for column, chain in self.default_order[1:]:
            partners = [self.edges[k].partner(column) for k in chain]
            loadings = partial[:, chain]
            loadings[:, 1:] *= np.sqrt(np.cumprod(1 - loadings**2, axis=1))[:, :-1]
            rows = matrices[:, partners]
            # The ridge keeps columns that are all but identical from being singular.
            root = np.linalg.cholesky(rows[:, :, partners] + 1e-12 * np.eye(len(chain)))
            row = (loadings[:, None] @ np.linalg.solve(root, rows))[:, 0]
            row[:, column] = 1.0
            matrices[:, column] = row
            matrices[:, :, column] = row
        return matrices
