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
from skcopula.local._segment import Segment

# The neighbours' parameters are tried again once they have moved so far.
_MOVED = 0.03


def _targets_to_climb_at(neighbours: FloatArray) -> list[int]:
    """Return the targets at which the neighbours may be at another maximum.

    ``neighbours`` is as in `solve_between`.
    """
    found = []
    tried = neighbours[0, 0].tolist()
    for i, (earlier, later) in enumerate(neighbours.tolist()):
        is_end = i in (0, len(neighbours) - 1)
        if is_end or max(math.dist(tried, earlier), math.dist(tried, later)) > _MOVED:
            found.append(i)
            tried = earlier
    return found


def solve_between(segment: Segment, neighbours: FloatArray) -> FloatArray:
    """Return the parameters at a segment's targets, or NaN where none were found.

    ``neighbours``, of shape (n_targets, 2, n_free), holds the known maxima before and
    after each target. The result has shape (n_targets, n_params).
    """
    best: Branch | None = None
    space = segment.likelihood.space
    box = (space.lower, space.upper)
    last = -1
    for i in _targets_to_climb_at(neighbours):
        if best and best.follow(last + 1, i)[1] == ENDED:
            best = None
        surface = segment.likelihood.on(segment.window_sample(segment.window(i)))
        last = i
        is_jump = math.dist(*neighbours[i]) > _MOVED
        for point in neighbours[i] if is_jump else neighbours[i, :1]:
            known = [best.peak()] if best else []
            peak = ascend(surface.totals, point, box, 1e-3, known)
            if peak and peak.value > segment.values[i]:
                best = Branch(segment, i, peak)
                best.follow(i, i)
                if i:
                    best.copy().follow(i - 1, 0)
    return np.where(segment.converged[:, None], space.theta(segment.points), np.nan)
