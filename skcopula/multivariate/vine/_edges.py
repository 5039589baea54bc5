"""A vine's fitted edges: their table, their record, and their bootstrap."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from sklearn.base import clone

from skcopula._typing import FloatArray, Record
from skcopula.core import CopulaState, Model, Store, collecting, name_of
from skcopula.core.replicates import quantities
from skcopula.core.tails import LOWER, OPPOSITE, UPPER, Tail, thresholds
from skcopula.families.base import BaseCopula, tail_class
from skcopula.multivariate.vine._cascade import Cascade
from skcopula.multivariate.vine._state import initial_edge_state
from skcopula.multivariate.vine._structure import Edge, Structure


class FittedEdge(NamedTuple):
    """An edge with its model, which is None for independence, and how well it fits."""

    edge: Edge
    model: Model | None
    loglik: float = np.nan
    n_params: float = np.nan
    converged: bool = True
    at_bound: tuple[str, ...] = ()

    @classmethod
    def fitted(cls, edge: Edge, model: Model | None) -> "FittedEdge":
        """Take a fit's results. A static pair keeps only its parameters."""
        if model is None:
            return cls(edge, None, 0.0, 0)
        figures = model.loglik_, model.n_params_, model.converged_
        at_bound = tuple(model.describe().at_bound)
        if isinstance(model, BaseCopula):
            model = model.with_parameters(model.params_.to_numpy())
        return cls(edge, model, *figures, at_bound)

    def write(self, store: Store) -> Record:
        """Return the same as plain values."""
        first, second, given = self.edge
        record: Record = {"pair": [first, second], "given": sorted(given)}
        record["model"] = None if self.model is None else store.write_model(self.model)
        if not np.isnan(self.loglik):
            figures = self.loglik, self.n_params, self.converged
            record["fit"] = [*figures, list(self.at_bound)]
        return record

    @classmethod
    def read(cls, record: Record, store: Store) -> "FittedEdge":
        """Return the edge that `write` wrote."""
        first, second = map(int, record["pair"])
        edge = Edge(first, second, frozenset(map(int, record["given"])))
        model = None if record["model"] is None else store.read_model(record["model"])
        if "fit" not in record:
            return cls(edge, model)
        loglik, n_params, converged, at_bound = record["fit"]
        if not np.isfinite([loglik, n_params]).all():
            raise ValueError("the log-likelihood is not finite")
        return cls(edge, model, loglik, n_params, bool(converged), tuple(at_bound))


def _tails(model: Model | None) -> list[Tail]:
    """Return the corners that tables show of an edge."""
    if model is None:
        return [LOWER, UPPER]
    return model.next_state().copula().describe().tails


def _quantities(
    model: Model | None, static: Model | None, levels: list[float], tails: list[Tail]
) -> dict[str, float]:
    """Return an edge's constants, and the tails of the static copula that it gives."""
    if model is None or static is None:
        found = {tail.label("chi"): 0.0 for tail in tails}
        found |= {tail.label("eta"): 0.5 for tail in tails}
        for tail, level in thresholds(levels, tails):
            found[tail.label("chi", level)] = float(tail.mass(np.array(level)))
        return found
    constants = model.describe().parameters
    return quantities(static, levels, tails).to_dict() | constants


def edge_table(links: Sequence[FittedEdge], names: Sequence[Hashable]) -> pd.DataFrame:
    """Return a row for each edge. A moving edge shows the tails of its forecast."""
    rows = []
    for (first, second, given), model, loglik, n_params, converged, _ in links:
        static = None if model is None else model.next_state().copula()
        tails = _tails(static)
        found = _quantities(model, static, [], tails)
        row = {
            "tree": len(given) + 1,
            "first": names[first],
            "second": names[second],
            "given": tuple(names[k] for k in sorted(given)),
            "model": "Independence" if model is None else name_of(model),
            "loglik": loglik,
            "n_params": n_params,
            "aic": 2 * n_params - 2 * loglik,
        }
        classes = {t.label("class"): tail_class(found[t.label("chi")]) for t in tails}
        rows.append(row | found | classes | {"converged": converged})
    table = pd.DataFrame(rows).rename_axis("edge")
    ends = [
        tail.label(name)
        for tail in (LOWER, UPPER, *OPPOSITE)
        for name in ("class", "chi", "eta")
    ]
    last = [name for name in (*ends, "converged") if name in table]
    return table[[*table.columns.drop(last), *last]]


class EdgeReplicator:
    """Refits each edge's chosen model in turn, and keeps the trees.

    Choosing again would give replicates with different edges and parameters. A moving
    edge's tails are those that its refitted constants forecast after the data.
    """

    def __init__(
        self,
        structure: Structure,
        links: Sequence[FittedEdge],
        first: CopulaState,
        u: FloatArray | None,
        levels: list[float],
        names: Sequence[Hashable],
    ):
        self.structure = structure
        self.first = first
        self.u = u
        self.models = [link.model for link in links[: len(structure.edges)]]
        self.labels = [edge.label(names) for edge in structure.edges]
        self.levels = levels
        self.tails = max(map(_tails, self.models), key=len)
        self.uses_time = u is not None
        self.estimate = self._measured(self.models)

    def _measured(self, models: Sequence[Model | None]) -> pd.Series:
        """Return the quantities of these models of the edges, by name and edge."""
        cascade = Cascade(self.structure, [None] * len(models), self.u)
        found: dict[tuple[str, str], float] = {}
        for k, model in enumerate(models):
            state = initial_edge_state(model)
            if state is not None and self.u is not None:
                cascade.laws[k], state = state.laws(cascade.pair(k))
            static = None if state is None else state.copula()
            values = _quantities(model, static, self.levels, self.tails)
            found |= {(name, self.labels[k]): x for name, x in values.items()}
        return pd.Series(found).sort_index().rename_axis([None, "edge"])

    def draw(self, n_rows: int, rng: np.random.Generator) -> FloatArray:
        """Return a sample from the fitted vine."""
        return self.first.simulate(n_rows, rng)

    def measure(self, u: FloatArray) -> pd.Series:
        """Refit to a sample, and return the same quantities."""
        models = list(self.models)
        cascade = Cascade(self.structure, [None] * len(models), u)
        for k, model in enumerate(self.models):
            if model is None:
                continue
            points = cascade.pair(k)
            with collecting():
                model = clone(model).fit(points)
            models[k] = model
            if not model.converged_:
                raise RuntimeError(f"The fit at ({self.labels[k]}) did not converge.")
            state = initial_edge_state(model)
            cascade.laws[k] = None if state is None else state.laws(points)[0]
        return self._measured(models)
