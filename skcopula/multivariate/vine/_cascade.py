"""The conditional scores of some rows, passed up and down a vine's trees."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from skcopula._typing import FloatArray
from skcopula.core import PairLaw, check, inside
from skcopula.multivariate.vine._structure import ColumnDraw, Structure

#: A law for each edge, which is None for independence.
Laws: TypeAlias = Sequence[PairLaw | None]

# An h-function this near to 1 has lost digits that the next tree needs.
_NEAR_ONE = 1e-7
# A static vine holds about so many conditional scores at once.
_MOST_SCORES = 8_000_000
_NOTHING: frozenset[int] = frozenset()


def hfunc(law: PairLaw | None, given: FloatArray, other: FloatArray) -> FloatArray:
    """Return P(U2 <= other | U1 = given), for two arrays of shape (n_rows,)."""
    if law is None:
        return other
    h = np.exp(law.log_hfunc(np.column_stack([given, other])))
    near = h > 1 - _NEAR_ONE
    if near.any():
        mirrored = np.column_stack([given, inside(1 - other)])
        rest = np.exp(law.flipped(1).log_hfunc(mirrored))
        h = np.where(near & (rest < 2 * _NEAR_ONE), 1 - rest, h)
    return inside(check.check_finite(h, "An edge of the vine"))


def chunks(structure: Structure, n_rows: int) -> list[slice]:
    """Split rows into runs whose conditional scores fit in memory together."""
    size = max(_MOST_SCORES // (2 * len(structure.edges) + structure.n_columns), 1024)
    return [slice(i, min(i + size, n_rows)) for i in range(0, n_rows, size)]


class Cascade:
    """The conditional scores F(column | given) of some rows, each of shape (n_rows,).

    An edge (a, b | D) sees F(a | D) and F(b | D), and its h-function passes F(a | b, D)
    up to the next tree. Each is computed when it is first needed, and kept. ``u`` has
    shape (n_rows, n_columns), and ``k`` is an edge's place in the structure.
    """

    def __init__(self, structure: Structure, laws: Laws, u: FloatArray | None = None):
        self.structure = structure
        self.laws = list(laws)
        self._scores: dict[tuple[int, frozenset[int]], FloatArray] = {}
        for column, values in enumerate([] if u is None else u.T):
            self.put(column, values)

    def put(self, column: int, values: FloatArray) -> None:
        """Set a column's own scores."""
        self._scores[column, _NOTHING] = values

    def score(self, column: int, given: frozenset[int] = _NOTHING) -> FloatArray:
        """Return a column's scores, given some others."""
        if (column, given) not in self._scores:
            k = self.structure.source[column, given]
            own = self.score(column, self.structure.edges[k].given)
            self._scores[column, given] = hfunc(*self._facing(k, column), own)
        return self._scores[column, given]

    def partner(self, k: int, column: int) -> FloatArray:
        """Return the scores that a column meets on one of its edges."""
        edge = self.structure.edges[k]
        return self.score(edge.partner(column), edge.given)

    def _facing(self, k: int, column: int) -> tuple[PairLaw | None, FloatArray]:
        """Return an edge's law with this column second, and the first one's scores."""
        law = self.laws[k]
        if law is None:
            return None, np.empty(0)
        is_first = column == self.structure.edges[k].first
        return law.swapped() if is_first else law, self.partner(k, column)

    def pair(self, k: int) -> FloatArray:
        """Return the points that an edge's copula sees."""
        first, second, given = self.structure.edges[k]
        return np.column_stack([self.score(first, given), self.score(second, given)])

    def log_pdf(self, edges: Sequence[int]) -> FloatArray:
        """Return the sum of some edges' log densities."""
        total = np.zeros(len(next(iter(self._scores.values()))))
        for k in edges:
            law = self.laws[k]
            if law is not None:
                total += law.log_pdf(self.pair(k))
        return total

    def chance(self, turn: ColumnDraw, values: FloatArray) -> FloatArray:
        """Return the chance that a column is below a score, given the earlier ones."""
        for k in turn.chain:
            values = hfunc(*self._facing(k, turn.column), values)
        return values

    def invert(self, k: int, column: int, chances: FloatArray) -> FloatArray:
        """Take a column down through one of its edges, and return its scores there."""
        edge = self.structure.edges[k]
        law, given = self._facing(k, column)
        self._scores[column, edge.given | {edge.partner(column)}] = chances
        if law is not None:
            found = law.hinv(np.column_stack([given, chances]))
            chances = inside(check.check_finite(found, "An edge of the vine"))
        return chances

    def draw(self, turn: ColumnDraw, chances: FloatArray) -> None:
        """Set a column to these quantiles of its law given the earlier ones."""
        chances = inside(chances)
        for k in turn.chain[::-1]:
            chances = self.invert(k, turn.column, chances)
        self.put(turn.column, chances)

    def rows(self) -> FloatArray:
        """Return all the columns."""
        return np.column_stack([self.score(k) for k in range(self.structure.n_columns)])

    def fill(self, order: Sequence[ColumnDraw], chances: FloatArray) -> FloatArray:
        """Draw the remaining columns from a column of chances each, and return all."""
        for turn, column in zip(order, chances.T, strict=True):
            self.draw(turn, column)
        return self.rows()
