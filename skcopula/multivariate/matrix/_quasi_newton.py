"""A limited-memory BFGS ascent, in which the first few coordinates have bounds.

Unlike SciPy's, it starts from a known curvature, and keeps what it has learnt when a
rough objective gives way to the exact one. That saves most of the costly evaluations.
"""

from collections import deque
from collections.abc import Callable

import numpy as np

from skcopula._typing import FloatArray, IntArray

_MEMORY = 30
_MOST_STEPS = 1000
_MOST_HALVINGS = 12
_LONGEST_STEP = 1.0
_ON_BOUND = 1e-7


class Ascent:
    """A point that climbs. The coordinates without bounds have a curvature near 1."""

    def __init__(
        self,
        point: FloatArray,
        curvature: FloatArray,
        box: tuple[FloatArray, FloatArray],
    ):
        self.point = point
        self.value = -np.inf
        self._curvature = curvature
        self._box = box
        self._size = len(curvature)
        self._history: deque[tuple[FloatArray, FloatArray]] = deque(maxlen=_MEMORY)

    def _direction(self, gradient: FloatArray) -> FloatArray:
        """Return the quasi-Newton step, holding any coordinate that a bound stops."""
        (lower, upper) = self._box
        first = self.point[: self._size]
        held = np.zeros(self._size, dtype=bool)
        heading = gradient
        while True:
            pushed = (
                np.where(heading[: self._size] < 0, first - lower, upper - first)
                < _ON_BOUND
            )
            if heading is not gradient and not (pushed & ~held).any():
                return heading
            held |= pushed
            heading = self._solve(gradient, np.flatnonzero(~held))

    def _solve(self, gradient: FloatArray, free: IntArray) -> FloatArray:
        """Apply the inverse curvature, by the two-loop recursion."""
        mask = np.ones(len(gradient))
        mask[: self._size] = 0.0
        mask[free] = 1.0
        pairs = [(s * mask, y * mask) for s, y in self._history]
        terms = [(s, y, product) for s, y in pairs if (product := s @ y) > 0]
        step = gradient * mask
        shares = []
        for s, y, product in reversed(terms):
            shares.append(s @ step / product)
            step -= shares[-1] * y
        step[free] = np.linalg.solve(self._curvature[np.ix_(free, free)], step[free])
        for (s, y, product), share in zip(terms, reversed(shares), strict=True):
            step += (share - y @ step / product) * s
        return step

    def _shortened(self, step: FloatArray) -> FloatArray:
        """Return a step that is not too long, and ends at the first bound it meets."""
        (lower, upper) = self._box
        first = self.point[: self._size]
        room = np.where(step[: self._size] < 0, first - lower, upper - first)
        room = room.clip(_ON_BOUND, _LONGEST_STEP)
        return step / max((np.abs(step[: self._size]) / room).max(), 1.0)

    def climb(
        self,
        objective: Callable[[FloatArray], tuple[float, FloatArray]],
        tolerance: float,
    ) -> bool:
        """Climb until steps promise less than this, and return whether they came to."""
        self.value, gradient = objective(self.point)
        size = self._size
        gained = 0.0
        for _ in range(_MOST_STEPS):
            step = self._direction(gradient)
            promise = step @ gradient / 2
            if not (promise > tolerance or gained > 10 * tolerance):
                return bool(np.isfinite(promise + self.value))
            step = self._shortened(step)
            for _ in range(_MOST_HALVINGS):
                trial = self.point + step
                trial[:size] = trial[:size].clip(*self._box)
                value, slope = objective(trial)
                fall = (trial - self.point) @ gradient + self.value - value
                if value > self.value or step @ gradient < tolerance:
                    break
                step *= np.clip(
                    np.nan_to_num(step @ gradient / (2 * abs(fall))), 0.1, 0.5
                )
            if not value > self.value:
                # Rounding may stall a climb, but only right beside its maximum.
                if (near := promise < max(0.01, 10 * tolerance)) or not self._history:
                    return bool(near)
                self._history.clear()
                continue
            self._history.append((trial - self.point, gradient - slope))
            gained = value - self.value
            self.point = trial
            self.value = value
            gradient = slope
        return False
