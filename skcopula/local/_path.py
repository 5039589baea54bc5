"""The global maximum of the local likelihood at each of many times.

The path jumps between maxima, so all that could soon be the best are followed. At
knots, a global search looks for new ones. Those that it finds are followed forward,
and also backward unless the fit is causal or rough.
"""

import math
from typing import NamedTuple

import numpy as np

from skcopula._kernels.numerics.tracking import ARRIVED, ENDED
from skcopula._typing import BoolArray, FloatArray, IntArray
from skcopula.core.parallel import run
from skcopula.families.base import Family, Sweep
from skcopula.families.likelihood import Sample
from skcopula.local._branch import Branch
from skcopula.local._course import Segment, Targets
from skcopula.local._knots import FRESH, KNOT, first_doubt, place_knots
from skcopula.local._windows import Windows

# Stretches of so many knots are solved apart, whether or not in parallel.
_KNOTS_PER_STRETCH = 16
# A causal path searches every few rows, so its starts can take turns. But in a window
# of few rows, peaks come and go faster than a start's turn does.
_CAUSAL_TURNS = 3
_FEW_ROWS = 200
# A peak beside a branch takes its place if it is this much higher.
_HIGHER = 0.005


class Effort(NamedTuple):
    """How closely a path is followed."""

    spacing: float  #: the share of a window's weight that changes between knots
    trusted_gain: float  #: the largest rise that a quadratic may predict
    surprise: float  #: a move of the best maximum, in log units, that prompts a search
    reach: float  #: a maximum that is this far below the best is forgotten
    turns: int  #: how many searches share the starts among them
    #: Whether it seeks slight peaks, looks back from new ones, and heeds new rows.
    is_watchful: bool


#: Within 0.02 of each window's maximum.
CLOSE = Effort(
    spacing=0.3, trusted_gain=0.03, surprise=0.5, reach=2.5, turns=1, is_watchful=True
)
#: Enough for a sum of held-out scores, in which the errors cancel.
ROUGH = Effort(
    spacing=1.4,
    trusted_gain=0.5,
    surprise=math.inf,
    reach=1.0,
    turns=4,
    is_watchful=False,
)


class Trace(NamedTuple):
    """The parameters at each target, and whether their climb converged."""

    theta: FloatArray
    converged: BoolArray


class Tracer(NamedTuple):
    """A local likelihood, with the rows of ``sample`` in the order of time."""

    family: Family
    sample: Sample
    windows: Windows
    effort: Effort

    def course(self, targets: Targets) -> Segment:
        """Return a course through some targets, with no maximum yet."""
        family, sample, windows, effort = self
        limits = (effort.trusted_gain, effort.reach)
        return Segment(family, sample, windows, targets, *limits)

    def trace(self, targets: Targets, n_jobs: int | None, progress: bool) -> Trace:
        """Return the path at the targets."""
        # The data decide the direction, so that reversing time reverses the path.
        ends = self.sample.u[0].tolist(), self.sample.u[-1].tolist()
        way = -1 if not self.windows.causal and ends[0] > ends[1] else 1
        targets = targets.take(slice(None, None, way))
        weights = self.sample.weights
        spacing = self.effort.spacing
        knots = place_knots(self.windows, targets.times, weights, spacing)
        if not self.windows.causal:
            # No later search makes up for what the last one misses.
            knots[-1] = FRESH if self.effort.is_watchful else max(knots[-1], KNOT)
        starts = np.flatnonzero(knots)[::_KNOTS_PER_STRETCH]
        stops = [*starts[1:], len(knots)]
        # A stretch looks back from the next one's first knot.
        overlap = 0 if self.windows.causal else 1
        tasks = []
        for start, stop in zip(starts, stops, strict=True):
            rows = slice(start, stop + overlap)
            tasks.append((self, targets.take(rows), knots[rows]))
        parts = run(_solve_stretch, tasks, n_jobs, progress, "Local fits")
        kept = [
            [c[: b - a] for c in part]
            for part, a, b in zip(parts, starts, stops, strict=True)
        ]
        return Trace(
            *(np.concatenate(column)[::way] for column in zip(*kept, strict=True))
        )


