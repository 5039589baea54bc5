"""The likelihood in the shape and the mean correlation, with the matrix's pattern held.

A family's common term and the mean correlation can stand in for each other, so these
few parameters hold the likelihood's ridge, and all its rival maxima.
"""

from collections.abc import Sequence

import numpy as np

from skcopula._typing import FloatArray
from skcopula.core import inside, tell
from skcopula.core.gaps import has_gaps
from skcopula.estimation import (
    BELOW_ONE,
    Objective,
    Parameter,
    Space,
    Surrogate,
    rank_effects,
)
from skcopula.multivariate.laws import (
    Latent,
    Levels,
    blocks,
    observed_derivatives,
    observed_log_pdf,
    observed_margin,
    whitener,
)
from skcopula.multivariate.matrix._shrinkage import mean_correlation, symmetric_order

#: The least eigenvalue of a fitted matrix. For a pair, it keeps rho within 0.999.
FLOOR = 1e-3
# A surrogate has about so many scores, but no fewer rows than this.
_SURROGATE_SCORES = 4000
_SURROGATE_ROWS = 100
_STEP = 1e-4


def floored(pattern: FloatArray) -> FloatArray:
    """Return a correlation matrix moved just far enough from singular ones."""
    return np.where(np.eye(len(pattern), dtype=bool), 1.0, (1 - FLOOR) * pattern)


def pattern_of(corr: FloatArray) -> FloatArray:
    """Return the matrix that `floored` turns into a fitted one."""
    return np.where(np.eye(len(corr), dtype=bool), 1.0, corr / (1 - FLOOR))


def common_variance(matrix: FloatArray) -> tuple[float, FloatArray]:
    """Return the largest c that leaves ``matrix - c`` positive semi-definite.

    It is the variance of the minimum-variance portfolio, whose weights come second.
    """
    weights = np.linalg.solve(
        matrix + 1e-10 * np.eye(len(matrix)), np.ones(len(matrix))
    )
    return float(1 / weights.sum()), weights / weights.sum()


def symmetric_root(matrix: FloatArray, shift: float = 0.0) -> FloatArray:
    """Return the symmetric root, which ignores the order of the columns."""
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * np.sqrt(np.maximum(values, 0) + shift)) @ vectors.T


