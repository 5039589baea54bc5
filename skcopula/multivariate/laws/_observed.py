"""A family's density of the columns that each row has, and its derivatives.

It is the same family's density, on those columns' part of the matrix. The scores ``u``
have shape (n_rows, n_columns), with NaN in their gaps. Complete scores go straight to
the family's own methods.
"""

from collections.abc import Iterator

import numpy as np

from skcopula._kernels.distributions import laplace_t, student
from skcopula._typing import BoolArray, FloatArray, IntArray
from skcopula.core.gaps import has_a_pair, has_gaps
from skcopula.multivariate.laws._elliptical import Elliptical
from skcopula.multivariate.laws._laplace import Laplace
from skcopula.multivariate.laws._laplace_t import LaplaceT
from skcopula.multivariate.laws._latent import Derivatives, Latent, blocks, whitener
from skcopula.multivariate.laws._submatrices import complete, patterns_of

# The step of a central difference in the shape, as a share of each parameter.
_STEP = 1e-3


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


def _posteriors(
    law: Latent, forms: tuple[FloatArray, ...], sizes: IntArray
) -> laplace_t.Posterior:
    """Return what rows of so many columns say, from their forms, each (n_rows,).

    An elliptical family is R + T with no R.
    """
    table = np.zeros((len(laplace_t.Posterior._fields), len(sizes)))
    given = laplace_t.Posterior(*table)
    for size in np.unique(sizes).tolist():
        rows = sizes == size
        centre, distance, precision = (form[rows] for form in forms)
        if isinstance(law, LaplaceT):
            rule = law.rule(size)
            table[:, rows] = laplace_t.posteriors(rule, centre, distance, precision)
        else:
            assert isinstance(law, Elliptical)
            whole = distance + precision * centre**2
            given.log_joint[rows] = law.log_radial(whole, size)
            given.weight[rows] = student.shrinkage(whole, law.nu, size) ** 2
    return given


def _log_joint(law: Latent, x: FloatArray, corr: FloatArray) -> FloatArray:
    """Return the log density of rows of X that have some columns each."""
    missing = np.isnan(x)
    if isinstance(law, Laplace):
        # Beside an integral over R, a pattern's own factorisation is cheap.
        result = np.empty(len(x))
        for rows, seen in _groups(missing):
            result[rows] = law.log_joint(x[rows[:, None], seen], corr[seen][:, seen])
        return result
    found = complete(corr, missing, np.array([x, np.ones(x.shape)]), np.zeros(len(x)))
    forms = laplace_t.forms_of(*found.tables @ whitener(corr)[0])
    given = _posteriors(law, forms, (~missing).sum(axis=1))
    return given.log_joint - found.half_log_det


def observed_log_pdf(law: Latent, u: FloatArray, corr: FloatArray) -> FloatArray:
    """Return the log copula density of each row's observed columns."""
    if not has_gaps(u):
        return law.log_pdf(u, corr)
    result = np.zeros(len(u))
    scored = np.flatnonzero(has_a_pair(u))
    for part in blocks(len(scored), u.shape[1]):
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
        part = law.derivatives(u[cells], corr[seen][:, seen], weights[rows])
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
    left = complete(corr, missing, np.empty((0, *u.shape)), weights)
    return result._replace(
        distance=result.distance + missing.sum(axis=1),
        squared_sum=result.squared_sum + left.squared_sum,
        squared_norm=result.squared_norm + left.squared_norm,
        moment=result.moment + left.moment,
    )


def _by_completion(
    law: Latent, u: FloatArray, corr: FloatArray, weights: FloatArray
) -> Derivatives:
    """Return the derivatives of rows that have a pair, for a family of few forms."""
    missing = np.isnan(u)
    sizes = (~missing).sum(axis=1)
    # Ranks repeat from column to column, so each is looked up once.
    levels, places = np.unique(u, return_inverse=True)
    places = places.reshape(u.shape)
    x, log_margins = (values[places] for values in observed_margin(law, levels))
    found = complete(corr, missing, np.array([x, np.ones(x.shape)]), weights)
    whitening, _ = whitener(corr)
    forms = laplace_t.forms_of(*found.tables @ whitening)
    given = _posteriors(law, forms, sizes)
    # The completed Z has the mean square weight * t t' + spread * ones ones'.
    x, ones = found.tables
    t = x - given.shift[:, None] * ones
    precision_t, precision_ones = np.array([t, ones]) @ (whitening @ whitening.T)
    by_x = np.where(missing, 0.0, -given.weight[:, None] * precision_t)
    by_shape = np.empty((len(u), len(law.shape)))
    for k, step in enumerate(np.diag(_STEP * np.maximum(law.shape, 0.1))):
        ends = []
        for moved in (type(law)(law.shape + step), type(law)(law.shape - step)):
            joint = _posteriors(moved, forms, sizes).log_joint
            ends.append((joint, *observed_margin(moved, levels)))
        joint, by_level, by_margin = (a - b for a, b in zip(*ends, strict=True))
        through_margins = by_x * np.nan_to_num(by_level)[places] - by_margin[places]
        by_shape[:, k] = (joint + through_margins.sum(axis=1)) / (2 * step[k])
    centre, distance, precision = forms
    along_ones = given.weight * (centre - given.shift) ** 2 + given.spread
    squared_norm = given.weight * (precision_t**2).sum(axis=1)
    squared_norm += given.spread * (precision_ones**2).sum(axis=1)
    moment = (t.T * (weights * given.weight)) @ t
    moment += (ones.T * (weights * given.spread)) @ ones
    return Derivatives(
        log_density=given.log_joint - found.half_log_det - log_margins.sum(axis=1),
        by_shape=by_shape,
        by_x=by_x,
        distance=given.weight * distance + precision * along_ones + len(corr) - sizes,
        squared_sum=precision**2 * along_ones + found.squared_sum,
        squared_norm=squared_norm + found.squared_norm,
        moment=moment + found.moment,
    )


def observed_derivatives(
    law: Latent, u: FloatArray, corr: FloatArray, weights: FloatArray | None = None
) -> Derivatives:
    """Return `observed_log_pdf` with its derivatives. Weights are (n_rows,).

    Each expectation is over the missing columns too, so that it gives the derivative
    in the whole matrix just as a complete row's does.
    """
    if not has_gaps(u):
        return law.derivatives(u, corr, weights)
    weights = np.zeros(len(u)) if weights is None else weights
    scored = has_a_pair(u)
    # A row with no pair says nothing, and has the expectations of the law itself.
    inverse = np.linalg.inv(corr)
    result = _zeros(law, *u.shape)
    result.distance[:] = len(corr)
    result.squared_sum[:] = inverse.sum()
    result.squared_norm[:] = inverse.trace()
    result.moment[:] = weights[~scored].sum() * corr
    if scored.any():
        method = _by_pattern if isinstance(law, Laplace) else _by_completion
        *by_row, moment = method(law, u[scored], corr, weights[scored])
        for whole, part in zip(result[:-1], by_row, strict=True):
            whole[scored] = part
        result.moment[:] += moment
    return result
