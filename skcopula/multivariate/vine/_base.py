"""What a vine does once its edges are known, as the contract asks for it."""

from collections.abc import Sequence
from functools import partial
from operator import methodcaller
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
from skcopula.multivariate.vine._edges import EdgeReplicator, Link
from skcopula.multivariate.vine._state import VineState, pair_state
from skcopula.multivariate.vine._structure import Edge, Structure


def _static_vine(
    kind: type["LinkedVine"],
    edges: Sequence[Edge],
    ranks: Sequence[int],
    names: np.ndarray | None,
    models: Sequence[BaseCopula | None],
    numbers: list[int] | None = None,
) -> Model:
    """Return a vine of static pairs whose parameters are given."""
    families = {name_of(model): model for model in models if model is not None}
    vine = kind([*families.values()] or None, max_trees=len(edges[-1].given) + 1)
    vine.n_features_in_, vine._numbers = len(ranks), numbers  # noqa: SLF001
    if names is not None:
        vine.feature_names_in_ = names
    return vine._with(list(map(Link, edges, models)), ranks, None, None)  # noqa: SLF001


class LinkedVine(SequentialModel):
    """A vine with a model on each edge. It is sequential only if it has a history."""

    n_features_in_: int
    feature_names_in_: np.ndarray

    def _with(
        self,
        links: Sequence[Link],
        ranks: Sequence[int],
        history: History | None,
        n_rows: float | None,
    ) -> Self:
        """Set every result from the edges, and the weight of any rows that they fit."""
        self._links = links
        self._n_rows = n_rows
        self._moves = history is not None
        self.estimators_ = [link.model for link in links]
        # Without its last trees of independence, a vine can draw in more orders.
        depth = max(len(k.edge.given) * (k.model is not None) for k in links)
        edges = [link.edge for link in links if len(link.edge.given) <= depth]
        structure = Structure(edges, ranks)
        models = self.estimators_[: len(edges)]
        names = getattr(self, "feature_names_in_", None)
        assemble = partial(
            _static_vine, type(self), edges, ranks, names, numbers=self._numbers
        )
        self._start, self._end = (
            VineState(structure, [pair_state(m, state_of) for m in models], assemble)
            for state_of in (methodcaller("initial_state"), methodcaller("next_state"))
        )
        self._first = self._start
        self._last = self._end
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
        return self._end if self._moves else StaticState(self, self._end.correlation)

    def initial_state(self) -> CopulaState:
        check_is_fitted(self)
        return self._start if self._moves else self.next_state()

    def sample_given(
        self, conditions: Conditions, n_rows: int, rng: np.random.Generator
    ) -> Conditioned:
        check_is_fitted(self)
        structure = self._end.structure
        laws = self._end.laws()
        return sample_given(
            structure, laws, conditions, n_rows, rng, self.column_names()
        )

    def sample_each(
        self, given: FloatArray, rng: np.random.Generator
    ) -> tuple[FloatArray, FloatArray]:
        check_is_fitted(self)
        return sample_each(self._end.structure, self._end.laws(), given, rng)

    def log_mass(self, conditions: Conditions, rng: np.random.Generator) -> float:
        check_is_fitted(self)
        return log_mass_of(self._end.structure, self._end.laws(), conditions, rng)

    def describe(self) -> Description:
        check_is_fitted(self)
        names = self.column_names()
        at_bound = [
            f"{name} of ({link.edge.label(names)})"
            for link in self._links
            for name in link.at_bound
        ]
        return Description(self.display_name, {}, [], at_bound)

    def parameter_path(self) -> Path | None:
        check_is_fitted(self)
        if not self._moves:
            return None
        names = self.column_names()
        columns = dict[str, FloatArray]()
        for edge, model, *_ in self._links:
            if model is not None and (path := model.parameter_path()):
                for name, values in path.parameters.items():
                    columns[f"{name} of ({edge.label(names)})"] = values.to_numpy()
        table = pd.DataFrame(columns, self._history.clock.labels)
        return self._causal_path("vine", table)

    def replicator(self, levels: list[float]) -> Replicator:
        u = self._history.values if self._moves else None
        return EdgeReplicator(
            self._end.structure,
            self._links,
            self.initial_state(),
            u,
            levels,
            self.column_names(),
        )

    def to_record(self, store: Store) -> Record:
        return {
            "edges": [link.write(store) for link in self._links],
            "ranks": self._end.structure.ranks,
            "rows": self._n_rows,
            "history": self._write_history(store) if self._moves else None,
        } | self._write_numbers()

    def from_record(self, record: Record, store: Store) -> Self:
        self._read_numbers(record)
        links = [Link.read(edge, store) for edge in record["edges"]]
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
