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
    """The state of one maximisation, which can go on with another objective.

    ``point`` has shape (n,). Its first m coordinates have the ``curvature`` (m, m) and
    the bounds in ``box``, each (m,). The others are free, with a curvature near 1.
    """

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

    def _room(self, direction: FloatArray) -> FloatArray:
        """Return how far each bounded coordinate can go in a direction, (m,)."""
        lower, upper = self._box
        bounded = self.point[: self._size]
        return np.where(direction[: self._size] < 0, bounded - lower, upper - bounded)

    def _direction(self, gradient: FloatArray) -> FloatArray:
        """Return the quasi-Newton step, holding any coordinate that a bound stops."""
        held = np.zeros(self._size, dtype=bool)
        direction = gradient
        while True:
            blocked = self._room(direction) < _ON_BOUND
            if direction is not gradient and not (blocked & ~held).any():
                return direction
            held |= blocked
            direction = self._solve(gradient, np.flatnonzero(~held))

    def _solve(self, gradient: FloatArray, free: IntArray) -> FloatArray:
        """Apply the inverse curvature to a gradient, by L-BFGS's two-loop recursion.

        Of the bounded coordinates, only those in ``free`` move. As is usual, s is an
        earlier step and y is the fall in the gradient over it.
        """
        mask = np.ones(len(gradient))
        mask[: self._size] = 0.0
        mask[free] = 1.0
        pairs = [(s * mask, y * mask) for s, y in self._history]
        products = [(s, y, s @ y) for s, y in pairs]
        terms = [(s, y, product) for s, y, product in products if product > 0]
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
        room = self._room(step).clip(_ON_BOUND, _LONGEST_STEP)
        return step / max((np.abs(step[: self._size]) / room).max(), 1.0)

    def climb(
        self,
        objective: Callable[[FloatArray], tuple[float, FloatArray]],
        tolerance: float,
    ) -> bool:
        """Go on until a step would gain less than this, and say if it converged."""
        self.value, gradient = objective(self.point)
        size = self._size
        gained = 0.0
        for _ in range(_MOST_STEPS):
            step = self._direction(gradient)
            predicted_gain = step @ gradient / 2
            if not (predicted_gain > tolerance or gained > 10 * tolerance):
                return bool(np.isfinite(predicted_gain + self.value))
            step = self._shortened(step)
            for _ in range(_MOST_HALVINGS):
                trial = self.point + step
                trial[:size] = trial[:size].clip(*self._box)
                value, trial_gradient = objective(trial)
                fall = (trial - self.point) @ gradient + self.value - value
                if value > self.value or step @ gradient < tolerance:
                    break
                # Backtrack to the top of the parabola through both values.
                fraction = np.nan_to_num(step @ gradient / (2 * abs(fall)))
                step *= np.clip(fraction, 0.1, 0.5)
            if not value > self.value:
                # Rounding may stall a climb, but only right beside its maximum.
                near = predicted_gain < max(0.01, 10 * tolerance)
                if near or not self._history:
                    return bool(near)
                self._history.clear()
                continue
            self._history.append((trial - self.point, gradient - trial_gradient))
            gained = value - self.value
            self.point = trial
            self.value = value
            gradient = trial_gradient
        return False
