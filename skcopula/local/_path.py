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
from skcopula.local._knots import FRESH, KNOT, next_search_row, place_knots
from skcopula.local._segment import Segment, Targets
from skcopula.local._windows import Windows

# Stretches of so many knots are solved apart, whether or not in parallel.
_KNOTS_PER_STRETCH = 16
# A causal path searches every few rows, so its starts can take turns. But in a window
# of few rows, maxima come and go faster than a start's turn does.
_CAUSAL_TURNS = 3
_FEW_ROWS = 200
# A maximum beside a branch takes its place if it is this much higher.
_HIGHER = 0.005


class Effort(NamedTuple):
    """How closely a path is followed."""

    spacing: float  #: the share of a window's weight that changes between knots
    trusted_gain: float  #: the largest rise that a quadratic may predict
    surprise: float  #: a move of the best maximum, in log units, that prompts a search
    reach: float  #: a maximum that is this far below the best is forgotten
    turns: int  #: how many searches share the starts among them
    #: Whether it seeks slight maxima, looks back from new ones, and heeds new rows.
    is_thorough: bool


#: Within 0.02 of each window's maximum.
CLOSE = Effort(
    spacing=0.3, trusted_gain=0.03, surprise=0.5, reach=2.5, turns=1, is_thorough=True
)
#: Enough for a sum of held-out scores, in which the errors cancel.
ROUGH = Effort(
    spacing=1.4,
    trusted_gain=0.5,
    surprise=math.inf,
    reach=1.0,
    turns=4,
    is_thorough=False,
)


class PathFit(NamedTuple):
    """The parameters at each target, and whether their climb converged."""

    theta: FloatArray
    converged: BoolArray


class PathSolver(NamedTuple):
    """Finds the path of a family, over a ``sample`` that is in the order of time."""

    family: Family
    sample: Sample
    windows: Windows
    effort: Effort

    def segment(self, targets: Targets) -> Segment:
        """Return the windows of some targets, with no maximum yet."""
        family, sample, windows, effort = self
        return Segment(
            family, sample, windows, targets, effort.trusted_gain, effort.reach
        )

    def solve(self, targets: Targets, n_jobs: int | None, progress: bool) -> PathFit:
        """Return the path at the targets."""
        # The data decide the direction, so that reversing time reverses the path.
        descends = self.sample.u[0].tolist() > self.sample.u[-1].tolist()
        direction = -1 if descends and not self.windows.causal else 1
        targets = targets.take(slice(None, None, direction))
        weights = self.sample.weights
        spacing = self.effort.spacing
        knots = place_knots(self.windows, targets.times, weights, spacing)
        if not self.windows.causal:
            # No later search makes up for what the last one misses.
            knots[-1] = FRESH if self.effort.is_thorough else max(knots[-1], KNOT)
        starts = np.flatnonzero(knots)[::_KNOTS_PER_STRETCH]
        stops = [*starts[1:], len(knots)]
        # A stretch looks back from the next one's first knot.
        overlap = 0 if self.windows.causal else 1
        tasks = []
        for start, stop in zip(starts, stops, strict=True):
            rows = slice(start, stop + overlap)
            tasks.append((self, targets.take(rows), knots[rows]))
        fits = run(_solve_stretch, tasks, n_jobs, progress, "Local fits")
        own = list(zip(fits, np.subtract(stops, starts), strict=True))
        theta = np.concatenate([fit.theta[:size] for fit, size in own])
        converged = np.concatenate([fit.converged[:size] for fit, size in own])
        return PathFit(theta[::direction], converged[::direction])


def _solve_stretch(solver: PathSolver, targets: Targets, knots: IntArray) -> PathFit:
    """Solve one stretch, in any worker. ``knots`` has a kind for each target."""
    return _Stretch(solver, targets).solve(knots)


