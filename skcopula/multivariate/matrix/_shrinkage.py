"""The matrix toward which a fit shrinks, and how far, chosen by cross-validation.

The target is a constant correlation or a few factors. What those leave of a pair's
correlation is kept if it is large, as for two rivals or two classes of shares, and
fades if it could be noise.
"""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from skcopula._typing import FloatArray, IntArray
from skcopula.core import tell
from skcopula.multivariate.laws import common_basis

_FOLDS = 5
# With more columns than this, one fold tells the targets apart as well as all do. On
# six simulated panels, the two choices' held-out scores were within 0.01 a row.
_MANY_COLUMNS = 200
_AMOUNTS = np.r_[0.0, 0.002, 0.005, np.arange(1, 101) / 100]
_FACTORS = (1, 2, 3, 4, 6, 8, 11, 15, 20, 30)
# A residual correlation keeps half its size where its square is this over the rows.
_NOISE = 35.0
#: The degrees of freedom by which outliers are scaled down.
ROBUST_NU = 20.0
# So much of the identity keeps the matrices of duplicates, or of few rows, regular.
_JITTER = 1e-4


class Shrinkage(NamedTuple):
    """A target, the share that it gets, and what results for the normal scores."""

    target: FloatArray
    amount: float
    matrix: FloatArray
    #: The effective number of correlations that are estimated.
    n_params: float


def correlations(matrix: FloatArray) -> FloatArray:
    """Scale symmetric matrices to a diagonal of exactly 1."""
    roots = np.sqrt(np.diagonal(matrix, axis1=-2, axis2=-1))
    scaled = matrix / (roots[..., :, None] * roots[..., None, :])
    return np.where(np.eye(roots.shape[-1], dtype=bool), 1.0, scaled)


def mean_correlation(corr: FloatArray) -> float:
    """Return the mean of the entries off the diagonal."""
    return float(corr[np.triu_indices(len(corr), 1)].mean())


def symmetric_order(rows: FloatArray) -> IntArray:
    """Sort rows by their means, in a way that ignores the order of the columns."""
    cells = np.sort(rows, axis=1)
    shares = np.mean(~np.isnan(cells), axis=1)
    return np.lexsort([*cells.T, np.nansum(cells, axis=1) / np.maximum(shares, 1e-9)])


def folds_of(z: FloatArray) -> list[IntArray]:
    """Split the rows of (n_rows, n_columns) into folds that are alike."""
    order = symmetric_order(z)
    return [order[k::_FOLDS] for k in range(min(_FOLDS, len(z)))]


def _regular_correlations(scatter: FloatArray) -> FloatArray:
    """Return the correlations of a sum of outer products, never singular."""
    identity = np.eye(len(scatter))
    corr = correlations(scatter + 1e-100 * identity)
    return (1 - _JITTER) * corr + _JITTER * identity


def _denoised(residual: FloatArray, n_rows: int) -> tuple[FloatArray, float]:
    """Fade the small entries of a residual correlation matrix.

    Each entry r becomes r (1 + c) r**2 / (r**2 + c), with c the level of noise. Also
    returns the effective number of entries that are left.
    """
    # Factors leave slightly negative correlations behind, so only large ones count.
    cut = np.where(residual > 0, _NOISE / n_rows, 10.0)
    square = residual**2
    kept = (1 + cut) * square / (square + cut)
    values, vectors = np.linalg.eigh(residual * kept)
    # A pair counts as far as its entry follows its own correlation.
    slopes = np.minimum(kept * (square + 3 * cut) / (square + cut), 1)
    matrix = correlations((vectors * np.maximum(values, _JITTER)) @ vectors.T)
    return matrix, float(np.triu(slopes, 1).sum())