class AveragePairLikelihood(Objective):
    """The log-likelihood of weighted rows, in the shape and the mean correlation rho.

    The ``pattern`` is a correlation matrix (n_columns, n_columns). As rho varies, one
    minus each of its entries is scaled by the same factor. The scores ``u`` have shape
    (n_rows, n_columns), and the ``weights`` (n_rows,).
    """

    def __init__(
        self,
        law_type: type[Latent],
        pattern: FloatArray,
        u: FloatArray,
        weights: FloatArray,
    ):
        self.law_type = law_type
        self.pattern = pattern
        self.u = u
        self.weights = weights
        parts = blocks(len(u), len(pattern), fewest=len(pattern))
        #: The rows in blocks, each with its scores.
        self.blocks = [(rows, Levels(u[rows])) for rows in parts]
        self.mean = mean_correlation(pattern)
        common = common_variance(pattern)[0]
        self.least = (1 - FLOOR) * (1 - (1 - self.mean) / max(1 - common, 1e-9))
        self.least = min(max(self.least, FLOOR - 1), 1 - 2 * FLOOR)
        rho = Parameter("rho", self.least, 1 - FLOOR, BELOW_ONE)
        self.space = Space((*law_type.shape_parameters(), rho), None)

    def stretch(self, rho: float) -> float:
        """Return the factor on one minus the pattern that gives this mean."""
        return (1 - rho / (1 - FLOOR)) / max(1 - self.mean, 1e-12)

    def corr(self, rho: float) -> FloatArray:
        """Return the matrix with this mean correlation."""
        return floored(1 - self.stretch(rho) * (1 - self.pattern))

    def added(self, theta: FloatArray) -> FloatArray:
        """Return what each row's term has beside its log density, which is nothing."""
        return np.zeros(len(self.u))

    def values(self, theta: FloatArray) -> FloatArray:
        """Return each row's term."""
        log_density = observed_log_pdf(
            self.law_type(theta[:-1]), self.u, self.corr(theta[-1])
        )
        return log_density + self.added(theta)

    def terms_and_gradients(self, point: FloatArray) -> FloatArray:
        """Return each row's log density and its gradient, (n_rows, 1 + n_params)."""
        tell("tails")
        theta = self.space.theta(point)
        law = self.law_type(theta[:-1])
        corr = self.corr(theta[-1])
        whitening, _ = whitener(corr)
        terms = np.empty((len(self.u), 1 + len(theta)))
        # The matrix moves in the direction (1 - FLOOR) 11' + FLOOR I - corr.
        precision = (whitening.sum(axis=0) ** 2).sum()
        offset = (1 - FLOOR) * precision + FLOOR * (whitening**2).sum() - len(corr)
        for rows, scores in self.blocks:
            part = observed_derivatives(law, scores, corr)
            quadratic = (1 - FLOOR) * part.squared_sum + FLOOR * part.squared_norm
            by_rho = quadratic - part.distance - offset
            by_rho /= 2 * max(1 - FLOOR - theta[-1], 1e-9)
            terms[rows] = np.column_stack([part.log_density, part.by_shape, by_rho])
        return np.column_stack([terms[:, 0], terms[:, 1:] @ self.space.jacobian(theta)])

    def surrogates(self) -> Sequence[Surrogate]:
        """Return the likelihood of a few rows, evenly spread from low to high."""
        size = max(_SURROGATE_SCORES // len(self.pattern), _SURROGATE_ROWS)
        if len(self.u) < 2 * size:
            return []
        order = symmetric_order(self.u)
        total = self.weights.sum()
        marks = (np.arange(size) + 0.5) * (total / size)
        rows = order[self.weights[order].cumsum().searchsorted(marks)]
        subsample = AveragePairLikelihood(
            self.law_type, self.pattern, self.u[rows], np.full(size, total / size)
        )
        return [Surrogate(subsample.within(self.space), 2 * total / np.sqrt(size))]

    def _by_scores(self, point: FloatArray) -> FloatArray:
        """Return the log density's derivatives in the scores, (n_rows, n_columns)."""
        theta = self.space.theta(point)
        u = self.u
        law = self.law_type(theta[:-1])
        step = _STEP * u * (1 - u)
        above = observed_margin(law, inside(u + step))[1]
        rise = above - observed_margin(law, inside(u - step))[1]
        by_x = observed_derivatives(law, Levels(u), self.corr(theta[-1])).by_x
        return by_x * np.exp(-observed_margin(law, u)[1]) - rise / (2 * step)

    def rank_effects(self, point: FloatArray) -> FloatArray:
        """Return what each row adds to the gradient by moving the others' ranks."""
        mixed = np.empty((len(point), *self.u.shape))
        for k, step in enumerate(10 * _STEP * np.eye(len(point))):
            ahead = np.minimum(point + step, self.space.upper)
            behind = np.maximum(point - step, self.space.lower)
            rise = self._by_scores(ahead) - self._by_scores(behind)
            mixed[k] = rise / (ahead[k] - behind[k])
        if has_gaps(self.u):
            return _rank_effects_with_gaps(mixed, self.u, self.weights)
        return _linear_rank_effects(mixed, self.u, self.weights)


def _linear_rank_effects(
    slopes: FloatArray, u: FloatArray, weights: FloatArray
) -> FloatArray:
    """Return the rank effects of terms with these slopes, (k, n_rows, n_columns)."""
    return rank_effects(
        lambda moved: np.einsum("kij,ij->ik", slopes, moved - u), u, weights
    )


def _rank_effects_with_gaps(
    slopes: FloatArray, u: FloatArray, weights: FloatArray
) -> FloatArray:
    """Return `_linear_rank_effects`, where each column is ranked among its own rows."""
    effects = np.zeros((len(u), len(slopes)))
    for j, column in enumerate(u.T):
        rows = ~np.isnan(column)
        if weights[rows].any():
            own = _linear_rank_effects(
                slopes[:, rows, j, None], column[rows, None], weights[rows]
            )
            effects[rows] += own - np.average(own, axis=0, weights=weights[rows])
    return effects
