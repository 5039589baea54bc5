"""Replicates of a sample of ranks, and what to do with those that fail."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from sklearn.exceptions import FitFailedWarning

from skcopula._typing import FloatArray
from skcopula.core import warn
from skcopula.core.parallel import attempt, run


def ranked(u: FloatArray) -> FloatArray:
    """Return average ranks over n + 1."""
    return np.ascontiguousarray(pd.DataFrame(np.asarray(u)).rank() / (len(u) + 1))


def ranked_like(draws: FloatArray, scores: FloatArray) -> FloatArray:
    """Rank draws, with the ties of the observed scores, which are sorted by column."""
    result = np.empty_like(scores)
    np.put_along_axis(result, np.argsort(draws, axis=0), scores, axis=0)
    return result


class ParametricDraw(NamedTuple):
    """Draws samples from a model, and ranks them as the data were."""

    draw: Callable[[int, np.random.Generator], FloatArray]
    scores: FloatArray

    @classmethod
    def like(
        cls, draw: Callable[[int, np.random.Generator], FloatArray], u: FloatArray
    ) -> "ParametricDraw":
        """Prepare samples like ``u``."""
        return cls(draw, np.sort(ranked(u), axis=0))

    def __call__(self, rng: np.random.Generator) -> FloatArray:
        """Return one sample."""
        return ranked_like(self.draw(len(self.scores), rng), self.scores)


class BlockDraw(NamedTuple):
    """Draws stationary-bootstrap samples of the rows, and ranks them again."""

    u: FloatArray
    block_size: float

    def __call__(self, rng: np.random.Generator) -> FloatArray:
        """Return one sample."""
        from arch.bootstrap import StationaryBootstrap

        sampler = StationaryBootstrap(self.block_size, self.u, seed=rng)
        return ranked(self.u[sampler.update_indices()])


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
    failures = pd.Series(
        {i: o.error for i, o in outcomes.items() if o.error}, dtype=object
    )
    if len(failures) == len(seeds):
        raise RuntimeError(f"Every replicate failed. The first: {failures.iloc[0]}")
    if len(failures):
        warn(
            f"{len(failures)} of {len(seeds)} replicates failed, and are left out. The "
            f"first: {failures.iloc[0]}",
            FitFailedWarning,
        )
    return {i: o.value for i, o in outcomes.items() if not o.error}, failures
