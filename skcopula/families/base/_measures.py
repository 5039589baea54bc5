"""Measures of dependence of any `Law`."""

import contextlib

import numpy as np

from skcopula._typing import FloatArray
from skcopula.core import inside
from skcopula.core.tails import LOWER, OPPOSITE, UPPER, Tail
from skcopula.estimation import Law, limit, toward

_CLEARLY_NEGATIVE = -0.15


def within_frechet_bounds(cdf: FloatArray, u: FloatArray) -> FloatArray:
    """Clip a cdf to the bounds of all copulas, which meet on the edges.

    ``cdf`` has shape (n_rows,), and ``u`` (n_rows, 2).
    """
    smaller = u.min(axis=1)
    larger = u.max(axis=1)
    return np.clip(cdf, smaller - (1 - larger), smaller)


def exceedance(
    law: Law, levels: FloatArray, tail: Tail, given: int | None
) -> FloatArray:
    """Return the probability that both columns pass their levels.

    ``levels`` has shape (n_rows, 2). With ``given``, it is conditional on that column's
    passing its own.
    """
    law = toward(law, tail)
    mass = tail.mass(levels)
    if mass.min() < law.least_level:
        raise ValueError(
            f"A tail probability of {mass.min():g} is too far out to compute. Give "
            f"one of at least {law.least_level:g}, or call chi() for the limit."
        )
    joint = within_frechet_bounds(law.corner(inside(mass)), mass)
    return joint if given is None else joint / mass[:, given]


def chi_at(law: Law, tail: Tail, level: float) -> float:
    """Return chi(t) in one corner."""
    return float(exceedance(law, np.full((1, 2), level), tail, given=0)[0])


def shown_tails(law: Law, rotation: int) -> list[Tail]:
    """Return the corners that tables show: all four for negative dependence."""
    if rotation % 180 or median_correlation(law) < _CLEARLY_NEGATIVE:
        with contextlib.suppress(NotImplementedError):
            for tail in OPPOSITE:
                limit(law, tail)
            return [LOWER, UPPER, *OPPOSITE]
    return [LOWER, UPPER]


def median_correlation(law: Law) -> float:
    """Return the correlation of the Gaussian copula with the same C(1/2, 1/2)."""
    return float(-np.cos(2 * np.pi * law.corner(np.full((1, 2), 0.5))[0]))
