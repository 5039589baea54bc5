"""A draw for each row from its own law on the line."""

from collections.abc import Callable

import numpy as np

from skcopula._typing import FloatArray, IntArray

# In one dimension, each sweep of a slice sampler forgets most of where it began.
_SWEEPS = 30


def slice_sample(
    log_density: Callable[[FloatArray, IntArray], FloatArray],
    grid: FloatArray,
    n_rows: int,
    rng: np.random.Generator,
) -> FloatArray:
    """Draw a number for each row, by Neal's slice sampler (Ann. Statist. 31, 2003).

    ``log_density(values, rows)`` is each row's own law, all within the sorted ``grid``.
    """
    every_row = np.arange(n_rows)
    heights = np.array([log_density(np.full(n_rows, v), every_row) for v in grid])
    values = grid[heights.argmax(axis=0)]
    for _ in range(_SWEEPS):
        floors = log_density(values, every_row) - rng.standard_exponential(n_rows)
        low = np.full(n_rows, grid[0])
        high = np.full(n_rows, grid[-1])
        rows = every_row
        while len(rows):
            trial = rng.uniform(low[rows], high[rows])
            is_lower = trial < values[rows]
            low[rows[is_lower]] = trial[is_lower]
            high[rows[~is_lower]] = trial[~is_lower]
            accepted = log_density(trial, rows) >= floors[rows]
            values[rows[accepted]] = trial[accepted]
            rows = rows[~accepted]
    return values
