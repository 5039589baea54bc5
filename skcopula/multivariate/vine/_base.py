"""What a vine does once its edges are known: the hooks of `core.Model`."""

from collections.abc import Sequence
from functools import partial
from typing import Self

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from skcopula._typing import FloatArray, Record
from skcopula.core import (
    CopulaState,
    Description,
    Model,
    Path,
    Replicator,
    SequentialModel,
    StaticState,
    Store,
    name_of,
)
from skcopula.core.conditions import Conditioned, Conditions
from skcopula.core.tables import History
from skcopula.estimation import criteria
from skcopula.families.base import BaseCopula
from skcopula.multivariate.vine._conditional import (
    log_mass_of,
    sample_each,
    sample_given,
)
from skcopula.multivariate.vine._edges import EdgeReplicator, FittedEdge
from skcopula.multivariate.vine._state import (
    VineState,
    initial_edge_state,
    next_edge_state,
)
from skcopula.multivariate.vine._structure import Edge, Structure


def _static_vine(
    kind: type["BaseVine"],
    edges: Sequence[Edge],
    ranks: Sequence[int],
    names: np.ndarray | None,
    models: Sequence[BaseCopula | None],
    numbers: list[int] | None = None,
) -> Model:
    """Return a vine of static pairs whose parameters are given."""
    families = {name_of(model): model for model in models if model is not None}
    vine = kind([*families.values()] or None, max_trees=len(edges[-1].given) + 1)
    vine.n_features_in_ = len(ranks)
    vine._numbers = numbers  # noqa: SLF001
    if names is not None:
        vine.feature_names_in_ = names
    links = list(map(FittedEdge, edges, models))
    return vine._with(links, ranks, None, None)  # noqa: SLF001


class BaseVine(SequentialModel):
    """A vine with a model on each edge. It is sequential only if it has a history."""

    n_features_in_: int
    feature_names_in_: np.ndarray
    _first: VineState
    _last: VineState

    def _with(
        self,
        links: Sequence[FittedEdge],
        ranks: Sequence[int],
        history: History | None,
        n_rows: float | None,
    ) -> Self:
        """Set every result from the edges, and the weight of any rows that they fit."""
        self._fitted_edges = links
        self._n_rows = n_rows
        self._moves = history is not None
        self.estimators_ = [link.model for link in links]
        # Without its last trees of independence, a vine can draw in more orders.
        dependent = [link.edge for link in links if link.model is not None]
        depth = max((len(edge.given) for edge in dependent), default=0)
        edges = [link.edge for link in links if len(link.edge.given) <= depth]
        structure = Structure(edges, ranks)
        models = self.estimators_[: len(edges)]
        names = getattr(self, "feature_names_in_", None)
        assemble = partial(
            _static_vine, type(self), edges, ranks, names, numbers=self._numbers
        )
        self._first = VineState(
            structure, list(map(initial_edge_state, models)), assemble
        )
        self._last = VineState(structure, list(map(next_edge_state, models)), assemble)
        if history is not None:
            self._history = history
        if n_rows is not None:
            self.loglik_ = float(sum(link.loglik for link in links))
            self.n_params_ = sum(link.n_params for link in links)
            self.aic_, self.bic_ = criteria(self.loglik_, self.n_params_, n_rows)
            self.converged_ = all(link.converged for link in links)
        return self

    def next_state(self) -> CopulaState:
        check_is_fitted(self)
        return self._last if self._moves else StaticState(self, self._last.correlation)

    def initial_state(self) -> CopulaState:
        check_is_fitted(self)
        return self._first if self._moves else self.next_state()

    def sample_given(
        self, conditions: Conditions, n_rows: int, rng: np.random.Generator
    ) -> Conditioned:
        check_is_fitted(self)
        structure = self._last.structure
        laws = self._last.laws()
        names = self.column_names()
        return sample_given(structure, laws, conditions, n_rows, rng, names)

    def sample_each(
        self, given: FloatArray, rng: np.random.Generator
    ) -> tuple[FloatArray, FloatArray]:
        check_is_fitted(self)
        return sample_each(self._last.structure, self._last.laws(), given, rng)

    def log_mass(self, conditions: Conditions, rng: np.random.Generator) -> float:
        check_is_fitted(self)
        return log_mass_of(self._last.structure, self._last.laws(), conditions, rng)

    def describe(self) -> Description:
        check_is_fitted(self)
        names = self.column_names()
        at_bound = [
            f"{name} of ({link.edge.label(names)})"
            for link in self._fitted_edges
            for name in link.at_bound
        ]
        return Description(self.display_name, {}, [], at_bound)

    def parameter_path(self) -> Path | None:
        check_is_fitted(self)
        if not self._moves:
            return None
        names = self.column_names()
        columns = dict[str, FloatArray]()
        for edge, model, *_ in self._fitted_edges:
            path = None if model is None else model.parameter_path()
            if path:
                for name, values in path.parameters.items():
                    columns[f"{name} of ({edge.label(names)})"] = values.to_numpy()
        table = pd.DataFrame(columns, self._history.clock.labels)
        return self._causal_path("vine", table)

    def replicator(self, levels: list[float]) -> Replicator:
        u = self._history.values if self._moves else None
        structure = self._last.structure
        first = self.initial_state()
        names = self.column_names()
        return EdgeReplicator(structure, self._fitted_edges, first, u, levels, names)

    def to_record(self, store: Store) -> Record:
        return {
            "edges": [link.write(store) for link in self._fitted_edges],
            "ranks": self._last.structure.ranks,
            "rows": self._n_rows,
            "history": self._write_history(store) if self._moves else None,
        } | self._write_numbers()

    def from_record(self, record: Record, store: Store) -> Self:
        self._read_numbers(record)
        links = [FittedEdge.read(edge, store) for edge in record["edges"]]
        ranks = list(map(int, record["ranks"]))
        history = record["history"]
        structure = Structure([link.edge for link in links], ranks)
        if len(ranks) != self.n_features_in_ or not structure.is_regular():
            raise ValueError("its edges do not form a vine")
        if history is not None:
            history = self._read_history(history, store)
        elif not all(isinstance(link.model, BaseCopula | None) for link in links):
            raise ValueError("its moving edges have no rows")
        return self._with(links, ranks, history, record["rows"])
