"""Checks of what users pass to a copula."""

from collections.abc import Collection, Hashable, Iterator
from contextlib import contextmanager
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse
from sklearn.base import BaseEstimator
from sklearn.utils.validation import validate_data

from skcopula._typing import BoolArray, FloatArray, Seed, TableLike
from skcopula.core._unit import inside
from skcopula.core._warn import warn
from skcopula.core.tables import as_pandas, reject_gaps

#: A score of exactly 0 or 1 is moved this far inside, to where a density exists.
EDGE = 1e-10
_WHO_TAKES_GAPS = (
    "Vines and families of pairs need complete rows. MultivariateCopula, its "
    "DynamicCopula and PooledCopula take missing scores."
)


def _first_cell(X: TableLike, flags: BoolArray) -> str:
    """Name the first cell that is flagged. ``flags`` has the shape of ``X``."""
    row, column = np.argwhere(flags)[0]
    if isinstance(X, pd.DataFrame):
        return f"row {X.index[row]}, column {X.columns[column]!r}"
    return f"row {row}, column {column}"


def check_scores(
    X: TableLike, n_columns: int | None = 2, *, gaps: bool = False
) -> FloatArray:
    """Return uniform scores as C-ordered doubles, of shape (n_rows, n_columns).

    With ``n_columns=None``, any two or more columns will do. With ``gaps``, NaN stands
    for a missing score.
    """
    if sparse.issparse(X):
        raise TypeError("A copula takes dense data, not sparse. Use X.toarray().")
    X = as_pandas(X)
    try:
        is_frame = isinstance(X, pd.DataFrame)
        raw = X.to_numpy(na_value=np.nan) if is_frame else np.asarray(X)
        if raw.dtype.kind in "cmM":  # complex numbers, durations or dates
            raise TypeError(f"the type is {raw.dtype}")
        u = np.asarray(raw, dtype=np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"X must hold real numbers only ({error}). Keep only the scores, and "
            "move any dates to the index."
        ) from None
    width = u.shape[1] if u.ndim == 2 else 0
    if n_columns == 2 and width != 2:
        raise ValueError(
            f"X must have exactly two columns, but its shape is {u.shape}. Select one "
            "pair of columns, or write a single point as [[u1, u2]]. For more assets, "
            "use MultivariateCopula, VineCopula or PooledCopula."
        )
    if width < 2 or n_columns not in (None, width):
        raise ValueError(
            f"X must have {n_columns or 'two or more'} columns, but its shape is "
            f"{u.shape}. Give a column for each asset, and a row for each time."
        )
    if not len(u):
        raise ValueError("X has no rows. Pass at least one point.")
    if not (u.min() >= 0 and u.max() <= 1):
        _reject_bad_cells(X, u, gaps)
    return u


def _reject_bad_cells(X: TableLike, u: FloatArray, gaps: bool) -> None:
    """Refuse any cell of ``X`` that is neither a score nor an allowed gap."""
    if not gaps:
        reject_gaps(X, u, _WHO_TAKES_GAPS)
        if not np.isfinite(u).all():
            raise ValueError(
                f"X holds NaN or infinity, first at {_first_cell(X, ~np.isfinite(u))}. "
                "Drop the rows that are not finite, for example with X.dropna(). "
                f"{_WHO_TAKES_GAPS}"
            )
    outside = (u < 0) | (u > 1)
    if outside.any():
        raise ValueError(
            f"X must lie in [0, 1], but {_first_cell(X, outside)} holds "
            f"{u[outside][0]:g}. Turn returns or residuals into uniform scores with "
            "PseudoObservations."
        )


def validate_scores(
    estimator: BaseEstimator, X: TableLike, *, reset: bool, n_columns: int | None = 2
) -> FloatArray:
    """Return checked scores, and record or compare the names of their columns."""
    X = as_pandas(X)
    u = check_scores(X, n_columns, gaps=getattr(estimator, "takes_gaps", False))
    if reset:
        vars(estimator).pop("inherited_names", None)
    # Bare points, such as a grid, are welcome after a fit to a DataFrame.
    if reset or (hasattr(X, "columns") and hasattr(estimator, "feature_names_in_")):
        validate_data(estimator, X, reset=reset, skip_check_array=True)
    return u


