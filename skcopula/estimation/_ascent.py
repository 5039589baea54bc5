"""A trust-region ascent to the nearest maximum within a box."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from skcopula._kernels.numerics import ascent
from skcopula._typing import FloatArray
from skcopula.estimation._objective import Totals

SAME_PEAK = 0.02
_MAX_STEPS = 300
_MEMORY = 6


class Peak(NamedTuple):
    """Where an ascent ended."""

    point: FloatArray
    value: float
    curvature: FloatArray
    converged: bool

    def scaled(self, factor: float) -> "Peak":
        """Return the same peak of a multiple of the objective."""
        return self._replace(
            value=self.value * factor, curvature=self.curvature * factor
        )


def ascend(
    objective: Callable[[FloatArray], Totals],
    point: FloatArray,
    box: tuple[FloatArray, FloatArray],
    tolerance: float,
    known: Sequence[Peak] = (),
    to_beat: float = -np.inf,
    same: float = SAME_PEAK,
) -> Peak | None:
    """Climb until a step promises less than ``tolerance``.

    Stop short, unconverged, if there is no prospect of reaching ``to_beat``. Return
    None if the start has no finite likelihood, or the climb heads to within ``same``
    log units of a ``known`` peak.
    """
    size = len(point)
    target = np.array(point, dtype=np.float64)
    quadratics = np.zeros((1 + len(known), 2 + size, size + 1))
    here = quadratics[0]
    curvature = np.empty((size, size))
    here[0, size] = -np.inf
    for packed, peak in zip(quadratics[1:], known, strict=True):
        packed[0, :size] = peak.point
        packed[0, size] = peak.value
        packed[2:, :size] = peak.curvature
    history = np.zeros((_MEMORY, 2, size))
    trust = np.array([ascent.FIRST_RADIUS, 0, 0])
    rules = *box, quadratics[1:], float(tolerance), float(to_beat), same
    arguments = target, here, curvature, history, trust, *rules
    for _ in range(_MAX_STEPS):
        value, gradient, information = objective(target.copy())
        outcome = ascent.advance(value, gradient, information, *arguments)
        if outcome != ascent.GOES_ON:
            break
    if outcome == ascent.NOTHING_NEW:
        return None
    point = here[0, :size]
    value = float(here[0, size])
    return Peak(point, value, curvature, outcome == ascent.CONVERGED)
