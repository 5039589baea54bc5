"""The one contract that every kind of copula keeps, in any dimension.

A new kind subclasses `Model`, and writes ``fit``, ``score_samples`` and ``sample``.
The underscored hooks suit a static model as they are. Other packages call them through
`contract`, and never ask what kind of model they hold.
"""

from abc import ABC, abstractmethod
from collections.abc import Hashable
from typing import Any, NamedTuple, Protocol, Self, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, DensityMixin

from skcopula._typing import FloatArray, Record, Seed, TableLike
from skcopula.core import check
from skcopula.core._conditions import Conditioned, Conditions, by_rejection
from skcopula.core._step import StaticStep, Step
from skcopula.core._tails import Tail
from skcopula.core._time import Clock

# So many draws show how likely a model makes some conditions.
_PILOT = 2000
#: A censoring, or its geometry. Only the models of pairs know what is in it.
Censor: TypeAlias = Any


class Description(NamedTuple):
    """What a table shows of a model, beside its likelihood."""

    name: str
    #: The constants, for which ``conf_int`` gives intervals.
    parameters: dict[str, float]
    #: The corners in which ``chi()`` and ``eta()`` are single numbers.
    tails: list[Tail]
    at_bound: list[str]


class Path(NamedTuple):
    """How a model has moved over its training rows."""

    label: str
    parameters: pd.DataFrame
    scores: FloatArray  #: in the order of time
    clock: Clock
    #: The half-width of a flat window with about as long a memory, in the index's unit.
    window: float
    #: Whether the model of each time has seen only earlier rows.
    causal: bool


class Replicator(Protocol):
    """What the bootstrap needs of a fitted model. It is sent to workers."""

    #: The quantities that get intervals, on the data.
    estimate: pd.Series
    #: Whether the order of the rows matters to a fit.
    uses_time: bool

    def draw(self, n_rows: int, rng: np.random.Generator) -> FloatArray:
        """Return a sample like the training rows, in the order of time."""

    def measure(self, u: FloatArray) -> pd.Series:
        """Refit to such a sample, and return the same quantities."""


class Store(Protocol):
    """Turns the parts of a model into plain values, and back."""

    def write_setting(self, value: Any) -> Any:
        """Write an argument of a constructor, which may be an unfitted model."""

    def read_setting(self, value: Any) -> Any:
        """Read it."""

    def write_model(self, model: "Storable") -> Record:
        """Write a fitted model."""

    def read_model(self, record: Record) -> Any:
        """Read it."""

    def write_index(self, index: pd.Index) -> Record:
        """Write an index of times."""

    def read_index(self, record: Record) -> pd.Index:
        """Read it."""


class Storable(BaseEstimator):
    """An estimator that may write its own record. Its settings are written for it."""

    def _write(self, store: Store) -> Record:
        """Return all that a fit has found."""
        raise TypeError(
            f"A {type(self).__name__} cannot be saved. Save a copula of skcopula, such "
            "as a pipeline's model[-1]."
        )

    def _read(self, record: Record, store: Store) -> Self:
        """Become the fitted model of `_write`, or raise a ValueError."""
        raise ValueError("it holds no copula")


class Model(DensityMixin, Storable, ABC):
    """A copula of any kind.

    To be ranked, a fit sets ``loglik_``, ``n_params_``, ``aic_``, ``bic_`` and
    ``converged_``. A model of a pair also has ``chi(t, tail=)``.
    """

    @abstractmethod
    def fit(self, X: TableLike, y: object = None) -> Self:
        """Fit the model to uniform scores."""

    @abstractmethod
    def score_samples(self, X: TableLike) -> FloatArray:
        """Return each row's log density."""

    @abstractmethod
    def sample(self, n_samples: int = 1, random_state: Seed = None) -> TableLike:
        """Return random rows."""

    def score(
        self, X: TableLike, y: object = None, sample_weight: ArrayLike | None = None
    ) -> float:
        """Compute the mean of `score_samples`, which is never censored.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            Points in [0, 1].
        y : None
            Ignored.
        sample_weight : array-like of shape (n_samples,), optional
            The weights of the mean.

        Returns
        -------
        float
            Higher is better.
        """
        return check.weighted_mean(self.score_samples(X), sample_weight)

    @property
    def _name(self) -> str:
        """What tables call this model."""
        return type(self).__name__

    def _describe(self) -> Description:
        """Return what a table shows of this model."""
        return Description(self._name, {}, [], [])

    def _next_step(self) -> Step:
        """Return the copula of the row after the training rows."""
        return StaticStep(self)

    def _first_step(self) -> Step:
        """Return the copula of the first training row, from which the model moves."""
        return self._next_step()

    def _copula_at(self, time: Hashable) -> "Model":
        """Return the static model of one time."""
        return self._next_step().copula()

    def _sample_given(
        self, conditions: Conditions, n_rows: int, rng: np.random.Generator
    ) -> Conditioned:
        """Draw from a static model, given some conditions."""
        if conditions.points.any():
            raise TypeError(
                f"{self._name} cannot condition on an exact value. Give a range."
            )
        return by_rejection(
            lambda n: np.asarray(self.sample(n, rng)), conditions, n_rows
        )

    def _sample_each(
        self, given: FloatArray, rng: np.random.Generator
    ) -> tuple[FloatArray, FloatArray]:
        """Complete rows of scores, in which the columns to draw hold NaN.

        Also return the log density of what each row was given.
        """
        raise TypeError(f"{self._name} cannot condition on exact values. Give a range.")

    def _log_mass(self, conditions: Conditions, rng: np.random.Generator) -> float:
        """Estimate how likely a static model makes some conditions."""
        return self._sample_given(conditions, _PILOT, rng).log_mass

    def _fit_to_forecast(self, X: TableLike) -> "Model":
        """Fit no more than a forecast needs, and return a model with those steps."""
        return self.fit(X)

    def _path(self) -> Path | None:
        """Return how the model has moved, or None if it is static."""
        return None

    def _replicator(self, levels: list[float]) -> Replicator | None:
        """Return its own way to be bootstrapped, or None to refit clones."""
        return None

    def _share_censoring(self, censoring: Censor) -> Censor:
        """Take this censoring if it has none of its own, and return the one it has."""
        return None

    def _contributions(self, X: TableLike, regions: Censor) -> FloatArray:
        """Return each row's log contribution under any censoring, or none."""
        if regions is not None:
            raise TypeError(f"{self._name} has no censored likelihood. Use score.")
        return self.score_samples(X)
