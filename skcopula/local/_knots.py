"""When a path is searched for new maxima.

A knot is a time with a global search. Between knots, known maxima are only followed.
"""

import numpy as np

from skcopula._typing import FloatArray, IntArray
from skcopula.families.base import Family
from skcopula.local._segment import Segment, window_weights
from skcopula.local._windows import Windows

#: What a target is: no knot, a knot whose window is near the last one's, or another.
BETWEEN, KNOT, FRESH = range(3)
# A causal path cannot look back. It searches once new rows have favoured other
# parameters by so many log units, and at the latest after so many rows.
_LOG_RATIO = 0.5
_MOST_ROWS = 40


def place_knots(
    windows: Windows, times: FloatArray, weights: FloatArray, spacing: float
) -> IntArray:
    """Put a knot wherever the share ``spacing`` of the window's weight has changed.

    ``times`` has shape (n_times,), and ``weights`` (n_rows,). Return `BETWEEN`, `KNOT`
    or `FRESH` for each time.
    """
    knots = np.full(len(times), BETWEEN)
    last = None
    for part in windows.parts(times):
        block = window_weights(windows, times[part], weights)
        totals = block.weights.sum(axis=1)
        k = 0
        while k < len(totals):
            kind = FRESH
            if last is not None:
                shared = block.overlaps(last, slice(k, None))
                changes = 1 + (last.weights.sum() - 2 * shared) / totals[k:]
                far = np.flatnonzero(changes > spacing)
                if not far.size:
                    break
                k += far[0]
                kind = KNOT if changes[far[0]] < 2 * spacing else FRESH
            knots[part.start + k] = kind
            last = block.window(k)
            k += 1
    return knots


def next_search_row(family: Family, segment: Segment, target: int) -> int:
    """Return the first row after a causal window that may make a new maximum.

    It is a CUSUM test: the first row that ends a run whose log-likelihood ratio,
    of some other parameters against the window's own, exceeds ``_LOG_RATIO``. So it
    depends only on that row and earlier ones.
    """
    window = segment.window(target)
    space = segment.likelihood.space
    start = window.rows.stop
    if start == len(segment.sample.u):
        return start
    theta = space.theta(segment.points[target])
    rivals = family.starts(segment.window_sample(window), [theta])
    rivals += family.nearby_starts(theta)
    lower, upper = space.theta(np.array([space.lower, space.upper]))
    thetas = np.clip([theta, *rivals], lower, upper)
    # Mostly the first few rows settle it.
    for count in (_MOST_ROWS // 5, _MOST_ROWS):
        surface = segment.likelihood.on(
            segment.sample.take(slice(start, start + count))
        )
        values = np.array(list(map(surface.values, thetas)))
        log_ratios = np.cumsum((values[1:] - values[0]) * surface.weights, axis=1)
        cusum = log_ratios - np.minimum.accumulate(np.minimum(log_ratios, 0), axis=1)
        is_favoured = cusum.max(axis=0) > _LOG_RATIO
        if is_favoured.any():
            break
    return start + int(np.argmax([*is_favoured, True]))