def targets(corr: FloatArray, n_rows: int) -> Iterator[tuple[FloatArray, float]]:
    """Yield each candidate target, with its effective number of parameters."""
    n_columns = len(corr)
    values, vectors = np.linalg.eigh(corr)
    for k in [k for k in _FACTORS if k == 1 or 3 * k <= n_columns]:
        sizes = np.sqrt(np.maximum(values[-k:] - values[:-k].mean(), 0))
        loadings = vectors[:, -k:] * sizes
        common = loadings @ loadings.T
        residual, kept = _denoised(correlations(corr - common), n_rows)
        if k == 1:
            rho = max(mean_correlation(corr), 0.0)
            yield rho + (1 - rho) * residual, 1 + kept
        own = np.sqrt(1 - np.diag(common))
        yield (
            common + np.outer(own, own) * residual,
            k * (n_columns - (k - 1) / 2) + kept,
        )


def _downweighted(z: FloatArray, weights: FloatArray) -> FloatArray:
    """Scale down outliers among normal scores (n_rows, n_columns), as a t fit does."""
    n_columns = z.shape[1]
    share = z.shape[1] / sum(z.shape)
    rough = (1 - share) * _regular_correlations((z.T * weights) @ z) + share * np.eye(
        n_columns
    )
    distances = (z @ np.linalg.inv(rough) * z).sum(axis=1)
    distances *= n_columns / np.average(distances, weights=weights)
    z = z / np.sqrt(ROBUST_NU + distances)[:, None]
    return z / np.sqrt(np.average(z * z, axis=0, weights=weights))


def _losses(
    corr: FloatArray, n_rows: int, test: FloatArray, amounts: FloatArray
) -> FloatArray:
    """Return the Gaussian deviance of a test matrix, of shape (n_targets, n_amounts).

    With C = (1 - amount) corr + amount target, it is log det C + trace(inv(C) test).
    """
    losses = []
    for number, (target, _) in enumerate(targets(corr, n_rows), start=1):
        tell(f"shrinkage, target {number}")
        values, vectors, half_log_det = common_basis(corr, target)
        shrunk = amounts[:, None] + np.outer(1 - amounts, values)
        log_det = np.log(shrunk).sum(axis=1) + 2 * half_log_det
        losses.append(log_det + (1 / shrunk) @ (vectors * (test @ vectors)).sum(axis=0))
    return np.array(losses)


def choose(z: FloatArray, weights: FloatArray, amount: float | None) -> Shrinkage:
    """Choose the target, and the amount unless it is given, by cross-validation.

    ``z`` has distinct rows of normal scores (n_rows, n_columns), and each a weight.
    """
    folds = folds_of(z)
    z = _downweighted(z, weights)
    scatters = [(z[rows].T * weights[rows]) @ z[rows] for rows in folds]
    counts = [weights[rows].sum() for rows in folds]
    return cross_validate(scatters, counts, len(z), amount, 0.0)


def cross_validate(
    scatters: list[FloatArray],
    counts: list[float],
    n_rows: int,
    amount: float | None,
    least: float,
) -> Shrinkage:
    """Choose the target, and an amount of at least ``least``.

    Each fold has a sum of outer products (n_columns, n_columns), and a total weight.
    """
    amounts = np.maximum(_AMOUNTS if amount is None else np.array([amount]), least)
    # A fold trains on fewer rows than the fit has, and so needs more of the target.
    in_folds = amounts / (1 - (1 - amounts) / _FOLDS)
    losses = []
    n_tested = 1 if len(scatters[0]) > _MANY_COLUMNS else len(counts)
    for k, count in enumerate(counts[:n_tested]):
        train = _regular_correlations(np.delete(scatters, k, 0).sum(axis=0))
        losses.append(count * _losses(train, n_rows, scatters[k] / count, in_folds))
    best, place = np.unravel_index(np.sum(losses, axis=0).argmin(), losses[0].shape)
    corr = _regular_correlations(np.sum(scatters, axis=0))
    share = float(amounts[place])
    target, n_target = next(islice(targets(corr, n_rows), best, None))
    n_pairs = len(corr) * (len(corr) - 1) / 2
    n_params = (1 - share) * n_pairs + share * min(n_target, n_pairs)
    matrix = (1 - share) * corr + share * target
    return Shrinkage(target, share, matrix, float(n_params))
