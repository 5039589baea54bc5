"""Exact draws from a pair, given a score or a range for either column."""

import numpy as np
from scipy import special

from skcopula._typing import FloatArray
from skcopula.core import inside
from skcopula.core.conditions import Conditioned, Conditions
from skcopula.estimation import Law

# A range is cut into so many cells, evenly in logits, over at most this many of those.
_CELLS = 400
_SPAN = 30.0
# How far the density may rise inside a cell, above the higher of its two ends.
_HEADROOM = 1.05


def sample_given(
    law: Law, conditions: Conditions, n_rows: int, rng: np.random.Generator
) -> Conditioned:
    """Draw the narrower column given the other's range, and then the other given it."""
    low, high = conditions
    if high[1] - low[1] < high[0] - low[0]:
        swapped = Conditions(low[::-1], high[::-1])
        u, mass = sample_given(law.swapped(), swapped, n_rows, rng)
        return Conditioned(u[:, ::-1].copy(), mass)
    if conditions.points.all():
        point = inside(low[None])
        return Conditioned(point.repeat(n_rows, axis=0), float(law.log_pdf(point)[0]))
    if low[1] + high[1] > 1 + 1e-9:
        # An h-function has its digits near 0, not near 1.
        turned = Conditions(np.r_[low[0], 1 - high[1]], np.r_[high[0], 1 - low[1]])
        u, mass = sample_given(law.flipped(1), turned, n_rows, rng)
        return Conditioned(inside(np.column_stack([u[:, 0], 1 - u[:, 1]])), mass)
    if conditions.points[0]:
        first = np.full(n_rows, low[0])
        mass = float(np.diff(_hfunc_at_ends(law, low[:1], conditions)).item())
    elif conditions.ranges[1]:
        first, mass = _first_given_range(law, conditions, n_rows, rng)
    else:
        first = rng.uniform(low[0], high[0], n_rows)
        mass = high[0] - low[0]
    below, above = _hfunc_at_ends(law, first, conditions).T
    u = inside(np.column_stack([first, rng.uniform(below, above)]))
    u[:, 1] = inside(np.clip(law.hinv(u), low[1], high[1]))
    return Conditioned(u, float(np.log(max(mass, 1e-300))))


def sample_each(
    law: Law, given: FloatArray, rng: np.random.Generator
) -> tuple[FloatArray, FloatArray]:
    """Complete rows of shape (n_rows, 2), in which a column to draw holds NaN.

    Also return the log density of what each row was given.
    """
    if np.isnan(given[0, 0]):
        u, log_densities = sample_each(law.swapped(), given[:, ::-1], rng)
        return u[:, ::-1].copy(), log_densities
    if not np.isnan(given[0, 1]):
        return inside(given), law.log_pdf(inside(given))
    u = inside(np.column_stack([given[:, 0], rng.random(len(given))]))
    u[:, 1] = inside(law.hinv(u))
    return u, np.zeros(len(u))


def _hfunc_at_ends(law: Law, first: FloatArray, conditions: Conditions) -> FloatArray:
    """Return the h-function at both ends of the second column's range.

    ``first``, of shape (n_rows,), holds the first column. The result has shape
    (n_rows, 2).
    """
    ends = np.tile([conditions.low[1], conditions.high[1]], (len(first), 1))
    for column in ends.T:
        if 0 < column[0] < 1:
            column[:] = np.exp(law.log_hfunc(inside(np.column_stack([first, column]))))
    return np.maximum.accumulate(ends, axis=1)


def _first_given_range(
    law: Law, conditions: Conditions, n_rows: int, rng: np.random.Generator
) -> tuple[FloatArray, float]:
    """Draw the first column given both ranges, and return their probability too.

    Its density at u1 is proportional to P(low <= U2 <= high | U1 = u1). It is sampled
    by rejection under a step function that follows it closely, so few draws are lost,
    however unlikely the ranges are together.
    """

    def density(first: FloatArray) -> FloatArray:
        return np.diff(_hfunc_at_ends(law, first, conditions))[:, 0] + 1e-300

    ends = np.array([conditions.low[0], conditions.high[0]])
    start, stop = special.logit(inside(ends))
    start = max(start, min(stop, 0) - _SPAN)
    edges = special.expit(np.linspace(start, stop, _CELLS + 1))
    heights = density(edges)
    widths = np.diff(edges)
    envelope = _HEADROOM * np.maximum(heights[:-1], heights[1:])
    shares = envelope * widths / (envelope @ widths)
    kept = np.empty(0)
    while len(kept) < n_rows:
        cells = rng.choice(_CELLS, 16 + int(1.2 * (n_rows - len(kept))), p=shares)
        first = edges[cells] + widths[cells] * rng.random(len(cells))
        is_accepted = rng.random(len(cells)) * envelope[cells] < density(first)
        kept = np.r_[kept, first[is_accepted]]
    return kept[:n_rows], float(widths @ (heights[:-1] + heights[1:]) / 2)
