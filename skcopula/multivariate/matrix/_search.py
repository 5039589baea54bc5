"""The global maximum of the penalised likelihood of many columns.

The matrix starts as the shrunk correlations of the normal scores. A search along its
`AveragePairLikelihood` finds the rival maxima, and from the best of them all entries climb together.
The penalty is the likelihood of further rows whose scatter is the target, so for a
Gaussian copula the result is about the usual weighted mean of sample and target.
"""

from functools import partial
from itertools import compress
from typing import NamedTuple

import numpy as np
from scipy import special

from skcopula._typing import FloatArray
from skcopula.estimation import Peak, climb_all, find_peaks
from skcopula.multivariate.laws import Latent, blocks
from skcopula.multivariate.matrix._average_pair import (
    FLOOR,
    AveragePairLikelihood,
    common_variance,
    floored,
)
from skcopula.multivariate.matrix._quasi_newton import Ascent
from skcopula.multivariate.matrix._shrinkage import (
    Shrinkage,
    choose,
    correlations,
    mean_correlation,
)

_MOST_RIVALS = 4
# Peaks that are no further apart than this, in any coordinate, are the same.
_APART = 0.05
# A rough climb ends within this of its peak, and is finished if it may be the best.
_ROUGH_TOLERANCE = 0.2
_DOUBT = 5.0


class Estimate(NamedTuple):
    """What a fit has found."""

    law: Latent
    corr: FloatArray
    shrinkage: float
    n_params: float
    converged: bool
    #: The shape and the mean correlation at lower maxima, a row for each.
    rivals: FloatArray


def _root(matrix: FloatArray, shift: float = 0.0) -> FloatArray:
    """Return the symmetric root, which ignores the order of the columns."""
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * np.sqrt(np.maximum(values, 0) + shift)) @ vectors.T


class _Climb:
    """The penalised likelihood, in coordinates where its curvature is about 1.

    The first are those of the ridge. The others move a root of the matrix, less a
    common part of all its entries. The ridge says how much of that part the likelihood
    sees, and the penalty always sees the first amount, so it leaves the ridge free.
    """

    def __init__(self, ridge: AveragePairLikelihood, shrinkage: Shrinkage, peak: Peak):
        self.ridge = ridge
        self.target = shrinkage.target
        self.total = float(ridge.weights.sum())
        amount = shrinkage.amount
        self.prior = self.total * amount / (1 - amount) if amount < 1 else 0.0
        self.common, shares = common_variance(ridge.pattern)
        self.root = (root := _root(ridge.pattern)) - shares @ root
        self.basis = _root(ridge.pattern, FLOOR) * np.sqrt(
            (1 - amount) / 2 / self.total
        )
        curvature = peak.curvature + 1e-3 * self.total * np.eye(len(peak.point))
        start = np.r_[peak.point, np.zeros(self.root.size)]
        self.ascent = Ascent(start, curvature, (ridge.space.lower, ridge.space.upper))

    def _parts(self, x: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray, float]:
        """Return the parameters, the root, the unscaled matrix and its slope in rho."""
        size = len(self.ridge.space.names)
        theta = self.ridge.space.theta(x[:size])
        root = self.root + self.basis @ x[size:].reshape(self.root.shape)
        gap = max(1 - FLOOR - theta[-1], 1e-9)
        odds = (1 - FLOOR) * (1 - self.ridge.mean) / gap
        return theta, root, root @ root.T + max(self.common + odds - 1, 0.0), odds / gap

    def model(self, kind: type[Latent], x: FloatArray) -> tuple[Latent, FloatArray]:
        """Return the family and its matrix."""
        theta, _, unscaled, _ = self._parts(x)
        return kind(theta[:-1]), floored(correlations((unscaled + unscaled.T) / 2))

    def _objective(self, kind: type[Latent], x: FloatArray) -> tuple[float, FloatArray]:
        """Return the penalised log-likelihood, and its gradient."""
        (theta, root, unscaled, by_rho) = self._parts(x)
        (law, corr) = self.model(kind, x)
        value = 0.0
        by_shape = np.zeros(len(law.shape))
        moment = np.zeros(corr.shape)
        for rows in blocks(*self.ridge.u.shape):
            weights = self.ridge.weights[rows]
            s = law.slopes(self.ridge.u[rows], corr, weights)
            value = value + float(weights @ s.values)
            moment = moment + s.moment
            by_shape += weights @ s.by_shape
        inverse = np.linalg.inv(corr)
        slope = inverse @ (moment - self.total * corr) @ inverse / 2
        # Back through the floor and the scaling.
        np.fill_diagonal(slope, 0.0)
        slope = (1 - FLOOR) * slope - np.diag((slope * corr).sum(axis=1))
        slope /= np.sqrt(np.outer(np.diag(unscaled), np.diag(unscaled)))
        by_point = np.r_[by_shape, slope.sum() * by_rho] @ self.ridge.space.jacobian(
            theta
        )
        if self.prior:
            inverse = np.linalg.inv(matrix := root @ root.T + self.common)
            deviance = np.vdot(inverse, self.target) + np.linalg.slogdet(matrix)[1]
            value -= self.prior / 2 * deviance
            slope += self.prior / 2 * inverse @ (self.target - matrix) @ inverse
        return value, np.r_[by_point, (2 * self.basis @ slope @ root).ravel()]

    def run(self, kind: type[Latent], tolerance: float) -> bool:
        """Climb on with this family, and return whether the maximum was reached."""
        return self.ascent.climb(partial(self._objective, kind), tolerance)


