"""What the transformers share: tables come out with their names and times."""

from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from sklearn import get_config
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.utils.validation import validate_data

from skcopula._typing import FloatArray
from skcopula.core.tables import (
    as_floats,
    as_pandas,
    column_labels,
    foreign_like,
    is_foreign,
    reject_cells,
    reject_gaps,
    time_column,
)

# So many equal values make a column with gaps a constant one.
_FEWEST_TO_JUDGE = 20


class TableTransformer(OneToOneFeatureMixin, TransformerMixin, BaseEstimator):
    """Maps each column to a new one, and keeps the times where the table had them."""

    #: What ``set_output`` asked for, which decides where a column of dates goes.
    _container: str | None = None
    _time_column: str | None = None
    #: Whether NaN may stand for a missing value.
    _allows_gaps = False

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = self._allows_gaps
        return tags

    def set_output(self, *, transform: str | None = None) -> Self:
        """Set the kind of table that `transform` returns, as in scikit-learn.

        Parameters
        ----------
        transform : {"default", "pandas", "polars"}, optional
            The default is the kind that was given. A Polars frame has no index, so
            "polars" keeps a column of dates, but not the index of a pandas frame.

        Returns
        -------
        self
            This transformer.
        """
        self._container = transform or self._container
        return super().set_output(transform=transform)

    def __sklearn_clone__(self) -> Self:
        twin = super().__sklearn_clone__()
        return twin.set_output(transform=self._container) if self._container else twin

    def get_feature_names_out(
        self, input_features: ArrayLike | None = None
    ) -> NDArray[np.object_]:
        """Name the columns that `transform` returns.

        Parameters
        ----------
        input_features : array-like of str, optional
            The names of the input's columns.

        Returns
        -------
        ndarray of str
            The same names, after that of any column of dates.
        """
        time = self._time_column
        if time is not None and input_features is not None:
            input_features = [x for x in np.ravel(input_features) if x != time]
        names = super().get_feature_names_out(input_features)
        return names if time is None or self._wants_pandas() else np.r_[[time], names]

    def _wants_pandas(self) -> bool:
        """Return whether scikit-learn will put the output in a pandas frame."""
        return (self._container or get_config()["transform_output"]) == "pandas"

    def _check_table(self, X: ArrayLike, *, fitting: bool) -> FloatArray:
        """Return the input as checked floats, which may share its memory."""
        if fitting:
            self._time_column = time_column(X)
        X = as_pandas(X)
        values = validate_data(
            self,
            as_floats(X) if isinstance(X, pd.DataFrame) else X,
            reset=fitting,
            dtype=np.float64,
            ensure_all_finite=False,
            ensure_min_samples=2 if fitting else 1,
        )
        name = type(self).__name__
        if self._allows_gaps:
            remedy = "Correct the value, or set it to NaN to mark a gap"
            reject_cells(
                X, values, np.isinf(values), f"{name} takes no infinity", remedy
            )
        else:
            reject_gaps(X, values)
            cause = f"{name} needs a finite number in every cell"
            remedy = "Drop the rows with NaN or infinity first; X.dropna() removes gaps"
            reject_cells(X, values, ~np.isfinite(values), cause, remedy)
        if fitting:
            _reject_constants(column_labels(X, values.shape[1]), values)
        return values

    def _like(self, X: ArrayLike, values: FloatArray) -> Any:
        """Give the values the times and the names of X, if it is a data frame."""
        if is_foreign(X) and not self._wants_pandas():
            return foreign_like(X, values)
        X = as_pandas(X)
        if not isinstance(X, pd.DataFrame):
            return values
        columns = X.columns
        # As in scikit-learn, names that the fit never saw give way to x0, x1, ...
        if columns.inferred_type == "string" and not hasattr(self, "feature_names_in_"):
            columns = self.get_feature_names_out()
        return pd.DataFrame(values, index=X.index, columns=columns)


def _reject_constants(names: list[Any], values: FloatArray) -> None:
    """Refuse a table, of shape (n_rows, n_columns), that has nothing to estimate.

    A column with gaps may be as short as one value, or none.
    """
    counts = (~np.isnan(values)).sum(axis=0)
    lowest = np.fmin.reduce(values)
    is_constant = lowest == np.fmax.reduce(values)
    is_constant &= counts >= min(len(values), _FEWEST_TO_JUDGE)
    for column in np.flatnonzero(is_constant):
        raise ValueError(
            f"Column {names[column]!r} is constant at {lowest[column]:g}, so it has no "
            "distribution to estimate. Drop the column."
        )
    if not (lowest < np.fmax.reduce(values)).any():
        raise ValueError(
            f"No column of {names} has two different values. Give more rows."
        )
