"""Draws of many columns, each given its own scores for the same few columns."""

import numpy as np

from skcopula._typing import FloatArray
from skcopula.core import inside
from skcopula.multivariate.laws._conditional import draw_the_rest
from skcopula.multivariate.laws._latent import Latent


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
    common = law.common_given(x, known_corr, rng)
    draws = np.hstack([common, law.to_normal(x, common)])
    u = draw_the_rest(law, corr, known, draws, rng)
    u[:, known] = scores
    if len(known) == 1:
        return u, np.zeros(len(u))
    return u, law.log_pdf(scores, known_corr)
