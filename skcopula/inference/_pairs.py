"""One model for every pair of columns."""

import itertools
from typing import Any

import numpy as np
import pandas as pd
from joblib import effective_n_jobs
from sklearn import config_context, get_config
from sklearn.base import BaseEstimator, clone
from sklearn.exceptions import FitFailedWarning
from sklearn.pipeline import Pipeline

from skcopula._typing import TableLike
from skcopula.core import as_copula, warn
from skcopula.core.parallel import Outcome, attempt, run
from skcopula.core.tables import as_pandas
from skcopula.exceptions import DataWarning
from skcopula.inference._describe import table_row

# Each worker gets at least so many batches, so that all finish at about the same time.
_BATCHES_PER_WORKER = 40
_LARGEST_BATCH = 200


def _last_step(estimator: BaseEstimator) -> Any:
    return estimator[-1] if isinstance(estimator, Pipeline) else estimator


def _fit_pair(
    estimator: BaseEstimator, frame: pd.DataFrame, columns: tuple[int, int]
) -> dict[str, Any]:
    """Fit the pair of columns at these positions, and return its row of the result."""
    X = frame.iloc[:, list(columns)].dropna()
    # No table leaves here, and a Polars frame between the steps would drop the times.
    output = get_config()["transform_output"].replace("polars", "pandas")
    with config_context(transform_output=output):
        model = _last_step(clone(estimator).fit(X))
    best = getattr(model, "best_estimator_", model)
    return {"model": model.describe().name, **table_row(best)}


def _fit_batch(
    estimator: BaseEstimator, frame: pd.DataFrame, pairs: list[tuple[int, int]]
) -> list[Outcome]:
    """Fit some pairs of a table's columns, none of which may stop the others."""
    return [attempt(_fit_pair, estimator, frame, pair) for pair in pairs]


def _fit_in_batches(
    estimator: BaseEstimator,
    frame: pd.DataFrame,
    pairs: list[tuple[int, int]],
    n_jobs: int | None,
    progress: bool,
) -> list[Outcome]:
    """Return the outcome of each pair, in order."""
    size = len(pairs) // (_BATCHES_PER_WORKER * effective_n_jobs(n_jobs))
    size = min(max(size, 1), _LARGEST_BATCH)
    batches = [pairs[start : start + size] for start in range(0, len(pairs), size)]
    # Every task refers to the same table, which joblib then sends to a worker once.
    tasks = [(_fit_batch, estimator, frame, batch) for batch in batches]
    label = "Pairs" if size == 1 else f"Batches of {size} pairs"
    results = run(attempt, tasks, n_jobs, progress, label)
    outcomes = []
    for batch, result in zip(batches, results, strict=True):
        if not result.error:
            outcomes += result.value
        elif len(batch) == 1:
            outcomes.append(result)
        else:
            # The batch killed its worker, so find which of its pairs did.
            singles = [(_fit_pair, estimator, frame, pair) for pair in batch]
            outcomes += run(attempt, singles, n_jobs)
    return outcomes


def fit_pairs(
    estimator: BaseEstimator,
    X: TableLike,
    n_jobs: int | None = None,
    *,
    progress: bool = False,
) -> pd.DataFrame:
    """Fit a model to every pair of columns, each on the rows that the two share.

    Parameters
    ----------
    estimator : copula, ModelComparison or Pipeline
        A clone of it is fitted to each pair. With a pipeline that ends in a copula,
        `X` may hold returns, and each pair is ranked on its own rows.
    X : array-like of shape (n_samples, n_columns)
        What the estimator takes, with NaN for gaps.
    n_jobs : int, optional
        The number of joblib workers. If one is killed, its pairs are fitted again, and
        only a pair that kills its worker every time fails.
    progress : bool, default=False
        Show a progress bar.

    Returns
    -------
    DataFrame
        A row for each pair: its columns ``first`` and ``second``, ``n_obs``, the fit,
        the parameters and each tail's limits. A pair that failed has its reason in
        ``error``, and ``warnings`` holds what each fit warned of.

    Warns
    -----
    FitFailedWarning
        If some pairs failed.

    See Also
    --------
    MultivariateCopula : One joint model of all the columns.
    plotting.plot_tail_matrix : Draws the result.

    Examples
    --------
    >>> from skcopula import GaussianCopula
    >>> X = pd.DataFrame(np.random.default_rng(0).random((200, 3)), columns=list("abc"))
    >>> table = fit_pairs(GaussianCopula(), X)
    >>> list(table["first"] + table["second"])
    ['ab', 'ac', 'bc']
    """
    as_copula(_last_step(estimator))
    X = as_pandas(X)
    if np.ndim(X) != 2 or np.shape(X)[1] < 2:
        raise ValueError(
            f"X must have two or more columns, but its shape is {np.shape(X)}."
        )
    frame = pd.DataFrame(X)
    pairs = list(itertools.combinations(range(frame.shape[1]), 2))
    present = frame.notna().to_numpy()
    outcomes = _fit_in_batches(clone(estimator), frame, pairs, n_jobs, progress)
    table = pd.DataFrame(
        {
            "first": frame.columns[i],
            "second": frame.columns[j],
            "n_obs": np.count_nonzero(present[:, i] & present[:, j]),
            **(outcome.value or {"converged": False}),
        }
        for (i, j), outcome in zip(pairs, outcomes, strict=True)
    )
    table["converged"] = table.pop("converged")
    table["error"] = [outcome.error for outcome in outcomes]
    table["warnings"] = [" ".join(map(str, outcome.warnings)) for outcome in outcomes]
    for column, verb, category in (
        ("error", "failed", FitFailedWarning),
        ("warnings", "gave warnings", DataWarning),
    ):
        if count := (table[column] != "").sum():
            warn(
                f"{count} of {len(table)} pairs {verb}. See the column {column!r}.",
                category,
            )
    return table
