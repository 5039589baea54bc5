"""Dissmann's search for a vine: each tree by tau, and each edge's model by AIC."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.exceptions import ConvergenceWarning, FitFailedWarning

from skcopula._typing import FloatArray
from skcopula.core import Model, PairLaw, name_of, warn
from skcopula.core.parallel import Outcome, attempt, run
from skcopula.multivariate.vine._candidates import Candidate
from skcopula.multivariate.vine._cascade import hfunc
from skcopula.multivariate.vine._state import initial_edge_state
from skcopula.multivariate.vine._structure import Edge
from skcopula.multivariate.vine._trees import Scores, strongest_tree

# A warning names at most so many of the edges that raised it.
_NAMED = 3


class _Choice(NamedTuple):
    """An edge's chosen model, which is None for independence."""

    model: Model | None
    #: It may have parameters for each training row, so it takes those rows only.
    law: PairLaw | None
    #: The warnings and the error of each candidate that was tried.
    tried: dict[int, Outcome]


class EdgeSelector(NamedTuple):
    """Fits the candidates to the edges of a tree."""

    candidates: list[Candidate]
    weights: FloatArray
    #: The times of the rows, which moving edges keep.
    times: pd.Index | None
    n_jobs: int | None

    def _fit(self, model: Model, u: FloatArray) -> Model:
        """Return a fitted clone."""
        table = u if self.times is None else pd.DataFrame(u, self.times)
        return clone(model).fit(table, sample_weight=self.weights)

    def choose(
        self, points: Sequence[FloatArray], taus: Iterable[float]
    ) -> list[_Choice]:
        """Return the pair of least AIC for each edge. That of independence is zero."""
        places = [
            (i, j)
            for i, tau in enumerate(taus)
            for j, candidate in enumerate(self.candidates)
            if candidate.suits(tau, self.weights.sum())
        ]
        tasks = [(self._fit, self.candidates[j].model, points[i]) for i, j in places]
        tried: list[dict[int, Outcome]] = [{} for _ in points]
        for (i, j), done in zip(places, run(attempt, tasks, self.n_jobs), strict=True):
            tried[i][j] = done
        return list(map(_best, points, tried))


def _best(u: FloatArray, tried: dict[int, Outcome]) -> _Choice:
    """Return the best of an edge's fits to ``u``, (n_rows, 2), and drop the others."""
    fitted = [outcome.value for outcome in tried.values() if not outcome.error]
    if tried and not fitted:
        errors = " ".join(dict.fromkeys(outcome.error for outcome in tried.values()))
        raise ValueError(f"No candidate could be fitted to an edge. {errors}")
    model = min((m for m in fitted if m.aic_ < 0), key=lambda m: m.aic_, default=None)
    state = initial_edge_state(model)
    notes = {j: outcome._replace(value=None) for j, outcome in tried.items()}
    return _Choice(model, None if state is None else state.laws(u)[0], notes)


def _relay(
    pairs: dict[Edge, _Choice], selector: EdgeSelector, names: Sequence[Hashable]
) -> None:
    """Raise each warning about the data, and each failure, once with its edges."""
    raised: dict[tuple[str, type[Warning]], dict[str, None]] = defaultdict(dict)
    for edge, pair in pairs.items():
        for j, outcome in pair.tried.items():
            # Higher trees see the same data again, through fitted models.
            notes = [
                (str(w), type(w))
                for w in outcome.warnings
                if not (edge.given or isinstance(w, ConvergenceWarning))
            ]
            if outcome.error:
                name = name_of(selector.candidates[j].model)
                notes.append((f"{name} is left out. {outcome.error}", FitFailedWarning))
            for note in notes:
                raised[note][f"({edge.label(names)})"] = None
    for (message, category), labels in raised.items():
        more = f" and {len(labels) - _NAMED} more" if len(labels) > _NAMED else ""
        warn(f"At {', '.join(list(labels)[:_NAMED])}{more}: {message}", category)


def _points(edge: Edge, scores: Scores) -> FloatArray:
    """Return the rows that an edge's copula sees, of shape (n_rows, 2)."""
    first, second, given = edge
    return np.column_stack([scores[first, given], scores[second, given]])


def _passed_up(tree: dict[Edge, _Choice], scores: Scores) -> Scores:
    """Return the scores of both columns of each edge, given the other one too."""
    passed = {}
    for (first, second, given), (_, law, _) in tree.items():
        u1 = scores[first, given]
        u2 = scores[second, given]
        passed[second, given | {first}] = hfunc(law, u1, u2)
        passed[first, given | {second}] = hfunc(law and law.swapped(), u2, u1)
    return passed


def select(
    u: FloatArray, selector: EdgeSelector, n_trees: int, names: Sequence[Hashable]
) -> dict[Edge, Model | None]:
    """Return each edge's model, tree by tree, for scores (n_rows, n_columns)."""
    scores: Scores = {(k, frozenset()): column for k, column in enumerate(u.T)}
    # An edge puts its later node first, which in the first tree is the earlier column.
    nodes = [frozenset([k]) for k in reversed(range(u.shape[1]))]
    pairs: dict[Edge, _Choice] = {}
    for depth in range(1, n_trees + 1):
        taus = strongest_tree(nodes, scores, selector.weights)
        points = [_points(edge, scores) for edge in taus]
        tree = dict(zip(taus, selector.choose(points, taus.values()), strict=True))
        for edge in sorted(tree, key=lambda edge: sorted([edge.first, edge.second])):
            pairs[edge] = tree[edge]
        if depth < n_trees:
            scores = _passed_up(tree, scores)
            nodes = [edge.given | {edge.first, edge.second} for edge in tree]
    _relay(pairs, selector, names)
    return {edge: pair.model for edge, pair in pairs.items()}
