"""What `DynamicCopula` needs of the way that one kind of static model moves."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, ClassVar, NamedTuple

import pandas as pd

from skcopula._typing import FloatArray, Record
from skcopula.core import CopulaState
from skcopula.estimation import Uncertainty
from skcopula.families.base import Family
from skcopula.families.likelihood import Regions


class Trajectory(NamedTuple):
    """Where some consecutive rows take a model, from its initial state."""

    #: (n_rows, n_params): those of the pair, or of the average pair of many columns.
    theta: FloatArray
    #: (n_rows,): the one number that those depend on.
    states: FloatArray
    #: The state after so many rows, from none to all.
    state_after: Callable[[int], CopulaState]


class Dynamics(ABC):
    """A recursion with known constants.

    Its methods take the scores ``u`` of consecutive rows, of shape (n_rows, n_columns),
    and their ``weights``, of shape (n_rows,).
    """

    #: How many columns it takes, or None for any number.
    n_columns: ClassVar[int | None]
    #: Whether a fit takes rows with NaN.
    takes_gaps: ClassVar[bool] = False
    #: The family that a `Trajectory` has the parameters of.
    family: Family
    #: The constants, with "gain" and "memory" last.
    params: pd.Series
    at_bound: pd.Series
    n_params: float
    converged: bool
    #: The state before any row, where the state is at its mean.
    first: CopulaState

    @classmethod
    @abstractmethod
    def fit(
        cls,
        estimator: Any,
        fixed: Mapping[str, float] | None,
        u: FloatArray,
        weights: FloatArray,
        names: Sequence[Hashable] | None = None,
    ) -> "Dynamics":
        """Fit the constants to consecutive rows, whose columns may have names."""

    @classmethod
    @abstractmethod
    def given(cls, model: Any, gain: float, memory: float) -> "Dynamics":
        """Return the recursion around a static model that has parameters."""

    @classmethod
    @abstractmethod
    def read(
        cls, estimator: Any, fixed: Mapping[str, float] | None, record: Record
    ) -> "Dynamics":
        """Return the dynamics of a `record`."""

    @abstractmethod
    def fitted_contributions(self, trajectory: Trajectory, u: FloatArray) -> FloatArray:
        """Return the exact terms of the likelihood, for the rows of a trajectory."""

    @abstractmethod
    def trajectory(self, u: FloatArray) -> Trajectory:
        """Run through some rows."""

    @abstractmethod
    def contributions(
        self, state: CopulaState, u: FloatArray, regions: Regions | None
    ) -> FloatArray:
        """Return the exact log contributions of the rows that follow a state."""

    @abstractmethod
    def refit(self, u: FloatArray, weights: FloatArray) -> "Dynamics":
        """Fit the same settings to other rows."""

    @abstractmethod
    def uncertainty(
        self, u: FloatArray, weights: FloatArray, known_margins: bool
    ) -> Uncertainty:
        """Return how sure the constants are, given the rows of their fit."""

    @abstractmethod
    def record(self) -> Record:
        """Return, as plain values, all that the settings do not say."""
