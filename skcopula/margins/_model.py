"""The protocol of a model of the margins: fit, follow rows, step along paths, save."""

from abc import ABC, abstractmethod
from collections.abc import Hashable
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted

from skcopula._typing import FloatArray, Record
from skcopula.core import Storable, Store
from skcopula.core.tables import History, column_labels, read_times, reject_cells
from skcopula.margins._record import read_rows, require, write_rows
from skcopula.margins._state import MarginState
from skcopula.margins._transformer import TableTransformer


class MarginModel(TableTransformer, Storable, ABC):
    """Forecasts each asset's mean and volatility, and so gives standardised residuals.

    A new model writes the abstract methods. It then serves in pipelines, in the risk
    models and in saved files.
    """

    converged_: bool
    _history: History
    _columns: list[Hashable]

    @abstractmethod
    def fit(self, X: ArrayLike, y: object = None) -> Self:
        """Fit to the rows of `_take_rows`, and set ``converged_`` last."""

    @abstractmethod
    def forecast_rows(self, times: FloatArray, returns: FloatArray) -> FloatArray:
        """Return the mean and the volatility of each row, given the earlier ones.

        The rows are sorted, and include every training time. The result has shape
        (2, n_rows, n_assets).
        """

    @abstractmethod
    def next_state(self) -> MarginState:
        """Return the state after the last training row."""

    @abstractmethod
    def _write_fit(self) -> Record:
        """Return the fitted parameters as plain values."""

    @abstractmethod
    def _read_fit(self, record: Record) -> None:
        """Take those parameters, or raise a ValueError."""

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "converged_")

    def _take_rows(self, X: ArrayLike) -> History:
        """Check the training rows, and keep them in the order of time."""
        values = self._check_table(X, fitting=True)
        clock = read_times(X, len(values), distinct=True, allow_text=True)
        self._history = History.of(clock, values)
        self._columns = column_labels(X, values.shape[1])
        return self._history

    def training_rows(self) -> History:
        """Return the returns of the fit, in the order of time."""
        check_is_fitted(self)
        return self._history

    def column_names(self) -> list[Hashable]:
        """Return the assets' labels, or else their positions."""
        return self._columns

    def transform(self, X: ArrayLike) -> Any:
        """Compute standardised residuals, with no refit.

        The rows are slotted by time among the training rows, replacing any at the
        same time, and the recursion runs over them all. So training rows get their
        training residuals, later rows continue from the end of the training data,
        and no row affects an earlier one.

        Rows without times count as later rows, unless they begin like the training
        data or with five consecutive training rows.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            Returns in the unit of the training data. Only `SharedVolatility` takes NaN.

        Returns
        -------
        DataFrame or ndarray of shape (n_samples, n_features)
            A residual for each row of `X`, in the same order.
        """
        training = self.training_rows()
        values = self._check_table(X, fitting=False)
        clock = read_times(X, len(values), distinct=True, allow_text=True)
        timeline = training.merge(clock, values)
        largest = np.fmax.reduce(np.abs(training.values))
        reject_cells(
            X,
            values,
            np.abs(values) > np.fmin(1e100 * largest, 1e150),
            "that is so far beyond the training data that its variance overflows",
            "Correct the value",
        )
        forecasts = self.forecast_rows(timeline.times, timeline.values)
        mean, volatility = forecasts[:, timeline.rows]
        return self._like(X, (values - mean) / volatility)

    def _shows_row_labels(self) -> bool:
        """Say whether a fitted attribute has a row for each training row."""
        return False

    def to_record(self, store: Store) -> Record:
        history = self.training_rows()
        rows = write_rows(history, self._columns, self._shows_row_labels(), store)
        own = {"time_column": self._time_column, "converged": self.converged_}
        return rows | own | self._write_fit()

    def from_record(self, record: Record, store: Store) -> Self:
        self._history, self._columns = read_rows(record, store, self._allows_gaps)
        self._time_column = record["time_column"]
        self.n_features_in_ = len(self._columns)
        if all(isinstance(name, str) for name in self._columns):
            self.feature_names_in_ = np.array(self._columns, dtype=object)
        elif hasattr(self, "feature_names_in_"):
            del self.feature_names_in_
        self._read_fit(record)
        with np.errstate(all="ignore"):
            clock, returns = self._history
            forecasts = self.forecast_rows(clock.times, returns)
        require(np.isfinite(forecasts).all(), "its variances overflow")
        self.converged_ = record["converged"]
        return self
