"""The copula of the next row, and how it moves on."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from scipy import special

from skcopula._typing import FloatArray
from skcopula.core.gaps import has_gaps, is_complete

# So many draws estimate a correlation matrix.
_DRAWS = 4000


class CopulaState(ABC):
    """The copula of the next row, along one path or many. An update returns a new one.

    The scores ``u`` have shape (n, n_columns), and come in two ways:

    ================  ==========================  ==============================
    ..                ``u`` holds                 Only the next state, cheaper
    ================  ==========================  ==============================
    `update_rows`     one path's next n rows      `after_rows`
    `update_paths`    the next row of n paths     `after_paths`
    ================  ==========================  ==============================

    A single path's rows may hold NaN. A state that `takes_gaps` gives such a row the
    density of its other columns. Any other passes over it, with a density of 1.
    """

    @property
    def takes_gaps(self) -> bool:
        """Whether a row with NaN gets the density of its other columns."""
        return False

    def _update_past_gaps(self, u: FloatArray) -> tuple[FloatArray, "CopulaState"]:
        """Return `update_rows` of a state that passes over incomplete rows."""
        complete = is_complete(u)
        log_densities = np.zeros(len(u))
        if not complete.any():
            return log_densities, self
        log_densities[complete], state = self.update_rows(u[complete])
        return log_densities, state

    def _correlations_past_gaps(self, u: FloatArray) -> FloatArray:
        """Return `correlations` of a state that passes over incomplete rows."""
        complete = is_complete(u)
        matrices = self.after_rows(u).correlation()[None]
        if complete.any():
            matrices = np.concatenate([self.correlations(u[complete]), matrices])
        return matrices[np.cumsum(complete) - complete]

    @abstractmethod
    def copula(self) -> Any:
        """Return the static model of the next row, for a single path."""

    @abstractmethod
    def draw(self, n_paths: int, rng: np.random.Generator) -> FloatArray:
        """Draw the next row of each path, as an array of shape (n_paths, n_columns).

        The state of a single path branches into so many.
        """

    @abstractmethod
    def update_paths(self, u: FloatArray) -> tuple[FloatArray, "CopulaState"]:
        """Return each path's log density at its own row, and the next state."""

    def after_paths(self, u: FloatArray) -> "CopulaState":
        """Return the state after each path's next row, without its log density."""
        return self.update_paths(u)[1]

    def update_rows(self, u: FloatArray) -> tuple[FloatArray, "CopulaState"]:
        """Return the log densities of one path's next rows, and the state after."""
        if has_gaps(u) and not self.takes_gaps:
            return self._update_past_gaps(u)
        state = self
        log_densities = np.empty(len(u))
        for i in range(len(u)):
            log_densities[i : i + 1], state = state.update_paths(u[i : i + 1])
        return log_densities, state

    def after_rows(self, u: FloatArray) -> "CopulaState":
        """Return the state after one path's next rows, without their log densities."""
        return self.update_rows(u)[1] if len(u) else self

    def members(self) -> list[tuple[float, "CopulaState"]]:
        """Return the weights and the states of which a single path's is a mixture."""
        return [(1.0, self)]

    def simulate(self, n_rows: int, rng: np.random.Generator) -> FloatArray:
        """Return a single path's next rows, each drawn given the ones before."""
        state = self
        rows = []
        for _ in range(n_rows):
            rows.append(state.draw(1, rng))
            state = state.after_paths(rows[-1])
        return np.concatenate(rows)

    def correlation(self) -> FloatArray:
        """Estimate the correlation matrix of the next row's normal quantiles.

        It only sets the scale that a calibration corrects, so it may be rough, but it
        is the same on every call.
        """
        draws = self.draw(_DRAWS, np.random.default_rng(0))
        return np.corrcoef(special.ndtri(draws).T)

    def correlations(self, u: FloatArray) -> FloatArray:
        """Return the `correlation` that is forecast for each of a path's next rows.

        The result has shape (n_rows, n_columns, n_columns).
        """
        if has_gaps(u) and not self.takes_gaps:
            return self._correlations_past_gaps(u)
        state = self
        matrices = []
        for i in range(len(u)):
            matrices.append(state.correlation())
            state = state.after_paths(u[i : i + 1])
        return np.array(matrices)


class PairLaw(Protocol):
    """What a vine needs of a `Law`, which may have its own parameters at each point."""

    def log_pdf(self, u: FloatArray) -> FloatArray:
        """Return the log density."""

    def log_hfunc(self, u: FloatArray) -> FloatArray:
        """Return log P(U2 <= u2 | U1 = u1)."""

    def hinv(self, u: FloatArray) -> FloatArray:
        """Return the u2 at which the h-function equals the second column."""

    def swapped(self) -> "PairLaw":
        """Return the law of (U2, U1)."""

    def flipped(self, axis: int) -> "PairLaw":
        """Return the law with one column replaced by one minus itself."""


class PairState(CopulaState):
    """The state of a pair that exposes its `PairLaw`, so it can be a vine's edge."""

    @abstractmethod
    def law(self) -> PairLaw:
        """Return the law that `draw` takes each path's next row from."""

    @abstractmethod
    def laws(self, u: FloatArray) -> tuple[PairLaw, "PairState"]:
        """Return the law of each of a single path's next rows, and the last state."""

    @abstractmethod
    def laws_given(self, u: FloatArray, axis: int) -> PairLaw:
        """Return the law of each of a single path's next rows, as they are drawn.

        ``u`` has shape (n_rows, 2). It holds the scores of the column ``axis``, and
        then the probabilities that the inverse h-function turns into the other column.
        """


class StaticState(CopulaState):
    """The state of a model that never moves.

    ``correlation`` computes the matrix of the method of that name, if the model has a
    better way than from draws.
    """

    def __init__(self, model: Any, correlation: Callable[[], FloatArray] | None = None):
        self.model = model
        self._correlation = correlation

    @property
    def takes_gaps(self) -> bool:
        """Whether the model does."""
        return self.model.takes_gaps

    def copula(self) -> Any:
        """Return the model itself."""
        return self.model

    def draw(self, n_paths: int, rng: np.random.Generator) -> FloatArray:
        """Return so many draws of the model."""
        return np.asarray(self.model.sample(n_paths, rng))

    def update_paths(self, u: FloatArray) -> tuple[FloatArray, CopulaState]:
        """Return the rows' log densities, and this same state."""
        return self.update_rows(u)

    def after_paths(self, u: FloatArray) -> CopulaState:
        """Return this same state."""
        return self

    def update_rows(self, u: FloatArray) -> tuple[FloatArray, CopulaState]:
        """Return the rows' log densities, and this same state."""
        if has_gaps(u) and not self.takes_gaps:
            return self._update_past_gaps(u)
        return self.model.score_samples(u), self

    def after_rows(self, u: FloatArray) -> CopulaState:
        """Return this same state."""
        return self

    def simulate(self, n_rows: int, rng: np.random.Generator) -> FloatArray:
        """Return independent rows."""
        return self.draw(n_rows, rng)

    @cached_property
    def _matrix(self) -> FloatArray:
        return self._correlation() if self._correlation else super().correlation()

    def correlation(self) -> FloatArray:
        """Return the matrix that the model gave, or else one from draws."""
        return self._matrix

    def correlations(self, u: FloatArray) -> FloatArray:
        """Return the one `correlation` matrix, repeated for each row."""
        return np.broadcast_to(self._matrix, (len(u), *self._matrix.shape))
