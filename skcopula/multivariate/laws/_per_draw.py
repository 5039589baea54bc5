"""Draws of many columns, each given its own scores for the same few columns."""

from collections.abc import Callable

import numpy as np

from skcopula._typing import FloatArray, IntArray
from skcopula.core import inside
from skcopula.multivariate.laws._conditional import draw_the_rest
from skcopula.multivariate.laws._elliptical import whitener
from skcopula.multivariate.laws._latent import Latent

# In one dimension, each sweep of a slice sampler forgets most of where it began.
_SWEEPS = 30


def _slice_sample(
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


def sample_each(
    law: Latent, corr: FloatArray, given: FloatArray, rng: np.random.Generator
) -> tuple[FloatArray, FloatArray]:
    """Complete rows of scores, and return the log density of what each was given.

    ``given`` has shape (n_rows, n_columns), with NaN in the columns to draw. The common
    term is drawn given the known columns, and then the others are normal.
    """
    known = np.flatnonzero(~np.isnan(given[0]))
    scores = inside(given[:, known])
    x, _ = law.margin(scores)
    known_corr = corr[np.ix_(known, known)]
    whitening, _ = whitener(known_corr)

    def log_density(common: FloatArray, rows: IntArray) -> FloatArray:
        z = law.to_normal(x[rows], common[:, None])
        terms = law.log_jacobian(x[rows], common[:, None]) - (z @ whitening) ** 2 / 2
        return terms.sum(axis=1) + law.common_log_pdf(common)

    grid = np.unique(law.common_grid(np.array([x.min(), x.max()])))
    common = _slice_sample(log_density, grid, len(x), rng)[:, None]
    draws = np.hstack([common, law.to_normal(x, common)])
    u = draw_the_rest(law, corr, known, draws, rng)
    u[:, known] = scores
    if len(known) == 1:
        return u, np.zeros(len(u))
    return u, law.log_pdf(scores, known_corr)