@contextmanager
def unchanged_on_failure(estimator: BaseEstimator) -> Iterator[None]:
    """Leave an earlier fit whole, feature names included, if a new one fails."""
    before = dict(vars(estimator))
    try:
        yield
    except BaseException:
        estimator.__dict__ = before
        raise


def off_the_edges(u: FloatArray) -> FloatArray:
    """Move scores of exactly 0 or 1, where no density exists, just inside."""
    edges = (u == 0) | (u == 1)
    if edges.any():
        warn(
            f"{edges.sum()} values are exactly 0 or 1, and are taken as {EDGE:g} from "
            "the edge. Such points weigh heavily on a likelihood. PseudoObservations "
            "divides ranks by n + 1, which avoids them."
        )
        u = np.where(edges, np.abs(u - EDGE), u)
    return inside(u)


def check_finite(values: FloatArray, name: str) -> FloatArray:
    """Return a model's results, none of which may be NaN or infinitely large."""
    bad = np.argwhere(~(values < np.inf))
    if len(bad):
        raise FloatingPointError(
            f"{name} cannot be evaluated at row {bad[0, 0]}. "
            "Move the point away from the edges, or choose another family."
        )
    return values


def check_weights(sample_weight: ArrayLike | None, n_rows: int) -> FloatArray:
    """Return a non-negative weight for each row."""
    if sample_weight is None:
        return np.ones(n_rows)
    weights = np.asarray(sample_weight, dtype=np.float64)
    if weights.ndim == 0:
        weights = np.full(n_rows, weights)
    if weights.shape != (n_rows,):
        raise ValueError(
            f"sample_weight has shape {weights.shape}, and X has {n_rows} rows. "
            "Give one weight for each row."
        )
    if not np.isfinite(weights).all():
        raise ValueError(
            "sample_weight holds NaN or infinity. Use 0 to leave a row out."
        )
    if weights.min() < 0:
        raise ValueError(
            f"sample_weight is negative at row {weights.argmin()}. Weights count how "
            "often a row occurs: use 0 to leave one out."
        )
    if not weights.any():
        raise ValueError(
            "All sample weights are zero. Give some rows a positive weight."
        )
    return weights


def weighted_mean(values: FloatArray, sample_weight: ArrayLike | None) -> float:
    """Return the mean under weights that the user gave."""
    return float(np.average(values, weights=check_weights(sample_weight, len(values))))


def check_levels(levels: ArrayLike, name: str) -> FloatArray:
    """Return probabilities strictly between 0 and 1, in the shape given."""
    values = np.asarray(levels, dtype=np.float64)
    if not (values.size and ((values > 0) & (values < 1)).all()):
        raise ValueError(
            f"{name} must lie strictly between 0 and 1, such as 0.05 or 0.95, "
            f"not {levels!r}."
        )
    return values


def check_level(level: ArrayLike, name: str) -> float:
    """Return one probability strictly between 0 and 1."""
    value = check_levels(level, name)
    if value.ndim:
        raise ValueError(f"{name} must be a single number, not {level!r}.")
    return float(value)


def check_choice(value: Any, name: str, choices: Collection[Any]) -> Any:
    """Return a value that is among the choices."""
    if not (isinstance(value, Hashable) and value in choices):
        listed = ", ".join(map(repr, choices))
        raise ValueError(f"{name} must be one of {listed}, not {value!r}.")
    return value


def check_count(value: object, name: str, least: int = 1) -> int:
    """Return a whole number that is large enough."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ValueError(
            f"{name} must be a whole number of at least {least}, not {value!r}."
        )
    return int(value)


def generator(random_state: Seed) -> np.random.Generator:
    """Return a generator for this seed. NumPy's global state is never used."""
    if isinstance(random_state, np.random.RandomState):
        return np.random.default_rng(random_state.randint(2**31 - 1, size=4))
    try:
        return np.random.default_rng(random_state)
    except (TypeError, ValueError):
        raise ValueError(
            "random_state must be None, a non-negative int, a Generator or a "
            f"RandomState, not {random_state!r}."
        ) from None
