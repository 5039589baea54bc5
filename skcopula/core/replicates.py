"""What a bootstrap measures, and how it refits a static model."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from sklearn.base import clone

from skcopula._typing import FloatArray, IntArray
from skcopula.core._model import Model
from skcopula.core._warn import collecting
from skcopula.core.tails import Tail, thresholds


def tail_limits(model: Model, tails: Sequence[Tail]) -> dict[str, float]:
    """Return a static pair's chi and eta in some corners."""
    return {
        tail.label(name): getattr(model, name)(tail=tail.name)
        for name in ("chi", "eta")
        for tail in tails
    }


def quantities(model: Model, levels: list[float], tails: list[Tail]) -> pd.Series:
    """Return what the bootstrap gives intervals for, from a static model.

    Those are its parameters, and in each corner chi at the levels, and the limits chi
    and eta.
    """
    values = dict(model.describe().parameters)
    if tails:
        for tail, level in thresholds(levels, tails):
            values[tail.label("chi", level)] = model.chi(level, tail=tail.name)
    result = pd.Series(values | tail_limits(model, tails), dtype=float)
    if result.isna().any():
        name = result.isna().idxmax()
        raise FloatingPointError(f"{name} is not a number at {values}.")
    return result


def spread_rows(rows: IntArray, count: int = 40) -> IntArray:
    """Return evenly spread ones of these rows, at which a path gets intervals."""
    return np.unique(rows[np.linspace(0, len(rows) - 1, count).astype(np.intp)])


def path_quantities(
    models: Sequence[Model], times: pd.Index, levels: list[float], tails: list[Tail]
) -> pd.Series:
    """Return the `quantities` of the models at some times, by name and time."""
    values = [quantities(model, levels, tails) for model in models]
    return pd.DataFrame(values, times.rename("time")).unstack()


class CloneReplicator:
    """Bootstraps any static model, by fitting clones of it to its own draws."""

    uses_time = False

    def __init__(self, model: Model, levels: list[float], static: Model | None = None):
        self.model = model
        self.levels = levels
        static = static or model
        self.tails = static.describe().tails
        self.estimate = quantities(static, levels, self.tails)

    def static(self, model: Model) -> Model:
        """Return the static model whose `quantities` are those of a replicate's fit."""
        return model

    def draw(self, n_rows: int, rng: np.random.Generator) -> FloatArray:
        """Return a sample from the fitted model."""
        return np.asarray(self.model.sample(n_rows, rng))

    def refit(self, u: FloatArray) -> Model:
        """Fit a replicate, with no warning about its data."""
        with collecting():
            return clone(self.model).fit(u)

    def measure(self, u: FloatArray) -> pd.Series:
        """Refit to a sample, and return the quantities that `estimate` holds."""
        model = self.refit(u)
        if not model.converged_:
            raise RuntimeError("The fit did not converge.")
        return quantities(self.static(model), self.levels, self.tails)