class _Stretch:
    """Alternates between searching for maxima and following them."""

    def __init__(self, solver: PathSolver, targets: Targets):
        self.solver = solver
        self.targets = targets
        self._n_searches = 0
        self.segment = solver.segment(targets)

    def solve(self, knots: IntArray) -> PathFit:
        """Return the path at the targets, given the kind of knot at each."""
        segment = self.segment
        end = len(knots) - 1
        places = np.flatnonzero(knots)
        branches = self._search(0, [], fresh=True)
        i = 0
        while i < end:
            later = places[places.searchsorted(i, "right") :]
            due = min([*later[:1].tolist(), self._next_search(i)])
            branches, i, arrived = self._follow(branches, i + 1, min(due, end))
            if i == due or not arrived:
                branches = self._search(i, branches, knots[i] == FRESH)
        return PathFit(
            segment.likelihood.space.theta(segment.points), segment.converged
        )

    def _follow(
        self, branches: list[Branch], first: int, last: int
    ) -> tuple[list[Branch], int, bool]:
        """Move the branches on, and stop early if the best is surprised or ends.

        Return the branches that go on, the target that they are at, and whether the
        best reached ``last`` undisturbed.
        """
        leader, *others = branches
        last, outcome = leader.follow(first, last, self.solver.effort.surprise)
        alive = [] if outcome == ENDED else [leader]
        alive += [b for b in others if b.follow(first, last)[1] != ENDED]
        for branch in branches:
            while branch.jumps:
                self._look_back(*branch.jumps.pop())
        return self._distinct(last, alive), last, outcome == ARRIVED

    def _search(self, i: int, branches: list[Branch], fresh: bool) -> list[Branch]:
        """Search target ``i``, and add a branch for each high maximum that has none.

        A ``fresh`` search tries every start, and takes no hint from the branches.
        """
        family = self.solver.family
        effort = self.solver.effort
        segment = self.segment
        sample = segment.window_sample(segment.window(i))
        sweep = Sweep(effort.reach)
        self._n_searches += 1
        if branches and not fresh:
            turns = self._turns(len(sample.u))
            known = [branch.peak() for branch in branches]
            is_brief = not effort.is_thorough
            sweep = Sweep(effort.reach, known, self._n_searches, turns, is_brief)
        peaks = family.find_peaks(sample, rough=True, sweep=sweep)
        best = max([segment.values[i], *(peak.value for peak in peaks)])
        for peak in peaks:
            is_new = not any(
                b.is_at(peak.point) and peak.value < b.value + _HIGHER for b in branches
            )
            if is_new and peak.value >= best - segment.reach:
                branch = Branch(segment, i, peak)
                branch.follow(i, i)
                self._look_back(i, branch.copy())
                branches = [*branches, branch]
        return self._distinct(i, branches)

    def _turns(self, n_rows: int) -> int:
        """Return how many searches share the starts among them."""
        effort = self.solver.effort
        is_frequent = self.solver.windows.causal and effort.is_thorough
        return _CAUSAL_TURNS if is_frequent and n_rows > _FEW_ROWS else effort.turns

    def _distinct(self, i: int, branches: list[Branch]) -> list[Branch]:
        """Return the branches that are still worth following, best first."""
        kept: list[Branch] = []
        for branch in sorted(branches, key=lambda branch: -branch.value):
            is_high = branch.value > self.segment.values[i] - self.segment.reach
            if (is_high or not kept) and not any(b.is_at(branch.point) for b in kept):
                kept.append(branch)
        return kept

    def _look_back(self, i: int, branch: Branch) -> None:
        """Follow a new maximum back from target ``i``, where it may be the best too."""
        if i and not self.solver.windows.causal and self.solver.effort.is_thorough:
            branch.follow(i - 1, 0)

    def _next_search(self, i: int) -> int:
        """Return the first target at which new rows call for a search."""
        family, sample, windows, effort = self.solver
        if windows.causal and effort.is_thorough:
            row = next_search_row(family, self.segment, i)
            if row < len(sample.u):
                return int(self.targets.times.searchsorted(windows.times[row], "right"))
        return len(self.targets.times)
