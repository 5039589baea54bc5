"""The likelihood of R + T, plus a proper score of how many columns are in a tail.

Let N be the number of a row's columns that are in one tail, and p[k] the model's chance
that N >= k. The row's ranked log score is the sum over k of log p[k] if N >= k, and of
log(1 - p[k]) if not. Both tails are scored, and divided by the tail's probability, so
that extreme days have as much say as ordinary ones. Like the likelihood, each term has
its highest mean under the true model, and so their sum does.

A row with gaps counts its observed columns, which are taken as a random choice of all.
"""

from functools import cached_property

import numpy as np
from scipy import special

from skcopula._kernels.distributions.counts import add_chances
from skcopula._kernels.numerics.lanes import padded_size
from skcopula._kernels.numerics.log_gradients import moments
from skcopula._typing import FloatArray, IntArray
from skcopula.core.gaps import has_a_pair
from skcopula.estimation import Totals
from skcopula.multivariate.laws import LaplaceT, Latent, Student
from skcopula.multivariate.matrix._average_pair import (
    FLOOR,
    AveragePairLikelihood,
    common_variance,
    pattern_of,
    symmetric_root,
)

_N_POINTS = 2**11
# T's scale and its common factor are drawn this much too widely, to reach rare counts.
_SPREAD = 1.8
_LEAST_CHANCE = 1e-12
_STEP = 1e-5


def _normal_points(n_dims: int) -> FloatArray:
    """Return evenly spread standard normal points, which are the same on every call."""
    from scipy.stats import qmc

    lattice = qmc.Sobol(n_dims, scramble=False).random(_N_POINTS)
    shift = np.random.default_rng(0).random(n_dims)
    return special.ndtri((lattice + shift) % 1)


class CountLaw:
    """The chances that at least 1, 2, ... columns of R + T are in one tail.

    At least k are below x if R is below x less the k-th smallest entry of T. So a
    chance is the mean of R's cdf over fixed draws of T, and is smooth in the
    parameters. A common normal factor leaves the order of T alone, so one sort serves.
    """

    def __init__(self, pattern: FloatArray, nu: float):
        self.nu = nu
        # One order of the columns for all, so that theirs does not matter.
        order = np.argsort(pattern.sum(axis=0).round(9), kind="stable")
        common = common_variance(pattern)[0]
        root = symmetric_root(pattern[np.ix_(order, order)] - common)
        self._own_variance = 1 - common
        points = _normal_points(2 + len(pattern))
        wide = _SPREAD * points[:, :2]
        log_weights = (points[:, :2] ** 2 - wide**2).sum(axis=1) / 2
        scales = np.exp(-Student(np.array([nu])).common_from_normal(wide[:, :1]))
        # Each point is used with both signs of the factor.
        self._weights = special.softmax(log_weights) / 2
        self._factor = scales[:, 0] * wide[:, 1]
        self._n_columns = len(pattern)
        self._own = np.zeros((_N_POINTS, padded_size(len(pattern))))
        self._own[:, : len(pattern)] = scales * np.sort(points[:, 2:] @ root)

    def chances(
        self, scale_l: float, scale_u: float, stretch: float, level: float
    ) -> FloatArray:
        """Return those of the lower and of the upper tail, (2, n_columns).

        One minus the pattern is scaled by ``stretch``.
        """
        law = LaplaceT(np.array([scale_l, scale_u, self.nu]))
        low, high = law.margin(np.array([level, 1 - level]))[0]
        lower = self._below(law, low, stretch)
        upper = self._below(law.reflected(), -high, stretch)
        chances = np.clip([lower, upper], _LEAST_CHANCE, 1 - _LEAST_CHANCE)
        # Their sum is the mean count, which is known.
        errors = chances.sum(axis=1) - level * self._n_columns
        shifts = errors / (chances * (1 - chances)).sum(axis=1)
        return special.expit(special.logit(chances) - shifts[:, None])

    def _below(self, law: LaplaceT, edge: float, stretch: float) -> FloatArray:
        """Return the chances that at least 1, 2, ... columns are below an edge."""
        loading = np.sqrt(max(1 - stretch * self._own_variance, 0.0))
        chances = np.zeros(self._own.shape[1])
        for sign in (1, -1):
            edges = edge - sign * loading * self._factor
            add_chances(
                *law.scales, self._weights, edges, np.sqrt(stretch), self._own, chances
            )
        return chances[: self._n_columns]


def _among_fewer(chances: FloatArray, sizes: IntArray) -> FloatArray:
    """Return the chances of each count or more, among so many columns taken at random.

    ``chances`` is (2, n_columns), and the result (2, n_sizes, n_columns). Once one of n
    columns is dropped, p[k] becomes (1 - k / n) p[k] + (k / n) p[k + 1].
    """
    n_columns = chances.shape[1]
    result = np.full((2, len(sizes), n_columns), _LEAST_CHANCE)
    for size in range(n_columns, max(sizes.min(), 1) - 1, -1):
        result[:, sizes == size, :size] = chances[:, None]
        shares = np.arange(1, size) / size
        chances = (1 - shares) * chances[:, :-1] + shares * chances[:, 1:]
    return result


