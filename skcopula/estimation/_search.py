"""The deterministic search for an objective's global maximum.

Every start is climbed on the objective's smallest surrogate. The distinct peaks that
could still be the best are then climbed again on larger surrogates, and last on the
objective itself.
"""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from skcopula._typing import FloatArray
from skcopula.estimation._ascent import SAME_PEAK, Peak, ascend
from skcopula.estimation._objective import Objective, Surrogate

#: A climb is given up if it has no prospect of coming this near to the best peak.
REACH = 0.5
# How far a surrogate's peak may rise above the point of the true one.
_MISPLACED = 0.3
# The smallest surrogate cannot tell apart two peaks that are this close, in log units.
_BLUR = 0.1


def find_peaks(
    objective: Objective,
    starts: Iterable[FloatArray],
    seeds: Iterable[FloatArray] = (),
    nearby_starts: Callable[[FloatArray], Iterable[FloatArray]] = lambda theta: (),
    rough: bool = False,
    known: Sequence[Peak] = (),
    reach: float = REACH,
) -> list[Peak]:
    """Return the highest maxima, best first.

    ``starts`` and ``seeds`` are parameter vectors. Seeds are only tried on the
    objective itself, so the result is never worse than any of them. ``nearby_starts``
    gives more starts beside the best peak, for maxima too slight to show on a small
    surrogate. If ``rough``, the peaks are only climbed to within about 0.001.
    The ``known`` peaks, best first, are among the result, and no climb goes on to one.
    """
    # Tolerances are in log units, so tiny weights would end every climb at once.
    unit = min(1.0, float(objective.weights.mean()))
    objective = objective.weighted(objective.weights / unit)
    total = objective.weights.sum()
    space = objective.space
    stages = [*objective.surrogates(), Surrogate(objective, 0.0)]

    points = [space.point(theta) for theta in starts]
    known = [peak.scaled(1 / unit) for peak in known]
    for number, (stage, error) in enumerate(stages):
        is_last = stage is objective
        stage_known = known
        if known and not is_last:
            # On a surrogate the known peaks are about where they were, but not as high.
            shift = stage.totals(known[0].point).value - known[0].value + _MISPLACED
            stage_known = [peak._replace(value=peak.value + shift) for peak in known]
        is_coarse = rough or not is_last
        tolerance = max(1e-3, 1e-7 * total) if is_coarse else max(1e-6, 1e-9 * total)
        if is_last:
            points += [space.point(theta) for theta in seeds]
        prune = number > 0
        same = SAME_PEAK if prune or is_last or known else _BLUR
        peaks = climb_all(stage, points, tolerance, prune, stage_known, reach, same)
        if peaks and number == min(1, len(stages) - 1):
            best = space.theta(peaks[0].point)
            beside = [space.point(theta) for theta in nearby_starts(best)]
            peaks = climb_all(stage, beside, tolerance, True, peaks, reach)
        if peaks and not is_last:
            new = [peak for peak in peaks if all(peak is not p for p in stage_known)]
            points = [peak.point for peak in new if peak.value > peaks[0].value - error]
    return [peak.scaled(unit) for peak in peaks]


def climb_all(
    objective: Objective,
    points: list[FloatArray],
    tolerance: float,
    prune: bool,
    known: Iterable[Peak] = (),
    reach: float = REACH,
    same: float = SAME_PEAK,
) -> list[Peak]:
    """Return the distinct peaks above these points, best first.

    With ``prune``, the points are near their peaks already, and a climb that cannot
    come within ``reach`` of the best so far stops short.
    """
    box = (objective.space.lower, objective.space.upper)
    peaks = list(known)
    distinct = dict.fromkeys(map(tuple, points))
    for point in map(np.array, distinct):
        to_beat = peaks[0].value - reach if prune and peaks else -np.inf
        peak = ascend(objective.totals, point, box, tolerance, peaks, to_beat, same)
        if peak:
            peaks = sorted([*peaks, peak], key=lambda peak: -peak.value)
    return peaks
