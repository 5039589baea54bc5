"""The weighted log-likelihood of any family of pairs, censored or not."""

import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from skcopula._typing import FloatArray, IntArray
from skcopula.estimation import Law, Objective, Space, Surrogate, rank_effects
from skcopula.families.likelihood._censoring import Regions
from skcopula.families.likelihood._contributions import Contributions
from skcopula.families.likelihood._sample import Sample, classified, condensed

# Rows are evaluated this many at a time, which keeps a large sample in the cache.
_CHUNK = 16_384
# The sizes of the condensed samples after the smallest.
_SECOND = 3200
_GROWTH = 16
# One this large loses so little that the smaller ones can be made from it.
_LOSSLESS = 50_000
_NORMAL_GRID = np.linspace(-4.5, 4.5, 300)

#: From scores, parameters, the places of the free ones and a factor for each of those,
#: to the rows of `Objective.quadratics` in the parameters over their factors.
Curvatures = Callable[[FloatArray, FloatArray, IntArray, FloatArray], FloatArray]


class Likelihood(NamedTuple):
    """A family's likelihood under one censoring, ready for any sample."""

    law: Callable[[FloatArray], Law]
    #: The same with analytic gradients along the columns of a matrix, or None.
    law_with_gradient: Callable[[FloatArray, FloatArray], Law] | None
    space: Space
    regions: Regions | None
    exchangeable: bool
    #: About how many points the smallest condensed sample has.
    condensed_size: int
    curvatures: Curvatures | None

    def on(self, sample: Sample) -> "Surface":
        """Return the likelihood of one sample."""
        return Surface(self, sample)


class Surface(Objective):
    """The log-likelihood of one sample, as a function of the parameters."""

    def __init__(self, likelihood: Likelihood, sample: Sample):
        self._likelihood = likelihood
        self._sample = sample
        self.space = likelihood.space
        self.weights = sample.weights
        self._chunks = [
            Contributions(
                likelihood.regions,
                sample.u[i : i + _CHUNK],
                sample.kinds[i : i + _CHUNK],
                likelihood.exchangeable,
            )
            for i in range(0, len(sample.u), _CHUNK)
        ]

    def values(self, theta: FloatArray) -> FloatArray:
        """Return each row's unweighted log contribution."""
        return self._evaluate(self._likelihood.law(theta))[:, 0]

    def terms_and_gradients(self, point: FloatArray) -> FloatArray:
        """Return each row's log contribution, then its gradient in the `Space`."""
        analytic = self._likelihood.law_with_gradient
        if analytic is None or not len(point):
            return super().terms_and_gradients(point)
        theta = self.space.theta(point)
        return self._evaluate(analytic(theta, self.space.jacobian(theta)))

    def quadratics(self, point: FloatArray) -> FloatArray:
        """Return each row's term, its gradient, and minus its Hessian, flattened.

        The shape is (n_rows, 1 + n_free + n_free**2).
        """
        analytic = self._likelihood.curvatures
        if analytic is None:
            return super().quadratics(point)
        theta = self.space.theta(point)
        size = len(point)
        slopes, growths = self.space.stretches(theta)
        u = np.ascontiguousarray(self._sample.u)
        table = analytic(u, theta, self.space.free, slopes)
        # The chain rule adds a term to the Hessian's diagonal.
        table[:, 1 + size :: 1 + size] -= table[:, 1 : 1 + size] * growths
        return table

    def surrogates(self) -> list[Surrogate]:
        """Return the likelihoods of condensed samples, the smallest first."""
        likelihood = self._likelihood._replace(space=self.space)
        source = self._sample._replace(weights=self.weights)
        sizes = [likelihood.condensed_size, *(_SECOND * _GROWTH**k for k in range(7))]
        sizes = [size for size in sizes if 2 * size < len(source.u)]
        if likelihood.regions is not None:
            sizes = sizes or [likelihood.condensed_size]
        found = []
        for size in reversed(sizes):
            sample = condensed(source, size, likelihood.exchangeable)
            error = 3 + self.weights.sum() / size
            found.append(Surrogate(likelihood.on(sample), error))
            source = sample if size >= _LOSSLESS else source
        return found[::-1]

    def rank_effects(self, point: FloatArray) -> FloatArray:
        """Return what each row adds to the gradient by moving the others' ranks."""
        likelihood = self._likelihood._replace(space=self.space)
        return censored_rank_effects(
            lambda moved: likelihood.on(moved).terms_and_gradients(point)[:, 1:],
            self._sample._replace(weights=self.weights),
            likelihood.law(self.space.theta(point)),
            likelihood.regions,
        )

    def _evaluate(self, law: Law) -> FloatArray:
        """Return all rows' terms under a law, of shape (n_rows, 1 + n_derivatives)."""
        parts = [chunk(law) for chunk in self._chunks]
        return parts[0] if len(parts) == 1 else np.concatenate(parts)


def censored_rank_effects(
    terms_of: Callable[[Sample], FloatArray],
    sample: Sample,
    law: Law,
    regions: Regions | None,
) -> FloatArray:
    """Return `rank_effects`, with the jump where a rank crosses a censoring level.

    ``terms_of`` gives an array of shape (n_rows, n_terms) for any sample, such as the
    rows' gradients. The result has that shape too.
    """
    effects = rank_effects(
        lambda u: terms_of(sample._replace(u=u)), sample.u, sample.weights
    )
    if regions is not None:
        for axis, level in itertools.product((0, 1), regions.cuts):
            jump = _mean_jump(terms_of, law, regions, axis, level)
            effects += np.outer(sample.u[:, axis] <= level, jump)
    return effects


def _mean_jump(
    terms_of: Callable[[Sample], FloatArray],
    law: Law,
    regions: Regions,
    axis: int,
    level: float,
) -> FloatArray:
    """Return the mean jump of the terms as the column ``axis`` passes a level.

    The mean, of shape (n_terms,), is over the law of the other column at that level.
    """
    u = np.tile(special.ndtr(_NORMAL_GRID)[:, None], 2)
    u[:, axis] = level
    weights = special.softmax(law.log_pdf(u) - _NORMAL_GRID**2 / 2)
    nudge = 1e-12 * np.eye(2)[axis]
    after = terms_of(classified(u + nudge, weights, regions))
    before = terms_of(classified(u - nudge, weights, regions))
    return weights @ (after - before)