class TailLikelihood(AveragePairLikelihood):
    """The average pair's likelihood, with the score of the counts added to each row.

    Counts say little about nu, and would trade it against the scales. So their law is
    that at the given ``nu``, and only the likelihood moves that parameter.
    """

    def __init__(
        self,
        pattern: FloatArray,
        u: FloatArray,
        weights: FloatArray,
        level: float,
        nu: float,
    ):
        super().__init__(LaplaceT, pattern, u, weights)
        self._level = level
        self._nu = nu
        #: Each row's counts in the lower and the upper tail, (2, n_rows).
        self._counts = np.array([u < level, 1 - u < level]).sum(axis=2) * has_a_pair(u)
        sizes = np.count_nonzero(~np.isnan(u), axis=1) * has_a_pair(u)
        #: The distinct numbers of observed columns, and the place of each row's.
        self._sizes, self._places = np.unique(sizes, return_inverse=True)

    @cached_property
    def _count_law(self) -> CountLaw:
        return CountLaw(self.pattern, self._nu)

    def _chances(self, theta: FloatArray, level: float) -> FloatArray:
        """Return the chances of each count or more, (2, n_sizes, n_columns)."""
        scale_l, scale_u, _, rho = theta
        stretch = (1 - FLOOR) * self.stretch(rho)
        chances = self._count_law.chances(scale_l, scale_u, stretch, level)
        return _among_fewer(chances, self._sizes)

    def _by_count(self, theta: FloatArray) -> FloatArray:
        """Return the score of each count from 0 up, (2, n_sizes, 1 + n_columns)."""
        chances = self._chances(theta, self._level)
        none = np.log1p(-chances).sum(axis=2, keepdims=True)
        gains = np.dstack([none, special.logit(chances)])
        return gains.cumsum(axis=2) / self._level

    def _slopes_by_count(self, point: FloatArray) -> FloatArray:
        """Return `_by_count` and then its gradient, along a new last axis."""
        theta = self.space.theta(point)
        scores = self._by_count(theta)
        table = np.zeros((*scores.shape, 1 + len(point)))
        table[..., 0] = scores
        for k, step in enumerate(np.diag(self.space.steps(point, _STEP))):
            if self.space.names[self.space.free[k]] != "nu":
                moved = self._by_count(self.space.theta(point + step))
                table[..., 1 + k] = (moved - scores) / step[k]
        return table

    def _of_rows(self, table: FloatArray) -> FloatArray:
        """Return each row's sum over both tails, from a table like `_by_count`."""
        lower, upper = self._counts
        return table[0, self._places, lower] + table[1, self._places, upper]

    def added(self, theta: FloatArray) -> FloatArray:
        return self._of_rows(self._by_count(theta))

    def terms_and_gradients(self, point: FloatArray) -> FloatArray:
        added = self._of_rows(self._slopes_by_count(point))
        return super().terms_and_gradients(point) + added

    def totals(self, point: FloatArray) -> Totals:
        plain = Totals(*moments(super().terms_and_gradients(point), self.weights))
        added = self._of_rows(self._slopes_by_count(point))
        tails = Totals(*moments(added, self.weights))
        # The score's weight is squared in its outer products, but not in its curvature.
        information = plain.information + self._level * tails.information
        gradient = plain.gradient + tails.gradient
        return Totals(plain.value + tails.value, gradient, information)

    def rank_effects(self, point: FloatArray) -> FloatArray:
        # A row with many columns in a tail moves its edge out for all the others.
        theta = self.space.theta(point)
        step = 0.01 * self._level
        wider = self._chances(theta, self._level + step)
        narrower = self._chances(theta, self._level - step)
        gains = np.diff(self._slopes_by_count(point)[..., 1:], axis=2)
        totals = np.bincount(self._places, self.weights)
        shares = totals / totals.sum()
        rise = (wider - narrower) * shares[:, None]
        by_level = np.einsum("tsk,tskp->tp", rise, gains) / (2 * step)
        mean_size = shares @ self._sizes
        expected = self._level * (self._sizes / mean_size)[self._places, None]
        excess = self._counts.T / mean_size - expected
        return super().rank_effects(point) - excess @ by_level


def objective_of(
    law: Latent,
    corr: FloatArray,
    u: FloatArray,
    weights: FloatArray,
    tail_level: float | None,
) -> AveragePairLikelihood:
    """Return what a fit maximises in the average pair, around a law and its matrix."""
    if tail_level is None:
        return AveragePairLikelihood(type(law), pattern_of(corr), u, weights)
    assert isinstance(law, LaplaceT)
    return TailLikelihood(pattern_of(corr), u, weights, tail_level, law.nu)
