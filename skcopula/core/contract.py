"""What any package may ask of any `Model`, whose hooks say what each call means."""

from collections.abc import Hashable
from typing import Any

import numpy as np
from sklearn.frozen import FrozenEstimator

from skcopula._typing import FloatArray, Record, TableLike
from skcopula.core._conditions import Conditioned, Conditions, each_by_rejection
from skcopula.core._model import (
    Censor,
    Description,
    Model,
    Path,
    Replicator,
    Storable,
    Store,
)
from skcopula.core._step import Step


def thawed(estimator: Any) -> Any:
    """Return the estimator inside a ``FrozenEstimator``, or any other as it is."""
    while isinstance(estimator, FrozenEstimator):
        estimator = estimator.estimator
    return estimator


def model(estimator: object) -> Model:
    """Return an estimator that keeps the contract, and refuse any other."""
    if not isinstance(found := thawed(estimator), Model):
        raise TypeError(
            f"Expected a copula such as AsymLaplaceCopula(), not {estimator!r}. From a "
            "pipeline, take model[-1], and the scores model[:-1].transform(returns)."
        )
    return found


def name(estimator: object) -> str:
    """Return what tables call an estimator, even one that is no copula."""
    return getattr(estimator, "_name", type(estimator).__name__)


def describe(fitted: Model) -> Description:
    """Return what a table shows of a model."""
    return model(fitted)._describe()


def next_step(fitted: Model) -> Step:
    """Return the copula of the row after the training rows."""
    return model(fitted)._next_step()


def first_step(fitted: Model) -> Step:
    """Return the copula of the first training row, from which the model moves."""
    return model(fitted)._first_step()


def copula_at(fitted: Model, time: Hashable) -> Model:
    """Return the static model of one time."""
    return model(fitted)._copula_at(time)


def sample_given(
    static: Model, conditions: Conditions, n_rows: int, rng: np.random.Generator
) -> Conditioned:
    """Draw from a static model, given some conditions."""
    return model(static)._sample_given(conditions, n_rows, rng)


def sample_each(
    static: Model, given: FloatArray, rng: np.random.Generator
) -> tuple[FloatArray, FloatArray]:
    """Complete rows of scores, in which the columns to draw hold NaN."""
    return model(static)._sample_each(given, rng)


def draw_given(
    static: Model, conditions: Conditions, n_rows: int, rng: np.random.Generator
) -> FloatArray:
    """Draw from a static model, given conditions that may differ from draw to draw."""
    if conditions.low.ndim == 1:
        return sample_given(static, conditions, n_rows, rng).u
    return each_by_rejection(
        lambda given: sample_each(static, given, rng)[0], conditions
    )


def log_mass(static: Model, conditions: Conditions, rng: np.random.Generator) -> float:
    """Estimate how likely a static model makes some conditions."""
    return model(static)._log_mass(conditions, rng)


def fit_to_forecast(estimator: Model, X: TableLike) -> Model:
    """Fit no more than a forecast needs, and return a model with those steps."""
    if isinstance(estimator, FrozenEstimator):
        return estimator
    return model(estimator)._fit_to_forecast(X)


def path(fitted: Model) -> Path | None:
    """Return how a model has moved, or None if it is static."""
    return model(fitted)._path()


def replicator(fitted: Model, levels: list[float]) -> Replicator | None:
    """Return a model's own way to be bootstrapped, if it has one."""
    return model(fitted)._replicator(levels)


def share_censoring(estimator: Model, censoring: Censor) -> Censor:
    """Give an estimator this censoring if it has none, and return the one it has."""
    frozen = isinstance(estimator, FrozenEstimator)
    return model(estimator)._share_censoring(None if frozen else censoring)


def contributions(fitted: Model, X: TableLike, regions: Censor) -> FloatArray:
    """Return each row's log contribution under any censoring, or none."""
    return model(fitted)._contributions(X, regions)


def write(fitted: Storable, store: Store) -> Record:
    """Return all that a fit has found."""
    return fitted._write(store)


def read(unfitted: Storable, record: Record, store: Store) -> Storable:
    """Make an estimator the fitted model of `write`."""
    return unfitted._read(record, store)