def _of_pair(kind: type[Latent], u: FloatArray, weights: FloatArray) -> Estimate:
    """Return the fit of the family of pairs."""
    pair = kind.pair().fit_checked(u, weights)
    index = kind.rho_index()
    peaks = pair.fit_record().peaks
    peaks = np.column_stack([np.delete(peaks, index, axis=1), peaks[:, index]])
    corr = np.where(np.eye(2), 1.0, peaks[0, -1])
    law = kind(peaks[0, :-1])
    return Estimate(law, corr, 0.0, pair.n_params_, pair.converged_, peaks[1:])


def _are_new(points: list[FloatArray]) -> list[bool]:
    """Return whether each point is apart from all the earlier ones."""
    return [
        all(np.abs(point - other).max() > _APART for other in points[:k])
        for k, point in enumerate(points)
    ]


def _ridge_peaks(ridge: AveragePairLikelihood, is_rough: bool) -> list[Peak]:
    """Return the maxima along the ridge, best first."""
    family = ridge.kind.family()
    stand_ins = ridge.stand_ins() if is_rough else []
    starts = np.array(ridge.kind.starts(ridge.mean, ridge.least))
    surface, doubt = stand_ins[0] if stand_ins else (ridge, 0.0)
    peaks = find_peaks(surface, starts, nearby_starts=family.nearby_starts, rough=True)
    if peaks and stand_ins:
        # A rough density is too noisy to place a peak well, and it will move anyway.
        close = [peak.point for peak in peaks if peak.value > peaks[0].value - doubt]
        points = list(compress(close, _are_new(close)))
        tolerance = 1e-5 * ridge.weights.sum() * len(ridge.pattern)
        peaks = climb_all(ridge, points, tolerance, prune=True)
    if not peaks:
        raise ValueError(
            f"{family.name} has no finite likelihood on these data at any start. Look "
            "for scores very close to 0 or 1, or choose another family."
        )
    return peaks


def search(
    kind: type[Latent], u: FloatArray, weights: FloatArray, amount: float | None
) -> Estimate:
    """Fit distinct, weighted rows, with this shrinkage or one that they choose."""
    if u.shape[1] == 2:
        return _of_pair(kind, u, weights)
    # Tolerances are in log units, so tiny weights would end every climb at once.
    weights = weights / min(1.0, weights.mean())
    shrinkage = choose(special.ndtri(u), weights, amount)
    ridge = AveragePairLikelihood(kind.rough(u.shape[1]), shrinkage.matrix, u, weights)
    peaks = _ridge_peaks(ridge, is_rough=ridge.kind is not kind)
    climbs = [
        _Climb(ridge, shrinkage, peak)
        for peak in peaks[:_MOST_RIVALS]
        # A lower peak can only win if the whole matrix lifts it by far more.
        if peak.value > peaks[0].value - 20 - 0.02 * weights.sum()
    ]
    for climb in climbs:
        climb.run(ridge.kind, max(_ROUGH_TOLERANCE, 1e-6 * weights.sum() * u.shape[1]))
    climbs.sort(key=lambda climb: -climb.ascent.value)
    size = len(ridge.space.names)
    climbs = list(compress(climbs, _are_new([c.ascent.point[:size] for c in climbs])))
    least = climbs[0].ascent.value - _DOUBT - 1e-3 * weights.sum()
    tolerance = max(1e-5, 2e-8 * weights.sum() * u.shape[1])
    ends = {c: c.run(kind, tolerance) for c in climbs if not c.ascent.value < least}
    best = max(ends, key=lambda climb: climb.ascent.value)
    (law, corr) = best.model(kind, best.ascent.point)
    converged = ends[best]
    others = [c.model(kind, c.ascent.point) for c in climbs if c is not best]
    rivals = [np.r_[other.shape, mean_correlation(c)] for other, c in others]
    n_params = len(law.shape) + shrinkage.n_params
    table = np.reshape(rivals, (-1, len(law.shape) + 1))
    return Estimate(law, corr, shrinkage.amount, n_params, converged, table)
