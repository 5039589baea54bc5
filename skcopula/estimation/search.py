"""The deterministic search for a likelihood's global maximum.

Every start is climbed on a small stand-in for the sample. The distinct peaks that
could still be the best are then climbed again on larger stand-ins, and last on the
sample itself.
"""

from collections.abc import Callable, Iterable

import numpy as np

from skcopula._typing import FloatArray
from skcopula.estimation.ascent import Peak, ascend
from skcopula.estimation.likelihood import Likelihood
from skcopula.estimation.sample import Sample, condensed

_SMALLEST_STAND_IN = 200
_GROWTH = 16
# A stand-in this large loses so little that the smaller ones can be made from it.
_FAITHFUL = 50_000


def find_peaks(
    likelihood: Likelihood,
    sample: Sample,
    starts: Iterable[FloatArray],
    seeds: Iterable[FloatArray],
    hops: Callable[[FloatArray], Iterable[FloatArray]],
    rough: bool = False,
) -> list[Peak]:
    """Return the highest maxima, best first.

    ``starts`` and ``seeds`` are parameter vectors. Seeds are only tried on the
    sample itself, so the result is never worse than any of them. ``hops`` gives more
    starts beside the best peak, for maxima too slight to show on a small stand-in.
    If ``rough``, the peaks are only climbed to within about 0.001.
    """
    # Tolerances are in log units, so tiny weights would end every climb at once.
    unit = min(1.0, float(sample.weights.mean()))
    sample = sample._replace(weights=sample.weights / unit)
    total, space = sample.weights.sum(), likelihood.space
    sizes = [_SMALLEST_STAND_IN * _GROWTH**k for k in range(8)]
    sizes = [size for size in sizes if 2 * size < len(sample.u)]
    if likelihood.regions is not None:
        sizes = sizes or [_SMALLEST_STAND_IN]
    stages, source = [sample], sample
    for size in reversed(sizes):
        stages.insert(0, condensed(source, size, likelihood.exchangeable))
        source = stages[0] if size >= _FAITHFUL else source

    points = [space.point(theta) for theta in starts]
    for number, stage in enumerate(stages):
        last = stage is sample
        coarse = rough or not last
        tolerance = max(1e-3, 1e-7 * total) if coarse else max(1e-6, 1e-9 * total)
        points += [space.point(theta) for theta in seeds if last]
        peaks = climb_all(likelihood, stage, points, tolerance, prune=number > 0)
        if peaks and number == min(1, len(sizes)):
            beside = [space.point(theta) for theta in hops(space.theta(peaks[0].point))]
            peaks = climb_all(
                likelihood, stage, beside, tolerance, prune=True, known=peaks
            )
        if peaks and not last:
            # How far a stand-in may misjudge one peak against another.
            doubt = 3 + total / sizes[number]
            points = [
                peak.point for peak in peaks if peak.value > peaks[0].value - doubt
            ]
    return [
        p._replace(value=p.value * unit, curvature=p.curvature * unit) for p in peaks
    ]


def climb_all(
    likelihood: Likelihood,
    sample: Sample,
    points: list[FloatArray],
    tolerance: float,
    prune: bool,
    known: Iterable[Peak] = (),
) -> list[Peak]:
    """Return the distinct peaks above these points, best first.

    With ``prune``, the points are near their peaks already, and a climb that cannot
    reach the best so far stops short.
    """
    objective = likelihood.on(sample).slope
    box = likelihood.space.lower, likelihood.space.upper
    peaks = list(known)
    for point in np.array(list(dict.fromkeys(map(tuple, points)))):
        to_beat = peaks[0].value - 0.5 if prune and peaks else -np.inf
        if peak := ascend(objective, point, box, tolerance, peaks, to_beat):
            peaks = sorted([*peaks, peak], key=lambda peak: -peak.value)
    return peaks
