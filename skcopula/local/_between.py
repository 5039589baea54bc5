"""Fits at times that lie between those of a known path, with no global search.

A window so close to two others has its maximum at one of theirs. So one branch is
followed, and the neighbours' parameters are climbed from whenever they have moved.
"""

import math

import numpy as np

from skcopula._kernels.numerics.tracking import ENDED
from skcopula._typing import FloatArray
from skcopula.estimation import ascend
from skcopula.local._branch import Branch
from skcopula.local._course import Segment

# The neighbours' parameters are tried again once they have moved so far.
_MOVED = 0.03


def _checks(neighbours: FloatArray) -> list[int]:
    """Return the targets at which the neighbours may be at another maximum."""
    found = []
    tried = neighbours[0, 0].tolist()
    for i, (earlier, later) in enumerate(neighbours.tolist()):
        is_end = i in (0, len(neighbours) - 1)
        if is_end or max(math.dist(tried, earlier), math.dist(tried, later)) > _MOVED:
            found.append(i)
            tried = earlier
    return found


def trace_between(course: Segment, neighbours: FloatArray) -> FloatArray:
    """Return the parameters at a course's targets, or NaN where none were found.

    ``neighbours`` holds the known points before and after each target.
    """
    best: Branch | None = None
    space = course.likelihood.space
    last = -1
    for i in _checks(neighbours):
        if best and best.follow(last + 1, i)[1] == ENDED:
            best = None
        surface = course.likelihood.on(course.window_sample(course.window(i)))
        last = i
        is_jump = math.dist(*neighbours[i]) > _MOVED
        for point in neighbours[i, : 1 + is_jump]:
            known = [best.peak()] if best else []
            peak = ascend(
                surface.totals, point, (space.lower, space.upper), 1e-3, known
            )
            if peak and peak.value > course.values[i]:
                (best := Branch(course, i, peak)).follow(i, i)
                if i:
                    best.copy().follow(i - 1, 0)
    return np.where(course.converged[:, None], space.theta(course.points), np.nan)
