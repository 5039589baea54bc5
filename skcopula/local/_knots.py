"""When a path looks for new maxima."""

import numpy as np

from skcopula._typing import FloatArray, IntArray
from skcopula.families.base import Family
from skcopula.local._course import Segment, weigh
from skcopula.local._windows import Windows

#: What a target is: no knot, a knot whose window is near the last one's, or another.
BETWEEN, KNOT, FRESH = range(3)
# A causal path cannot look back. It searches once new rows have favoured other
# parameters by so many log units, and at the latest after so many rows.
_FAVOUR = 0.5
_MOST_ROWS = 40


def place_knots(
    windows: Windows, times: FloatArray, weights: FloatArray, spacing: float
) -> IntArray:
    """Put a knot wherever this share of the window's weight has changed."""
    knots = np.full(len(times), BETWEEN)
    last = None
    for part in windows.parts(times):
        block = weigh(windows, times[part], weights)
        totals = block.weights.sum(axis=1)
        k = 0
        while k < len(totals):
            kind = FRESH
            if last is not None:
                shared = block.overlaps(last, slice(k, None))
                changes = 1 + (last.weights.sum() - 2 * shared) / totals[k:]
                if not (far := np.flatnonzero(changes > spacing)).size:
                    break
                k += far[0]
                kind = KNOT if changes[far[0]] < 2 * spacing else FRESH
            knots[part.start + k] = kind
            last = block.window(k)
            k += 1
    return knots


def first_doubt(family: Family, course: Segment, target: int) -> int:
    """Return the first row after a causal window that may make a new maximum.

    Whether a row does depends only on that row and earlier ones.
    """
    window = course.window(target)
    space = course.likelihood.space
    if (start := window.rows.stop) == len(course.sample.u):
        return start
    theta = space.theta(course.points[target])
    probes = family.starts(course.window_sample(window), [theta])
    probes += family.nearby_starts(theta)
    thetas = np.clip(
        [theta, *probes], *space.theta(np.array([space.lower, space.upper]))
    )
    # Mostly the first few rows settle it.
    for count in (_MOST_ROWS // 5, _MOST_ROWS):
        surface = course.likelihood.on(course.sample.take(slice(start, start + count)))
        values = np.array(list(map(surface.values, thetas)))
        lead = np.cumsum((values[1:] - values[0]) * surface.weights, axis=1)
        favour = lead - np.minimum.accumulate(np.minimum(lead, 0), axis=1)
        if (is_favoured := favour.max(axis=0) > _FAVOUR).any():
            break
    return start + int(np.argmax([*is_favoured, True]))
