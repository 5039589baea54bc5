"""A trust-region ascent to the nearest maximum within a box."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from skcopula._kernels.numerics import ascent
from skcopula._typing import FloatArray
from skcopula.estimation._objective import Totals

#: Two maxima are one if the objective falls by less than this between them.
SAME_PEAK = 0.02
_MAX_STEPS = 300
# The number of past steps that correct the curvature.
_MEMORY = 6


class Peak(NamedTuple):
    """A local maximum of an objective, or the point where an ascent to it stopped."""

    point: FloatArray  #: (k,), in the coordinates of a `Space`
    value: float
    curvature: FloatArray  #: (k, k), an estimate of minus the Hessian
    converged: bool

    def scaled(self, factor: float) -> "Peak":
        """Return the same peak of a multiple of the objective."""
        curvature = self.curvature * factor
        return self._replace(value=self.value * factor, curvature=curvature)


def ascend(
    objective: Callable[[FloatArray], Totals],
    point: FloatArray,
    box: tuple[FloatArray, FloatArray],
    tolerance: float,
    known: Sequence[Peak] = (),
    to_beat: float = -np.inf,
    same: float = SAME_PEAK,
) -> Peak | None:
    """Climb from a point until a step is predicted to gain less than ``tolerance``.

    The point, and the lower and upper bounds in ``box``, are (k,). Stop short,
    unconverged, if there is no prospect of reaching ``to_beat``. Return None if the
    start has no finite likelihood, or the climb heads to within ``same`` log units of a
    ``known`` peak.
    """
    size = len(point)
    target = np.array(point, dtype=np.float64)
    # The kernel `ascent.advance` describes these arrays, and updates them in place.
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
    limits = *box, quadratics[1:], float(tolerance), float(to_beat), same
    arguments = target, here, curvature, history, trust, *limits
    for _ in range(_MAX_STEPS):
        value, gradient, information = objective(target.copy())
        outcome = ascent.advance(value, gradient, information, *arguments)
        if outcome != ascent.GOES_ON:
            break
    if outcome == ascent.NOTHING_NEW:
        return None
    converged = outcome == ascent.CONVERGED
    return Peak(here[0, :size], float(here[0, size]), curvature, converged)
