"""A family's density of the columns that each row has, and its derivatives.

It is the same family's density, on those columns' part of the matrix. The scores ``u``
have shape (n_rows, n_columns), with NaN in their gaps. Complete scores go straight to
the family's own methods.
"""

from collections.abc import Iterator

import numpy as np

from skcopula._typing import BoolArray, FloatArray, IntArray
from skcopula.core.gaps import has_a_pair, has_gaps
from skcopula.multivariate.laws._latent import Derivatives, Latent, blocks
from skcopula.multivariate.laws._levels import Levels
from skcopula.multivariate.laws._mixture import NormalMixture
from skcopula.multivariate.laws._submatrices import complete, patterns_of
from skcopula.multivariate.laws._whitening import whitener


def observed_margin(law: Latent, u: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the quantiles with NaN in the gaps, and their log densities with 0."""
    missing = np.isnan(u)
    if not missing.any():
        return law.margin(u)
    x, log_margins = law.margin(np.where(missing, 0.5, u))
    return np.where(missing, np.nan, x), np.where(missing, 0.0, log_margins)


def _groups(missing: BoolArray) -> Iterator[tuple[IntArray, IntArray]]:
    """Yield the rows of each pattern of gaps, and the columns that they have."""
    patterns, places = patterns_of(missing)
    for k, pattern in enumerate(patterns):
        yield np.flatnonzero(places == k), np.flatnonzero(~pattern)


def _log_joint(law: Latent, x: FloatArray, corr: FloatArray) -> FloatArray:
    """Return the log density of rows of X that have some columns each."""
    if isinstance(law, NormalMixture):
        return law.log_joint(x, corr)
    # Beside an integral over R, a pattern's own factorisation is cheap.
    result = np.empty(len(x))
    for rows, seen in _groups(np.isnan(x)):
        result[rows] = law.log_joint(x[rows[:, None], seen], corr[seen][:, seen])
    return result


def observed_log_pdf(law: Latent, u: FloatArray, corr: FloatArray) -> FloatArray:
    """Return the log copula density of each row's observed columns."""
    if not has_gaps(u):
        return law.log_pdf(u, corr)
    result = np.zeros(len(u))
    scored = np.flatnonzero(has_a_pair(u))
    for part in blocks(len(scored), len(corr), fewest=len(corr)):
        x, log_margins = observed_margin(law, u[scored[part]])
        result[scored[part]] = _log_joint(law, x, corr) - log_margins.sum(axis=1)
    return result


def _zeros(law: Latent, n_rows: int, n_columns: int) -> Derivatives:
    """Return room for the derivatives of so many rows."""
    log_density, distance, squared_sum, squared_norm = np.zeros((4, n_rows))
    by_shape = np.zeros((n_rows, len(law.shape)))
    by_x = np.zeros((n_rows, n_columns))
    moment = np.zeros((n_columns, n_columns))
    return Derivatives(
        log_density, by_shape, by_x, distance, squared_sum, squared_norm, moment
    )


def _by_pattern(
    law: Latent, u: FloatArray, corr: FloatArray, weights: FloatArray
) -> Derivatives:
    """Return the derivatives of rows that have a pair, a pattern of gaps at a time."""
    missing = np.isnan(u)
    inverse = np.linalg.inv(corr)
    result = _zeros(law, *u.shape)
    for rows, seen in _groups(missing):
        cells = rows[:, None], seen
        part = law.derivatives(Levels(u[cells]), corr[seen][:, seen], weights[rows])
        for name in set(Derivatives._fields) - {"by_x", "moment"}:
            getattr(result, name)[rows] = getattr(part, name)
        result.by_x[cells] = part.by_x
        unseen = np.flatnonzero(missing[rows[0]])
        slopes = -np.linalg.solve(inverse[unseen][:, unseen], inverse[unseen][:, seen])
        across = slopes @ part.moment
        result.moment[seen[:, None], seen] += part.moment
        result.moment[unseen[:, None], seen] += across
        result.moment[seen[:, None], unseen] += across.T
        result.moment[unseen[:, None], unseen] += across @ slopes.T
    left = complete(whitener(corr)[0], missing, np.empty((0, *u.shape)), weights)
    return result._replace(
        distance=result.distance + missing.sum(axis=1),
        squared_sum=result.squared_sum + left.squared_sum,
        squared_norm=result.squared_norm + left.squared_norm,
        moment=result.moment + left.moment,
    )


def observed_derivatives(
    law: Latent, scores: Levels, corr: FloatArray, weights: FloatArray | None = None
) -> Derivatives:
    """Return `observed_log_pdf` with its derivatives. Weights are (n_rows,).

    Each expectation is over the missing columns too, so that it gives the derivative
    in the whole matrix just as a complete row's does.
    """
    if not scores.missing.any():
        return law.derivatives(scores, corr, weights)
    u = scores.u
    scored = has_a_pair(u)
    is_mixture = isinstance(law, NormalMixture)
    if is_mixture and scored.all():
        return law.derivatives(scores, corr, weights)
    weights = np.zeros(len(u)) if weights is None else weights
    # A row with no pair says nothing, and has the expectations of the law itself.
    inverse = np.linalg.inv(corr)
    result = _zeros(law, *u.shape)
    result.distance[:] = len(corr)
    result.squared_sum[:] = inverse.sum()
    result.squared_norm[:] = inverse.trace()
    result.moment[:] = weights[~scored].sum() * corr
    if scored.any():
        if is_mixture:
            *by_row, moment = law.derivatives(scores.paired, corr, weights[scored])
        else:
            *by_row, moment = _by_pattern(law, u[scored], corr, weights[scored])
        for whole, part in zip(result[:-1], by_row, strict=True):
            whole[scored] = part
        result.moment[:] += moment
    return result
