"""The global maximum of the penalised likelihood of many columns.

The matrix starts as the shrunk correlations of the normal scores. A search of its
`AveragePairLikelihood` finds the local maxima, and from the best few of them all the
entries are fitted together. The penalty is the likelihood of further rows whose scatter
is the target, so for a Gaussian copula the result is about the usual weighted mean of
sample and target.

The scores ``u`` are distinct rows (n_rows, n_columns), with ``weights`` (n_rows,).
"""

from functools import partial
from itertools import compress
from typing import NamedTuple

import numpy as np
from scipy import special

from skcopula._typing import FloatArray
from skcopula.core import tell
from skcopula.core.gaps import has_gaps
from skcopula.estimation import Peak, climb_all, find_peaks
from skcopula.multivariate.laws import Latent, observed_derivatives
from skcopula.multivariate.matrix._average_pair import (
    FLOOR,
    AveragePairLikelihood,
    common_variance,
    floored,
    symmetric_root,
)
from skcopula.multivariate.matrix._peers import choose_with_gaps
from skcopula.multivariate.matrix._quasi_newton import Ascent
from skcopula.multivariate.matrix._shrinkage import (
    Shrinkage,
    choose,
    correlations,
    mean_correlation,
)
from skcopula.multivariate.matrix._tail_counts import objective_of

_MOST_RIVALS = 4
# Peaks that are no further apart than this, in any coordinate, are the same.
_APART = 0.05
# A rough climb ends within this of its peak, and is finished if it may be the best.
_ROUGH_TOLERANCE = 0.2
_ROUGH_ERROR = 5.0


class Estimate(NamedTuple):
    """What a fit has found."""

    law: Latent
    corr: FloatArray
    shrinkage: float
    n_params: float
    converged: bool
    #: The shape and the mean correlation at lower maxima, a row for each.
    rivals: FloatArray


class _MatrixFit:
    """The penalised likelihood, in coordinates where its curvature is about 1.

    The coordinates ``x`` are those of the average pair, and then the entries of a
    square matrix D. With A the ``root`` of the pattern less its common variance c::

        B = A + basis @ D
        corr = BB' + c + g(rho), scaled to a unit diagonal
        penalty = prior_rows / 2 * (trace(inv(M) @ target) + log det M),  M = BB' + c

    g is zero at the pattern's own mean correlation. The penalty does not see it, and so
    leaves rho free to trade against the shape.
    """

    def __init__(
        self, average_pair: AveragePairLikelihood, shrinkage: Shrinkage, peak: Peak
    ):
        self.average_pair = average_pair
        self.target = shrinkage.target
        self.total = float(average_pair.weights.sum())
        amount = shrinkage.amount
        self.prior_rows = self.total * amount / (1 - amount) if amount < 1 else 0.0
        self.common, shares = common_variance(average_pair.pattern)
        root = symmetric_root(average_pair.pattern)
        self.root = root - shares @ root
        scale = np.sqrt((1 - amount) / 2 / self.total)
        self.basis = symmetric_root(average_pair.pattern, FLOOR) * scale
        curvature = peak.curvature + 1e-3 * self.total * np.eye(len(peak.point))
        start = np.r_[peak.point, np.zeros(self.root.size)]
        box = average_pair.space.lower, average_pair.space.upper
        self.ascent = Ascent(start, curvature, box)

    def _unpack(
        self, x: FloatArray
    ) -> tuple[FloatArray, FloatArray, FloatArray, float]:
        """Return the parameters, the root, the unscaled matrix and its slope in rho."""
        size = len(self.average_pair.space.names)
        theta = self.average_pair.space.theta(x[:size])
        root = self.root + self.basis @ x[size:].reshape(self.root.shape)
        gap = max(1 - FLOOR - theta[-1], 1e-9)
        odds = (1 - FLOOR) * (1 - self.average_pair.mean) / gap
        return theta, root, root @ root.T + max(self.common + odds - 1, 0.0), odds / gap

    def model(self, law_type: type[Latent], x: FloatArray) -> tuple[Latent, FloatArray]:
        """Return the family and its matrix."""
        theta, _, unscaled, _ = self._unpack(x)
        return law_type(theta[:-1]), floored(correlations((unscaled + unscaled.T) / 2))

    def _objective(
        self, law_type: type[Latent], x: FloatArray
    ) -> tuple[float, FloatArray]:
        """Return the penalised log-likelihood, and its gradient."""
        tell("correlations")
        theta, root, unscaled, by_rho = self._unpack(x)
        law, corr = self.model(law_type, x)
        value = 0.0
        by_shape = np.zeros(len(law.shape))
        moment = np.zeros(corr.shape)
        for rows, scores in self.average_pair.blocks:
            weights = self.average_pair.weights[rows]
            part = observed_derivatives(law, scores, corr, weights)
            value += float(weights @ part.log_density)
            moment += part.moment
            by_shape += weights @ part.by_shape
        inverse = np.linalg.inv(corr)
        by_matrix = inverse @ (moment - self.total * corr) @ inverse / 2
        # Back through the floor and the scaling.
        np.fill_diagonal(by_matrix, 0.0)
        by_matrix = (1 - FLOOR) * by_matrix - np.diag((by_matrix * corr).sum(axis=1))
        by_matrix /= np.sqrt(np.outer(np.diag(unscaled), np.diag(unscaled)))
        by_theta = np.r_[by_shape, by_matrix.sum() * by_rho]
        by_point = by_theta @ self.average_pair.space.jacobian(theta)
        if self.prior_rows:
            matrix = root @ root.T + self.common
            inverse = np.linalg.inv(matrix)
            deviance = np.vdot(inverse, self.target) + np.linalg.slogdet(matrix)[1]
            value -= self.prior_rows / 2 * deviance
            gap = self.target - matrix
            by_matrix += self.prior_rows / 2 * inverse @ gap @ inverse
        return value, np.r_[by_point, (2 * self.basis @ by_matrix @ root).ravel()]

    def run(self, law_type: type[Latent], tolerance: float) -> bool:
        """Climb on with this family, and return whether the maximum was reached."""
        return self.ascent.climb(partial(self._objective, law_type), tolerance)


