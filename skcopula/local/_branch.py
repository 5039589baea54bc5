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
    STRIDE,
    TO_THE_TOP,
    UNREALISED_GAIN,
    UNTRUSTED,
    is_same,
    newton_step,
    track_maximum,
)
from skcopula._typing import FloatArray
from skcopula.estimation import Peak, ascend
from skcopula.local._segment import Segment
from skcopula.local._windows import Window

# A stride grows while the last quadratic proves to have misplaced the maximum, and to
# have misjudged its height, by less than these shares of the trusted gain.
_MISPLACED = 0.01
_MISJUDGED = 0.1
_LONGEST_STRIDE = 3.0
# A climb that is longer than this may have come to another maximum.
_JUMP = 0.15
# In place of the height that a climb reached, and whether it converged.
_NOT_CLIMBED = (math.nan, True)


class Branch:
    """A maximum, at ``point`` and of height ``value`` at the last target it saw.

    A target is the position of one of the segment's times, and not that of a row.
    """

    def __init__(self, segment: Segment, target: int, peak: Peak):
        self.segment = segment
        self._space = segment.likelihood.space
        self.point = peak.point.copy()
        self.curvature = peak.curvature.copy()
        # The kernel updates these in place: the HEIGHT, UNREALISED_GAIN and STRIDE.
        self._scalars = np.empty(3)
        self._scalars[HEIGHT] = peak.value
        window = segment.window(target)
        self._last_rows = window.rows
        self._anchor_at_peak(window, peak)
        if segment.trusted_gains[target] <= TO_THE_TOP:
            # The search's climb was too rough to rest on.
            self._climb = _NOT_CLIMBED
        #: The targets at which it climbed so far that it may have come to another
        #: maximum, each with a copy of it there.
        self.jumps: list[tuple[int, Branch]] = []

    @property
    def value(self) -> float:
        """The log-likelihood at the maximum."""
        return float(self._scalars[HEIGHT])

    def peak(self) -> Peak:
        """Return the maximum in the form that a search takes as known."""
        # Where it is flat or hollow, another maximum may lie close by.
        finite = np.where(np.isfinite(self.curvature), self.curvature, 0.0)
        eigenvalues, axes = np.linalg.eigh(finite)
        curvature = (axes * np.maximum(eigenvalues, LEAST_BEND)) @ axes.T
        return Peak(self.point, self.value, curvature, True)

    def copy(self) -> Self:
        """Return a branch that moves on its own from here."""
        other = copy.copy(self)
        other.point = self.point.copy()
        other.curvature = self.curvature.copy()
        other._scalars = self._scalars.copy()  # noqa: SLF001
        other.jumps = []
        return other

    def is_at(self, point: FloatArray) -> bool:
        """Return whether a point is this maximum, for all that the window can tell."""
        return is_same(self.point, point, self.curvature)

    def follow(
        self, first: int, last: int, surprise: float = math.inf
    ) -> tuple[int, int]:
        """Visit the targets from first to last, and record it where it is the best.

        It stops once it is over ``surprise`` log units from the last target's best. It
        ends if it falls out of reach or meets the best. Return the target where it
        stopped, and why.
        """
        direction = 1 if last >= first else -1
        while True:
            stop = self.segment.block_end(first, last)
            first, outcome = self._track(first, stop, surprise)
            if outcome == UNTRUSTED:
                outcome = self._catch_up(first, surprise)
            if outcome != ARRIVED or first == last:
                return first, outcome
            first += direction

    def _track(self, first: int, last: int, surprise: float) -> tuple[int, int]:
        """Follow the anchor's quadratics within one block, while they are trusted."""
        segment = self.segment
        rows = self._rows
        box = (self._space.lower, self._space.upper)
        climb = self._climb
        self._climb = _NOT_CLIMBED
        return track_maximum(
            first,
            last,
            (self._table, rows.start, rows.stop, self._centre, *box),
            segment.block(first),
            (segment.points, segment.values, segment.converged, segment.trusted_gains),
            (segment.reach, surprise),
            (self.point, self.curvature, self._scalars),
            climb,
        )

    def _catch_up(self, target: int, surprise: float) -> int:
        """Reach the maximum at one target, by a new anchor or else by a climb."""
        segment = self.segment
        box = (self._space.lower, self._space.upper)
        window = segment.window(target)
        before = self._centre
        trusted_gain = segment.trusted_gains[target]
        expected = self._quadratic(window)
        self._anchor(window, self.point.copy())
        if segment.is_two_sided and expected is not None:
            errors = (
                self._errors(expected, self._quadratic(window), before) / trusted_gain
            )
            # The two errors grow as the fourth and the third power of the stride.
            growth = (errors / [_MISPLACED, _MISJUDGED] + 1e-9) ** [-1 / 4, -1 / 3]
            stride = self._scalars[STRIDE] * min(*growth, 1.6)
            self._scalars[STRIDE] = min(max(stride, 1.0), _LONGEST_STRIDE)
        outcome = self._track(target, target, surprise)[1]
        if outcome == UNTRUSTED:
            objective = segment.likelihood.on(segment.window_sample(window)).totals
            peak = ascend(objective, self.point, box, trusted_gain / 500)
            if not peak:
                return ENDED
            self._anchor_at_peak(window, peak)
            outcome = self._track(target, target, surprise)[1]
            if outcome != ENDED and math.dist(before, self.point) > _JUMP:
                self.jumps.append((target, self.copy()))
        return outcome

    def _anchor_at_peak(self, window: Window, peak: Peak) -> None:
        """Start afresh from a maximum that a climb has reached."""
        self._scalars[STRIDE] = 1.0
        self._climb = (peak.value, peak.converged)
        self._anchor(window, peak.point)

    def _anchor(self, window: Window, centre: FloatArray) -> None:
        """Tabulate the rows in and around a window, at a point of shape (n_free,)."""
        # It has room for the window to move twice as far as it did on the last one.
        rows = window.rows
        spare = 8 + len(window.weights) // 40
        behind = min(max(2 * (self._last_rows.start - rows.start), spare), 10 * spare)
        ahead = min(max(2 * (rows.stop - self._last_rows.stop), spare), 10 * spare)
        self._last_rows = rows
        self._rows = slice(max(rows.start - behind, 0), rows.stop + ahead)
        surface = self.segment.likelihood.on(self.segment.sample.take(self._rows))
        self._table = surface.quadratics(centre)
        self._centre = centre
        self._scalars[UNREALISED_GAIN] = 0.0

    def _quadratic(self, window: Window) -> FloatArray | None:
        """Return the quadratic of a window, if the table covers it and is finite.

        It is the value, the gradient, and minus the Hessian, flattened, in one vector.
        """
        if window.start < self._rows.start or window.rows.stop > self._rows.stop:
            return None
        rows = self._table[window.start - self._rows.start :][: len(window.weights)]
        sums = window.weights @ rows
        return sums if np.isfinite(sums).all() else None

    def _errors(
        self, old: FloatArray, new: FloatArray | None, before: FloatArray
    ) -> FloatArray:
        """Return how far the last quadratic erred in place and height, in log units.

        ``old`` and ``new`` are one window's `_quadratic` at the point ``before`` and at
        the present anchor. The result has shape (2,).
        """
        if new is None:
            return np.full(2, np.inf)
        size = len(before)
        step = self._centre - before
        old_slope = old[1 : 1 + size]
        slope = new[1 : 1 + size]
        curvature = new[1 + size :].reshape(size, size)
        fall = old[1 + size :].reshape(size, size) @ step
        lower = self._space.lower - self._centre
        upper = self._space.upper - self._centre
        is_held = ((lower >= 0) & (slope <= 0)) | ((upper <= 0) & (slope >= 0))
        miss = np.where(is_held, slope, slope - old_slope + fall)
        height = old[0] + (old_slope - fall / 2) @ step
        misplaced = newton_step(miss, curvature, lower, upper, 1.0)[1]
        return np.abs([misplaced, new[0] - height])
