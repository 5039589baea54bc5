"""Replicates of a sample of ranks, and what to do with those that fail."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from sklearn.exceptions import FitFailedWarning

from skcopula._typing import BoolArray, FloatArray, Seed
from skcopula.core import check, warn
from skcopula.core.parallel import attempt, run, spawn_seeds

#: Returns so many random rows of a model.
Sampler = Callable[[int, np.random.Generator], FloatArray]
#: Returns one replicate of a sample, of shape (n_rows, n_columns).
Draw = Callable[[np.random.Generator], FloatArray]


def ranked(u: FloatArray) -> FloatArray:
    """Return each column's average ranks over its count + 1, and NaN in its gaps."""
    table = pd.DataFrame(np.asarray(u))
    return np.ascontiguousarray(table.rank() / (table.count() + 1))


def parametric_draw(sample: Sampler, u: FloatArray) -> Draw:
    """Return a way to draw samples from a model, with the ranks and gaps of ``u``."""
    return partial(_draw_like, sample, np.sort(ranked(u), axis=0), np.isnan(u))


def _draw_like(
    sample: Sampler,
    sorted_ranks: FloatArray,
    missing: BoolArray,
    rng: np.random.Generator,
) -> FloatArray:
    """Draw a sample, and give it these ranks and gaps, both (n_rows, n_columns)."""
    # NaN sorts last, in the sample as among the ranks.
    order = np.argsort(np.where(missing, np.nan, sample(len(missing), rng)), axis=0)
    replicate = np.empty_like(sorted_ranks)
    np.put_along_axis(replicate, order, sorted_ranks, axis=0)
    return replicate


def draw_blocks(u: FloatArray, size: float, rng: np.random.Generator) -> FloatArray:
    """Draw the rows of ``u`` in blocks of this mean size, and rank them again."""
    from arch.bootstrap import StationaryBootstrap

    return ranked(u[StationaryBootstrap(size, u, seed=rng).update_indices()])


def replicate_seeds(
    n_resamples: int, random_state: Seed, least: int = 1
) -> list[np.random.SeedSequence]:
    """Check the user's number of replicates and seed, and return a seed for each."""
    count = check.check_count(n_resamples, "n_resamples", least)
    return spawn_seeds(check.generator(random_state), count)


def run_replicates(
    function: Callable[..., Any],
    arguments: tuple[Any, ...],
    seeds: Sequence[np.random.SeedSequence],
    n_jobs: int | None,
    progress: bool,
) -> tuple[dict[int, Any], pd.Series]:
    """Return ``function(*arguments, seed)`` by replicate, and why some failed."""
    tasks = [(function, *arguments, seed) for seed in seeds]
    outcomes = dict(enumerate(run(attempt, tasks, n_jobs, progress, "Replicates")))
    errors = {i: outcome.error for i, outcome in outcomes.items() if outcome.error}
    failures = pd.Series(errors, dtype=object)
    if len(failures) == len(seeds):
        raise RuntimeError(f"Every replicate failed. The first: {failures.iloc[0]}")
    if len(failures):
        warn(
            f"{len(failures)} of {len(seeds)} replicates failed, and are left out. The "
            f"first: {failures.iloc[0]}",
            FitFailedWarning,
        )
    values = {i: outcome.value for i, outcome in outcomes.items() if not outcome.error}
    return values, failures
