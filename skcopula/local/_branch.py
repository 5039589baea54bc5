"""One maximum of the local likelihood, followed as the window moves.

At an anchor, each row's log contribution is tabulated with its first and second
derivatives. Weighted sums of that table give a quadratic for any nearby window, and so
its maximum, with no new integral. The anchor moves once that maximum is too far away
for the quadratic to be trusted.
"""

import copy
import math
from typing import Self

import numpy as np

from skcopula._kernels.numerics.tracking import (
    ARRIVED,
    ENDED,
    HEIGHT,
    LEAST_BEND,
    REFUTED,
    STRIDE,
    TO_THE_TOP,
    UNTRUSTED,
    glide,
    is_same,
    newton_step,
)
from skcopula._typing import FloatArray
from skcopula.estimation import Peak, ascend
from skcopula.local._course import Segment
from skcopula.local._windows import Window

# A stride grows while the last quadratic proves to have misplaced the maximum, and to
# have misjudged its height, by less than these shares of the trusted gain.
_MISPLACED = 0.01
_MISJUDGED = 0.1
_LONGEST_STRIDE = 3.0
# A climb that is longer than this may have come to another maximum.
_LEAP = 0.15
_NOT_CLIMBED = (math.nan, True)


class Branch:
    """A maximum, at ``point`` and of height ``value`` at the last target it saw."""

    def __init__(self, course: Segment, target: int, peak: Peak):
        self.course = course
        self._space = course.likelihood.space
        self.point = peak.point.copy()
        self.curvature = peak.curvature.copy()
        self._numbers = np.empty(3)
        self._numbers[HEIGHT] = peak.value
        window = course.window(target)
        self._seen = window.rows
        self._rest_at(window, peak)
        if course.trusted_gains[target] <= TO_THE_TOP:
            # The search's climb was too rough to rest on.
            self._climb = _NOT_CLIMBED
        #: The targets at which it climbed so far that it may have come to another
        #: maximum, each with a copy of it there.
        self.leaps: list[tuple[int, Branch]] = []

    @property
    def value(self) -> float:
        """Its height."""
        return float(self._numbers[HEIGHT])

    def peak(self) -> Peak:
        """Return it as a peak that no climb need reach again."""
        # Where it is flat or hollow, another maximum may lie close by.
        bends, axes = np.linalg.eigh(
            np.where(np.isfinite(self.curvature), self.curvature, 0.0)
        )
        curvature = (axes * np.maximum(bends, LEAST_BEND)) @ axes.T
        return Peak(self.point, self.value, curvature, True)

    def copy(self) -> Self:
        """Return a branch that moves on its own from here."""
        other = copy.copy(self)
        own = {
            "point": self.point,
            "curvature": self.curvature,
            "_numbers": self._numbers,
        }
        vars(other).update({name: x.copy() for name, x in own.items()}, leaps=[])
        return other

    def is_at(self, point: FloatArray) -> bool:
        """Return whether a point is this maximum, for all that the window can tell."""
        return is_same(self.point, point, self.curvature)

    def follow(
        self, first: int, last: int, surprise: float = math.inf
    ) -> tuple[int, int]:
        """Visit the targets from first to last, and enter it where it is the best.

        It stops after a move of more than ``surprise`` log units. It ends if it falls
        out of reach or meets the best. Return where it stopped, and why.
        """
        way = 1 if last >= first else -1
        while True:
            stop = self.course.block_end(first, last)
            first, outcome = self._glide(first, stop, surprise)
            if outcome == UNTRUSTED:
                outcome = self._catch_up(first, surprise)
            if outcome != ARRIVED or first == last:
                return first, outcome
            first += way

    def _glide(self, first: int, last: int, surprise: float) -> tuple[int, int]:
        course = self.course
        rows = self._rows
        space = self._space
        climb = self._climb
        self._climb = _NOT_CLIMBED
        return glide(
            first,
            last,
            (
                self._table,
                rows.start,
                rows.stop,
                self._centre,
                space.lower,
                space.upper,
            ),
            course.block(first),
            (course.points, course.values, course.converged, course.trusted_gains),
            (course.reach, surprise),
            (self.point, self.curvature, self._numbers),
            climb,
        )

    def _catch_up(self, target: int, surprise: float) -> int:
        """Reach the maximum at one target, by a new anchor or else by a climb."""
        course = self.course
        box = (self._space.lower, self._space.upper)
        window = course.window(target)
        before = self._centre
        trusted_gain = course.trusted_gains[target]
        expected = self._sums(window)
        self._anchor(window, self.point.copy())
        if course.drifts and expected is not None:
            errors = self._errors(expected, self._sums(window), before) / trusted_gain
            growth = (errors / [_MISPLACED, _MISJUDGED] + 1e-9) ** [-1 / 4, -1 / 3]
            stride = self._numbers[STRIDE] * min(*growth, 1.6)
            self._numbers[STRIDE] = min(max(stride, 1.0), _LONGEST_STRIDE)
        if (outcome := self._glide(target, target, surprise)[1]) == UNTRUSTED:
            objective = course.likelihood.on(course.window_sample(window)).totals
            if not (peak := ascend(objective, self.point, box, trusted_gain / 500)):
                return ENDED
            self._rest_at(window, peak)
            outcome = self._glide(target, target, surprise)[1]
            if outcome != ENDED and math.dist(before, self.point) > _LEAP:
                self.leaps.append((target, self.copy()))
        return outcome

    def _rest_at(self, window: Window, peak: Peak) -> None:
        self._numbers[STRIDE] = 1.0
        self._climb = (peak.value, peak.converged)
        self._anchor(window, peak.point)

    def _anchor(self, window: Window, centre: FloatArray) -> None:
        # It has room for the window to move twice as far as it did on the last one.
        rows = window.rows
        spare = 8 + len(window.weights) // 40
        back = self._seen.start - rows.start
        on = rows.stop - self._seen.stop
        back, on = (min(max(2 * n, spare), 10 * spare) for n in (back, on))
        self._seen = rows
        self._rows = slice(max(rows.start - back, 0), rows.stop + on)
        surface = self.course.likelihood.on(self.course.sample.take(self._rows))
        self._table = surface.quadratics(centre)
        self._centre = centre
        self._numbers[REFUTED] = 0.0

    def _sums(self, window: Window) -> FloatArray | None:
        """Return the quadratic of a window, if the table covers it and is finite."""
        if window.start < self._rows.start or window.rows.stop > self._rows.stop:
            return None
        rows = self._table[window.start - self._rows.start :][: len(window.weights)]
        return sums if np.isfinite(sums := window.weights @ rows).all() else None

    def _errors(
        self, old: FloatArray, new: FloatArray | None, before: FloatArray
    ) -> FloatArray:
        """Return how far the last quadratic erred in place and height, in log units."""
        if new is None:
            return np.full(2, np.inf)
        size = len(before)
        step = self._centre - before
        (old_slope, old_bend), (slope, bend) = (
            (sums[1 : 1 + size], sums[1 + size :].reshape(size, size))
            for sums in (old, new)
        )
        fall = old_bend @ step
        lower = self._space.lower - self._centre
        upper = self._space.upper - self._centre
        is_held = ((lower >= 0) & (slope <= 0)) | ((upper <= 0) & (slope >= 0))
        miss = np.where(is_held, slope, slope - old_slope + fall)
        height = old[0] + (old_slope - fall / 2) @ step
        return np.abs([newton_step(miss, bend, lower, upper, 1.0)[1], new[0] - height])