def _of_pair(law_type: type[Latent], u: FloatArray, weights: FloatArray) -> Estimate:
    """Return the fit of the family of pairs."""
    pair = law_type.pair().fit_checked(u, weights)
    index = law_type.rho_index()
    peaks = pair.fit_record().peaks
    peaks = np.column_stack([np.delete(peaks, index, axis=1), peaks[:, index]])
    corr = np.where(np.eye(2), 1.0, peaks[0, -1])
    law = law_type(peaks[0, :-1])
    return Estimate(law, corr, 0.0, pair.n_params_, pair.converged_, peaks[1:])


def _are_new(points: list[FloatArray]) -> list[bool]:
    """Return whether each point is apart from all the earlier ones."""
    return [
        all(np.abs(point - other).max() > _APART for other in points[:k])
        for k, point in enumerate(points)
    ]


def _starting_peaks(average_pair: AveragePairLikelihood, is_rough: bool) -> list[Peak]:
    """Return the local maxima of the average pair's likelihood, best first."""
    law_type = average_pair.law_type
    family = law_type.family()
    surrogates = average_pair.surrogates() if is_rough else []
    starts = np.array(law_type.starts(average_pair.mean, average_pair.least))
    surface, error = surrogates[0] if surrogates else (average_pair, 0.0)
    peaks = find_peaks(surface, starts, nearby_starts=family.nearby_starts, rough=True)
    if peaks and surrogates:
        # A rough density is too noisy to place a peak well, and it will move anyway.
        close = [peak.point for peak in peaks if peak.value > peaks[0].value - error]
        points = list(compress(close, _are_new(close)))
        tolerance = 1e-5 * average_pair.weights.sum() * len(average_pair.pattern)
        peaks = climb_all(average_pair, points, tolerance, prune=True)
    if not peaks:
        raise ValueError(
            f"{family.name} has no finite likelihood on these data at any start. Look "
            "for scores very close to 0 or 1, or choose another family."
        )
    return peaks


def search(
    law_type: type[Latent], u: FloatArray, weights: FloatArray, amount: float | None
) -> Estimate:
    """Fit distinct, weighted rows, with this shrinkage or one that they choose."""
    if u.shape[1] == 2:
        return _of_pair(law_type, u, weights)
    # Tolerances are in log units, so tiny weights would end every climb at once.
    weights = weights / min(1.0, weights.mean())
    chooser = choose_with_gaps if has_gaps(u) else choose
    shrinkage = chooser(special.ndtri(u), weights, amount)
    rough_type = law_type.rough(u.shape[1])
    average_pair = AveragePairLikelihood(rough_type, shrinkage.matrix, u, weights)
    peaks = _starting_peaks(average_pair, is_rough=rough_type is not law_type)
    fits = [
        _MatrixFit(average_pair, shrinkage, peak)
        for peak in peaks[:_MOST_RIVALS]
        # A lower peak can only win if the whole matrix lifts it by far more.
        if peak.value > peaks[0].value - 20 - 0.02 * weights.sum()
    ]
    tolerance = max(_ROUGH_TOLERANCE, 1e-6 * weights.sum() * u.shape[1])
    for fit in fits:
        fit.run(rough_type, tolerance)
    fits.sort(key=lambda fit: -fit.ascent.value)
    size = len(average_pair.space.names)
    fits = list(compress(fits, _are_new([fit.ascent.point[:size] for fit in fits])))
    least = fits[0].ascent.value - _ROUGH_ERROR - 1e-3 * weights.sum()
    tolerance = max(1e-5, 2e-8 * weights.sum() * u.shape[1])
    contenders = [fit for fit in fits if not fit.ascent.value < least]
    converged = {fit: fit.run(law_type, tolerance) for fit in contenders}
    best = max(contenders, key=lambda fit: fit.ascent.value)
    law, corr = best.model(law_type, best.ascent.point)
    others = [fit.model(law_type, fit.ascent.point) for fit in fits if fit is not best]
    rivals = [np.r_[other.shape, mean_correlation(matrix)] for other, matrix in others]
    n_params = len(law.shape) + shrinkage.n_params
    table = np.reshape(rivals, (-1, len(law.shape) + 1))
    return Estimate(law, corr, shrinkage.amount, n_params, converged[best], table)


def refit_for_tails(
    estimate: Estimate, u: FloatArray, weights: FloatArray, level: float
) -> Estimate:
    """Climb on in the average pair, with the score of the tails' counts added."""
    weights = weights / min(1.0, weights.mean())
    objective = objective_of(estimate.law, estimate.corr, u, weights, level)
    space = objective.space
    start = space.point(np.r_[estimate.law.shape, mean_correlation(estimate.corr)])
    tolerance = max(1e-3, 2e-7 * weights.sum() * u.shape[1])
    peaks = climb_all(objective, [start], tolerance, prune=False)
    if not peaks:
        return estimate._replace(converged=False)
    theta = space.theta(peaks[0].point)
    return estimate._replace(
        law=objective.law_type(theta[:-1]),
        corr=objective.corr(theta[-1]),
        converged=estimate.converged and peaks[0].converged,
        rivals=estimate.rivals[:0],
    )
