"""Whether scores can bear the fit of a pair.

Throughout, ``u`` holds distinct rows, of shape (n_rows, 2). ``weights`` and ``counts``
have shape (n_rows,), and say how often each occurs.
"""

import numpy as np

from skcopula._typing import FloatArray
from skcopula.core import warn
from skcopula.families.likelihood._censoring import REST, Regions

MIN_ROWS = 10
_FEW_ROWS = 50
_FEW_TAIL_POINTS = 10


def check_fittable(u: FloatArray, weights: FloatArray, regions: Regions | None) -> None:
    """Refuse distinct, weighted rows that say nothing about dependence."""
    count = max(len(u), weights.sum())
    if count < MIN_ROWS:
        raise ValueError(
            f"Too few rows to fit a copula: {count:g} sample(s) of positive weight. "
            f"Give at least {MIN_ROWS}, and some hundreds to learn about tails."
        )
    constant = u.min(axis=0) == u.max(axis=0)
    if constant.any():
        raise ValueError(
            f"Column {constant.argmax()} of X is constant, so it has no dependence to "
            "fit. Choose a column that varies."
        )
    if regions is not None and regions.lower <= u.min() and u.max() <= regions.upper:
        raise ValueError(
            f"No point lies in any tail under censoring {regions}. Move the levels "
            "toward 1/2, or check that X holds uniform scores from PseudoObservations."
        )
    if regions is not None and (regions.classify(u) == REST).all():
        raise ValueError(
            f"No point lies in a joint tail under censoring {regions}, as happens with "
            "strong negative dependence. Use scheme 3, or reverse a column with 1 - u."
        )


def _has_heavy_ties(u: FloatArray, counts: FloatArray) -> bool:
    """Look for ties within a column, and for one point that many rows share."""
    n_values = min(len(np.unique(column)) for column in u.T)
    return n_values < 0.8 * len(u) or counts.max() > max(10, 0.05 * counts.sum())


def _ties_matter(u: FloatArray, counts: FloatArray, regions: Regions | None) -> bool:
    """Look for heavy ties, but not in a tail that the censoring does not watch."""
    if regions is None or 0 < regions.lower < regions.upper < 1:
        return _has_heavy_ties(u, counts)
    for column in u.T:
        values, rows = np.unique(column, return_inverse=True)
        # Tied rows stand for all the ranks within this reach of their own.
        reach = np.bincount(rows, counts) / counts.sum() / 2
        if any((np.abs(values - cut) < reach - 0.01).any() for cut in regions.cuts):
            return True
    seen = ((u < regions.lower) | (u > regions.upper)).all(axis=1)
    return bool(seen.any()) and _has_heavy_ties(u[seen], counts[seen])


def _has_a_pile(u: FloatArray, counts: FloatArray) -> bool:
    """Look for many rows on one point in the middle, with few others in its lines."""
    top = counts.argmax()
    others = counts[(u == u[top]).any(axis=1)].sum() - counts[top]
    is_central = ((u.min(axis=0) < u[top]) & (u[top] < u.max(axis=0))).all()
    least = max(10 * np.median(counts), 0.01 * counts.sum(), others)
    return bool(is_central and counts[top] > least)


def warn_of_weak_data(
    u: FloatArray, weights: FloatArray, regions: Regions | None
) -> None:
    """Warn of distinct, weighted rows whose fit should not be taken at face value."""
    counts = weights / min(1.0, weights.mean())
    if counts.sum() < _FEW_ROWS:
        warn(
            f"Only {counts.sum():.0f} rows: the fit says little about the tails. "
            "Use some hundreds."
        )
    elif (np.ptp(u, axis=0) < 0.5).any():
        warn(
            "A column of X is far from uniform: it avoids most of the range from 0 to "
            "1, so the fit will mislead. Turn it into scores with PseudoObservations."
        )
    elif _has_a_pile(u, counts):
        warn(
            f"X has heavy ties: {counts.max():.0f} rows are piled on one point in the "
            "middle, as holidays and weekends with filled prices are. They make the "
            "tails look dependent. Drop the rows on which nothing moved."
        )
    elif _ties_matter(u, counts, regions):
        warn(
            "X has heavy ties. A copula density assumes continuous margins, so the "
            "estimates may be biased. Look for rounded or stale values."
        )
    for name, other in (("identical", u[:, 1]), ("mirror images", 1 - u[:, 1])):
        if np.abs(u[:, 0] - other).max() < 1e-6:
            warn(
                f"The two columns are {name}. Perfect dependence has no density, so "
                "the fit ends on its bounds. Check that they are two different series."
            )
    if regions is not None:
        seen = regions.classify(u) != REST
        low = counts[seen & (u < regions.lower).any(axis=1)].sum()
        high = counts[seen & (u > regions.upper).any(axis=1)].sum()
        few_low = regions.lower > 0 and low < _FEW_TAIL_POINTS
        few_high = regions.upper < 1 and high < _FEW_TAIL_POINTS
        if few_low or few_high:
            warn(
                f"Very few tail points under censoring {regions}: {low:.0f} low and "
                f"{high:.0f} high. Move the levels toward 1/2, or use more data."
            )
