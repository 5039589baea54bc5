"""Uniform scores from ranks."""

from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_array, check_is_fitted

from skcopula._typing import FloatArray
from skcopula.core import warn
from skcopula.core.tables import as_pandas, column_labels, reject_cells
from skcopula.margins._screen import warn_of_filled_rows
from skcopula.margins._transformer import TableTransformer

# Ties are heavy when more than this share of a column repeats another value.
_HEAVY_TIES = 0.1


class PseudoObservations(TableTransformer):
    """Map each column to (0, 1) through its empirical distribution.

    A training value scores its average rank over ``n + 1``. A new value is
    interpolated between the training values on either side, and beyond them it
    scores ``0.5 / (n + 1)`` or ``(n + 0.5) / (n + 1)``. A DataFrame keeps its index
    and column names. NaN marks a gap and stays NaN, and ``n`` is then the number of
    values that the column has.

    Attributes
    ----------
    n_features_in_ : int
        The number of columns seen in `fit`.
    feature_names_in_ : ndarray of str
        Their names, if they were all strings.

    See Also
    --------
    ArmaGarchFilter : Goes before it, for returns.

    Examples
    --------
    >>> PseudoObservations().fit_transform([[3.0], [-1.0], [7.0]]).ravel()
    array([0.5 , 0.25, 0.75])
    """

    _allows_gaps = True

    def fit(self, X: ArrayLike, y: object = None) -> Self:
        """Store the distribution of each column.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            Values, with no constant column.
        y : None
            Ignored.

        Returns
        -------
        self
            The fitted transformer.

        Warns
        -----
        DataWarning
            If over a tenth of the values in a column repeat another, or many rows are
            zero in every column.
        """
        values = self._check_table(X, fitting=True)
        warn_of_filled_rows(values)
        ordered = [np.sort(column[~np.isnan(column)]) for column in values.T]
        for name, column in zip(column_labels(X, len(ordered)), ordered, strict=True):
            share = np.sum(column[1:] == column[:-1]) / max(len(column), 1)
            if share > _HEAVY_TIES:
                warn(
                    f"Column {name!r} has heavy ties: {share:.0%} of its values repeat "
                    "another. Copula fits assume continuous margins and will be "
                    "biased. Look for stale or rounded values. If the ties fill one "
                    "tail, watch the other alone, as with Censoring(0, 0.9, scheme=2)."
                )
        self._ordered = ordered
        return self

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_ordered")

    def transform(self, X: ArrayLike) -> Any:
        """Score values against the training distribution.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            Values, with NaN for any gaps.

        Returns
        -------
        DataFrame or ndarray of shape (n_samples, n_features)
            Scores strictly between 0 and 1.
        """
        check_is_fitted(self)
        values = self._check_table(X, fitting=False)
        pairs = zip(self._ordered, values.T, strict=True)
        scores = [_ranks(ordered, x) / (len(ordered) + 1) for ordered, x in pairs]
        return self._like(X, np.column_stack(scores))

    def inverse_transform(self, X: ArrayLike) -> Any:
        """Map scores to quantiles of the training data.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            Scores in [0, 1], such as draws from a copula.

        Returns
        -------
        DataFrame or ndarray of shape (n_samples, n_features)
            Interpolated quantiles, which never leave the training range.
        """
        check_is_fitted(self)
        n_columns = len(self._ordered)
        # A copula draws bare arrays, so only a DataFrame is held to the names.
        table = as_pandas(X)
        if isinstance(table, pd.DataFrame) and hasattr(self, "feature_names_in_"):
            scores = self._check_table(X, fitting=False)
        else:
            scores = check_array(table, dtype=np.float64, ensure_all_finite=False)
        if scores.shape[1] != n_columns:
            raise ValueError(
                f"X has {scores.shape[1]} columns, and the fit had {n_columns}. Pass "
                "one column of scores for each fitted column."
            )
        reject_cells(
            X,
            scores,
            (scores < 0) | (scores > 1),
            "a score must lie in [0, 1]",
            "Pass the output of transform, or draws from a copula",
        )
        quantiles = list(map(_quantiles, self._ordered, scores.T))
        return self._like(X, np.column_stack(quantiles))


def _quantiles(ordered: FloatArray, scores: FloatArray) -> FloatArray:
    """Interpolate sorted values at some scores. With no values, all are NaN."""
    if not len(ordered):
        return np.full(len(scores), np.nan)
    return np.interp(
        scores, np.arange(1, len(ordered) + 1) / (len(ordered) + 1), ordered
    )


def _ranks(ordered: FloatArray, values: FloatArray) -> FloatArray:
    """Return average ranks among the sorted values, interpolated between them."""
    below = np.searchsorted(ordered, values, side="left")
    through = np.searchsorted(ordered, values, side="right")
    ranks = (below + through + 1) / 2
    between = (below == through) & (below > 0) & (below < len(ordered))
    k = below[between]
    gap = ordered[k] - ordered[k - 1]
    ranks[between] = k + (values[between] - ordered[k - 1]) / gap
    ranks[np.isnan(values)] = np.nan
    return ranks
