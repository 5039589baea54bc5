"""Tail coefficients that assume no model."""

from collections.abc import Callable
from datetime import timedelta

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from skcopula._typing import FloatArray, TableLike
from skcopula.core import check, warn
from skcopula.core.tables import read_times
from skcopula.core.tails import DEFAULT_TAIL, read_tail

_DEFAULT_MASSES = np.arange(1, 51) / 100

#: From scores of shape (n_rows, 2) and a threshold, both in the lower tail: two terms
#: for each row, of the same shape, whose sums give an estimate.
Terms = Callable[[FloatArray, float], FloatArray]


def _sums(
    X: TableLike,
    t: ArrayLike | None,
    tail: str,
    window: float | timedelta | None,
    terms: Terms,
) -> tuple[FloatArray, pd.Index]:
    """Sum the terms at each threshold, or in the window around each time.

    Return the sums, of shape (2, n_estimates), and the thresholds or the times.
    """
    corner = read_tail(tail, t)
    u = corner.fold(check.check_scores(X))
    if t is None:
        masses = _DEFAULT_MASSES if window is None else np.array(0.05)
        t = np.sort(np.round(corner.mass(masses), 2), axis=None).squeeze()
    if window is None:
        levels = check.check_levels(t, "t").ravel()
        sums = [terms(u, mass).sum(axis=0) for mass in corner.mass(levels)]
        return np.array(sums).T, pd.Index(levels, name="t")
    level = check.check_level(t, "With a window, t")
    clock = read_times(X, len(u))
    order = clock.order()
    width = clock.length(window, "window")
    times = clock.times[order]
    mass = float(corner.mass(np.array(level)))
    running = np.vstack([[0, 0], terms(u[order], mass)]).cumsum(axis=0)
    starts = times.searchsorted(times - width)
    stops = times.searchsorted(times + width, "right")
    return (running[stops] - running[starts]).T, clock.labels[order]


def _table(
    values: list[FloatArray], count: FloatArray, index: pd.Index
) -> pd.DataFrame:
    """Tabulate estimates and their limits, with NaN where no row was counted.

    Each of the three ``values``, and ``count``, has shape (n_estimates,).
    """
    table = pd.DataFrame(np.column_stack(values), index, ["estimate", "lower", "upper"])
    empty = count == 0
    if empty.any():
        table[empty] = np.nan
        warn(
            f"{empty.sum()} of {len(index)} estimates are NaN, because no point passes "
            "the threshold. Move t toward 1/2, or use more rows."
        )
    return table


def share_interval(
    share: FloatArray, count: FloatArray, alpha: float = 0.05
) -> tuple[FloatArray, FloatArray]:
    """Return Wilson's interval of shares, each observed among so many cases."""
    z = -special.ndtri(alpha / 2)
    hits = share * count
    centre = (hits + z * z / 2) / (count + z * z)
    half_width = z * np.sqrt(hits * (1 - share) + z * z / 4) / (count + z * z)
    lower = np.clip(centre - half_width, 0, share)
    return lower, np.clip(centre + half_width, share, 1)


def empirical_chi(
    X: TableLike,
    t: ArrayLike | None = None,
    *,
    tail: str = DEFAULT_TAIL,
    window: float | timedelta | None = None,
    alpha: float = 0.05,
) -> pd.DataFrame:
    """Estimate chi(t) by counting, against the threshold or over time.

    It is the number of rows in which both columns pass `t`, over the mean number in
    which each does. The band is Wilson's, for the share of joint exceedances among the
    rows with any.

    Parameters
    ----------
    X : array-like of shape (n_samples, 2)
        Uniform scores.
    t : float or array-like, optional
        Thresholds, such as 0.05 for the lower tail and 0.95 for the upper one. The
        default is 50 of them, or just that one with a `window`.
    tail : {"lower", "upper", "lower-upper", "upper-lower"}, default="lower"
        Joint losses, joint gains, or a loss with a gain, the first column named
        first. In those opposite corners a threshold is a tail probability, as 0.05.
    window : float or Timedelta, optional
        Estimate at each time from the rows this far on either side. It is in days for
        an index of dates, and otherwise in the index's units.
    alpha : float, default=0.05
        One minus the pointwise coverage of the band.

    Returns
    -------
    DataFrame
        The columns ``estimate``, ``lower`` and ``upper``, by threshold or by time.

    Warns
    -----
    DataWarning
        If no tail is named and a level is above 1/2.

    See Also
    --------
    empirical_eta : How fast that chance dies out.
    plotting.plot_chi : Draws it under the curves of models.

    Examples
    --------
    >>> X = [[0.1, 0.1], [0.2, 0.6], [0.6, 0.2], [0.9, 0.9]]
    >>> float(empirical_chi(X, 0.25)["estimate"].iloc[0])
    0.5
    """

    def terms(u: FloatArray, mass: float) -> FloatArray:
        return np.column_stack([u.max(axis=1) <= mass, u.min(axis=1) <= mass])

    alpha = check.check_level(alpha, "alpha")
    (both, either), index = _sums(X, t, tail, window, terms)
    share = both / np.maximum(either, 1)
    lower, upper = share_interval(share, either, alpha)
    # The two columns pass both + either times in all, so chi = 2 share / (1 + share).
    return _table([2 * s / (1 + s) for s in (share, lower, upper)], either, index)


def empirical_eta(
    X: TableLike,
    t: ArrayLike | None = None,
    *,
    tail: str = DEFAULT_TAIL,
    window: float | timedelta | None = None,
    alpha: float = 0.05,
) -> pd.DataFrame:
    """Estimate eta by Hill's method, against the threshold or over time.

    It uses the rows in which both columns pass `t`, and how far the less extreme of
    the two passes it (Ledford and Tawn, 1996). The estimate is not held below 1. The
    band is exact for a Pareto tail and known margins, and a little wide for ranks.

    Parameters
    ----------
    X : array-like of shape (n_samples, 2)
        Uniform scores.
    t : float or array-like, optional
        Thresholds, as in `empirical_chi`.
    tail : {"lower", "upper", "lower-upper", "upper-lower"}, default="lower"
        Joint losses, joint gains, or a loss with a gain, the first column named
        first. In those opposite corners a threshold is a tail probability, as 0.05.
    window : float or Timedelta, optional
        As in `empirical_chi`.
    alpha : float, default=0.05
        One minus the pointwise coverage of the band.

    Returns
    -------
    DataFrame
        The columns ``estimate``, ``lower`` and ``upper``, by threshold or by time.

    Warns
    -----
    DataWarning
        If no tail is named and a level is above 1/2.

    See Also
    --------
    empirical_chi : The chance of a joint extreme, by counting.

    References
    ----------
    A. Ledford and J. Tawn, "Statistics for near independence in multivariate extreme
    values", Biometrika 83, 1996.

    Examples
    --------
    >>> X = np.random.default_rng(0).random((20_000, 2))
    >>> float(empirical_eta(X, 0.1)["estimate"].iloc[0].round(1))
    0.5
    """

    def terms(u: FloatArray, mass: float) -> FloatArray:
        log_excess = np.log(mass / np.maximum(u.max(axis=1), 1e-10))
        return np.column_stack([np.maximum(log_excess, 0), log_excess > 0])

    half = check.check_level(alpha, "alpha") / 2
    (total, count), index = _sums(X, t, tail, window, terms)
    size = np.maximum(count, 1)
    # The sum of so many log excesses, divided by eta, has a gamma distribution.
    lower = total / special.gammaincinv(size, 1 - half)
    upper = total / special.gammaincinv(size, half)
    return _table([total / size, lower, upper], count, index)