def _solve_stretch(tracer: Tracer, targets: Targets, knots: IntArray) -> Trace:
    return _Stretch(tracer, targets).solve(knots)


class _Stretch:
    """Alternates between searching for maxima and following them."""

    def __init__(self, tracer: Tracer, targets: Targets):
        self.tracer = tracer
        self.targets = targets
        self._turn = 0
        self.course = tracer.course(targets)

    def solve(self, knots: IntArray) -> Trace:
        course = self.course
        end = len(knots) - 1
        places = np.flatnonzero(knots)
        branches = self._search(0, [], fresh=True)
        i = 0
        while i < end:
            later = places[places.searchsorted(i, "right") :]
            due = min([*later[:1].tolist(), self._next_search(i)])
            branches, i, is_calm = self._follow(branches, i + 1, min(due, end))
            if i == due or not is_calm:
                branches = self._search(i, branches, knots[i] == FRESH)
        return Trace(course.likelihood.space.theta(course.points), course.converged)

    def _follow(
        self, branches: list[Branch], first: int, last: int
    ) -> tuple[list[Branch], int, bool]:
        """Move the branches on, and stop early if the best is surprised or ends.

        Return those that are left, where they are, and whether neither happened.
        """
        leader, *others = branches
        last, outcome = leader.follow(first, last, self.tracer.effort.surprise)
        left = [leader] * (outcome != ENDED)
        left += [b for b in others if b.follow(first, last)[1] != ENDED]
        for branch in branches:
            while branch.leaps:
                self._look_back(*branch.leaps.pop())
        return self._distinct(last, left), last, outcome == ARRIVED

    def _search(self, i: int, branches: list[Branch], fresh: bool) -> list[Branch]:
        """Return the branches, with one for each high maximum that they lack."""
        family = self.tracer.family
        effort = self.tracer.effort
        course = self.course
        sample = course.window_sample(course.window(i))
        sweep = Sweep(effort.reach)
        self._turn = self._turn + 1
        if branches and not fresh:
            turns = self._turns(len(sample.u))
            known = [branch.peak() for branch in branches]
            sweep = Sweep(
                effort.reach, known, self._turn, turns, not effort.is_watchful
            )
        peaks = family.find_peaks(sample, rough=True, sweep=sweep)
        best = max([course.values[i], *(peak.value for peak in peaks)])
        for peak in peaks:
            is_new = not any(
                b.is_at(peak.point) and peak.value < b.value + _HIGHER for b in branches
            )
            if is_new and peak.value >= best - course.reach:
                (branch := Branch(course, i, peak)).follow(i, i)
                self._look_back(i, branch.copy())
                branches = [*branches, branch]
        return self._distinct(i, branches)

    def _turns(self, n_rows: int) -> int:
        """Return how many searches share the starts among them."""
        _, _, windows, effort = self.tracer
        is_frequent = windows.causal and effort.is_watchful
        return _CAUSAL_TURNS if is_frequent and n_rows > _FEW_ROWS else effort.turns

    def _distinct(self, i: int, branches: list[Branch]) -> list[Branch]:
        """Return the branches that are still worth following, best first."""
        kept: list[Branch] = []
        for branch in sorted(branches, key=lambda branch: -branch.value):
            is_high = branch.value > self.course.values[i] - self.course.reach
            if (is_high or not kept) and not any(b.is_at(branch.point) for b in kept):
                kept.append(branch)
        return kept

    def _look_back(self, i: int, branch: Branch) -> None:
        if i and not self.tracer.windows.causal and self.tracer.effort.is_watchful:
            branch.follow(i - 1, 0)

    def _next_search(self, i: int) -> int:
        """Return the first target at which new rows call for a search."""
        family, sample, windows, effort = self.tracer
        if windows.causal and effort.is_watchful:
            row = first_doubt(family, self.course, i)
            if row < len(sample.u):
                return int(self.targets.times.searchsorted(windows.times[row], "right"))
        return len(self.targets.times)
