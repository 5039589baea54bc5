"""The base of models that score each row on the rows before it."""

from collections.abc import Hashable
from numbers import Integral

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from skcopula._typing import FloatArray, IntArray, Record, TableLike
from skcopula.core import check
from skcopula.core._model import Model, Path, Replicator, Store
from skcopula.core._state import CopulaState
from skcopula.core._unit import inside
from skcopula.core.gaps import with_nulls
from skcopula.core.replicates import CloneReplicator
from skcopula.core.tables import Clock, History, Timeline, read_times

# The empirical chi that is drawn beside a path counts so many rows to either side.
_WINDOW_ROWS = 125


class SequentialModel(Model):
    """Runs a `CopulaState` through the rows in the order of time.

    A fit sets `_history`, the training rows; `_first`, the state before the first of
    them; and `_last`, the state after the last.
    """

    _history: History
    _first: CopulaState
    _last: CopulaState
    #: The columns' labels, if they are integers other than their positions.
    #: scikit-learn records only strings.
    _numbers: list[int] | None = None

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_last")

    def _validate_scores(
        self, X: TableLike, *, reset: bool, n_columns: int | None
    ) -> FloatArray:
        """Return checked scores, and record or compare the labels of their columns."""
        u = check.validate_scores(self, X, reset=reset, n_columns=n_columns)
        if reset:
            labels = list(getattr(X, "columns", []))
            numbers = [int(k) for k in labels if isinstance(k, Integral)]
            all_integers = len(set(numbers)) == u.shape[1]
            are_positions = numbers == list(range(u.shape[1]))
            self._numbers = numbers if all_integers and not are_positions else None
        return u

    def _labels(self) -> list[Hashable] | None:
        """Return the labels of the columns, or None if they have only positions."""
        labels = getattr(self, "feature_names_in_", self._numbers)
        return None if labels is None else list(labels)

    def column_names(self) -> list[Hashable]:
        return self._labels() or super().column_names()

    def _write_numbers(self) -> Record:
        """Return the part of a record that holds any integer labels."""
        return {} if self._numbers is None else {"numbers": self._numbers}

    def _read_numbers(self, record: Record) -> None:
        """Restore the integer labels that `_write_numbers` wrote."""
        self._numbers = None
        if "numbers" in record:
            self._numbers = list(map(int, record["numbers"]))
            if len(set(self._numbers)) != self.n_features_in_:
                raise ValueError("its labels do not match its columns")

    def _check_rows(
        self, X: TableLike, *, reset: bool, n_columns: int | None = None
    ) -> tuple[Clock, FloatArray]:
        """Return the times and the scores of some rows, in their own order."""
        if not reset:
            check_is_fitted(self)
            n_columns = self.n_features_in_
        u = self._validate_scores(X, reset=reset, n_columns=n_columns)
        clock = read_times(X, len(u), distinct=True, allow_text=True)
        return clock, check.off_the_edges(u)

    def _merge(self, X: TableLike) -> Timeline:
        """Check some rows, and place them by time among the training rows."""
        clock, u = self._check_rows(X, reset=False)
        return self._history.merge(clock, u)

    def _state_before(self, row: int) -> CopulaState:
        """Return the state before a training row, or the last one after them all."""
        u = self._history.values
        return self._last if row == len(u) else self._first.after_rows(u[:row])

    def _resume(self, timeline: Timeline) -> tuple[CopulaState, FloatArray, IntArray]:
        """Return what is needed to run the model through a timeline's new rows.

        That is the state before the first of them, all rows from there to the last of
        them, of shape (n_rows, n_columns), and the new rows' positions among those.
        """
        first = timeline.rows.min()
        last = timeline.rows.max()
        state = self._state_before(int(first))
        return state, timeline.values[first : last + 1], timeline.rows - first

    def score_samples(self, X: TableLike) -> FloatArray:
        """Compute the log density of each row, given the rows before it.

        The rows take their place by time among the training rows, as in
        `ArmaGarchFilter.transform`. So later rows are scored out of sample, and no row
        changes an earlier one's log density.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            Points in [0, 1]. Rows without times count as later rows, unless they begin
            like the training data.

        Returns
        -------
        ndarray of shape (n_samples,)
            The log density of each row, never censored.
        """
        timeline = self._merge(X)
        known = self._training_log_densities()
        training = self._history.values
        if known is not None and np.array_equal(
            timeline.values, training, equal_nan=True
        ):
            return known[timeline.rows]
        state, u, rows = self._resume(timeline)
        log_densities, _ = state.update_rows(u)
        return check.check_finite(log_densities[rows], self.display_name)

    def _training_log_densities(self) -> FloatArray | None:
        """Return the training rows' log densities, if the fit found them."""
        return None

    def at(self, time: Hashable) -> Model:
        """Return the static copula of one time, given the training rows before it.

        Parameters
        ----------
        time : str, Timestamp or float
            A time like those of the index. Any after the last gives the `forecast`.

        Returns
        -------
        copula
            A model that does not move.
        """
        check_is_fitted(self)
        clock = self._history.clock
        n_earlier = int(clock.times.searchsorted(clock.locate(time)))
        return self._with_own_names(self._state_before(n_earlier).copula())

    def draw(self, n_rows: int, rng: np.random.Generator) -> FloatArray:
        return inside(self.next_state().simulate(n_rows, rng))

    def next_state(self) -> CopulaState:
        check_is_fitted(self)
        return self._last

    def initial_state(self) -> CopulaState:
        check_is_fitted(self)
        return self._first

    def copula_at(self, time: Hashable) -> Model:
        return self.at(time)

    def _causal_path(self, label: str, parameters: pd.DataFrame) -> Path:
        """Return a `Path` of parameters that have a row for each training row."""
        clock, u = self._history
        if not len(u):
            raise ValueError(
                "This model has seen no rows, so it has no path. Call fit."
            )
        window = _WINDOW_ROWS * np.ptp(clock.times) / len(u) / clock.unit
        return Path(label, parameters, u, clock, window, causal=True)

    def replicator(self, levels: list[float]) -> Replicator:
        return _ForecastReplicator(self, self._history.values, levels)

    def _write_history(self, store: Store) -> Record:
        """Return the training rows as plain values."""
        check_is_fitted(self)
        clock, u = self._history
        times = None if clock.kind == "rows" else store.write_index(clock.labels)
        return {"times": times, "scores": with_nulls(u)}

    def _read_history(self, record: Record, store: Store) -> History:
        """Return the rows of `_write_history`, checked."""
        u = np.empty((0, self.n_features_in_))
        if record["scores"]:
            u = check.check_scores(
                record["scores"], self.n_features_in_, gaps=self.takes_gaps
            )
            u = check.off_the_edges(u)
        times = record["times"]
        table = u if times is None else pd.DataFrame(u, store.read_index(times))
        return History.of(read_times(table, len(u), distinct=True), u)


class _ForecastReplicator(CloneReplicator):
    """Bootstraps the forecast of a moving model.

    Each replicate is fitted to a simulated path. It is then run through the observed
    rows ``u``, of shape (n_rows, n_columns), and its forecast is measured.
    """

    uses_time = True

    def __init__(self, model: Model, u: FloatArray, levels: list[float]):
        self.u = u
        super().__init__(model, levels, model.next_state().copula())

    def draw(self, n_rows: int, rng: np.random.Generator) -> FloatArray:
        return self.model.initial_state().simulate(n_rows, rng)

    def static(self, model: Model) -> Model:
        return model.initial_state().after_rows(self.u).copula()
