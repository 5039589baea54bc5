"""The chance that at least k columns are all below a level, by importance sampling.

Every draw has one column forced below the level, and counts once over the number that
are (Owen, Maximov and Chertkov, 2019). The common term and the normal coordinates are
shifted toward the event, by amounts that the cross-entropy method finds. The seed is
fixed, so the result is the same on every call.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import special

from skcopula._typing import FloatArray, IntArray
from skcopula.core import warn
from skcopula.core.conditions import Conditions
from skcopula.multivariate.laws._conditional import Proposal
from skcopula.multivariate.laws._latent import Latent

_BATCH = 2**14
_PILOT = 2**12
# Draws stop at this relative standard error, or after so many scores.
_PRECISION = 2e-3
_MOST_SCORES = 2e7
_POOR_PRECISION = 0.05


class _Tilt(NamedTuple):
    """The law of the common terms' normal scores, and the shift of the sum of Z."""

    mean: FloatArray  #: (n_common,)
    spread: FloatArray  #: (n_common,)
    shift: float  #: in standard deviations of that sum


class _ForcedSampler:
    """Draws in which at least one column is below the level."""

    def __init__(self, law: Latent, corr: FloatArray, level: float):
        # One order of the columns for all, so that theirs does not matter.
        order = np.argsort(corr.sum(axis=0).round(9), kind="stable")
        self.law = law
        self.corr = corr[np.ix_(order, order)]
        self.x = law.margin(np.array([level]))[0]
        self.root = np.linalg.cholesky(self.corr)
        self.sum_deviation = np.sqrt(corr.sum())
        self.loadings = self.corr.sum(axis=0) / self.sum_deviation

    def draw(
        self, tilt: _Tilt, size: int, rng: np.random.Generator
    ) -> tuple[IntArray, FloatArray, FloatArray, FloatArray]:
        """Return four arrays, with a row for each draw.

        They are the count of columns below the level, the log weight, the common terms'
        normal scores, and the standardised sum of Z.
        """
        rows = np.arange(size)
        # A Latin hypercube.
        strata = [rows, *(rng.permutation(size) for _ in tilt.mean[1:])]
        noise = special.ndtri((strata + rng.random((len(strata), size))) / size).T
        eta = tilt.mean + tilt.spread * noise
        cuts = self.law.to_normal(self.x, self.law.common_from_normal(eta))
        limits = cuts - tilt.shift * self.loadings
        forced = rng.integers(len(self.corr), size=size)
        log_chance = special.log_ndtr(limits[rows, forced])
        below = special.ndtri_exp(log_chance - rng.standard_exponential(size))
        z = rng.standard_normal(limits.shape) @ self.root.T
        z += (below - z[rows, forced])[:, None] * self.corr[forced]
        passed = z <= limits
        passed[rows, forced] = True
        # A column is forced with equal chances, so this is the draws' density ratio.
        ratios = np.where(passed, log_chance[:, None], np.inf)
        if tilt.shift:
            ratios[passed] = special.log_ndtr(limits[passed])
        least = ratios.min(axis=1)
        log_weights = least - np.log(np.exp(least[:, None] - ratios).mean(axis=1))
        z_sum = z.sum(axis=1) / self.sum_deviation + tilt.shift
        log_weights += tilt.shift * (tilt.shift / 2 - z_sum)
        log_weights += ((noise**2 - eta**2) / 2 + np.log(tilt.spread)).sum(axis=1)
        return passed.sum(axis=1), log_weights, eta, z_sum

    def tilt(self, k: int, rng: np.random.Generator) -> _Tilt:
        """Return a tilt for at least k columns, by way of ever larger counts."""
        tilt = _Tilt(np.zeros(self.law.n_common), np.full(self.law.n_common, 3.0), 0.0)
        count = 1
        settled = 0
        for _ in range(40):
            counts, log_weights, eta, z_sum = self.draw(tilt, _PILOT, rng)
            hits = counts >= count
            if hits.any():
                shares = special.softmax(log_weights[hits])
                mean = shares @ eta[hits]
                spread = np.maximum(
                    1.2 * np.sqrt(shares @ (eta[hits] - mean) ** 2), 1.0
                )
                # Forcing a column already moves the sum some of the way.
                moved = shares @ z_sum[hits] - z_sum.mean()
                shift = min(tilt.shift + moved, 0.0) if count > 1 else 0.0
                tilt = _Tilt(mean, spread, shift)
            if count == k:
                settled += 1
            if settled == 3:
                break
            count = min(max(int(np.quantile(counts, 0.9)), count + 1), k)
        return tilt

    def log_weights(
        self, tilt: _Tilt, k: int, size: int, rng: np.random.Generator
    ) -> FloatArray:
        """Return log weights whose mean is the chance of at least k columns."""
        counts, log_weights, _, _ = self.draw(tilt, size, rng)
        return np.where(counts >= k, log_weights, -np.inf)


def _mean_weight(draw: Callable[[], FloatArray], width: int) -> tuple[float, float]:
    """Return the mean weight and its relative standard error.

    ``draw`` gives a batch of log weights, each at the cost of ``width`` scores.
    """
    log_sums = np.full(2, -np.inf)
    count = 0
    error = np.inf
    while error > _PRECISION and count * max(width, 20) < _MOST_SCORES:
        log_weights = draw()
        count += len(log_weights)
        log_weights = log_weights[log_weights > -np.inf]
        if log_weights.size:
            both = special.logsumexp([log_weights, 2 * log_weights], axis=1)
            log_sums = np.logaddexp(log_sums, both)
            error = np.sqrt(max(np.exp(log_sums[1] - 2 * log_sums[0]) - 1 / count, 0))
    return float(np.exp(log_sums[0]) / count), float(error)


def at_least(law: Latent, corr: FloatArray, level: float, k: int) -> float:
    """Return the chance that at least k scores are at most this level."""
    width = len(corr)
    rng = np.random.default_rng(0)
    if width == 2:
        both = float(law.pair_at(corr[0, 1]).joint_exceedance(level, tail="lower"))
        return both if k == 2 else 2 * level - both
    if k == width:
        box = Proposal(law, corr, Conditions(np.zeros(width), np.full(width, level)))
        chance, error = _mean_weight(lambda: box.draw(_BATCH, rng)[1], 8 * width)
    else:
        forced = _ForcedSampler(law, corr, level)
        draw = partial(forced.log_weights, forced.tilt(k, rng), k, _BATCH, rng)
        chance, error = _mean_weight(draw, width)
    if error > _POOR_PRECISION:
        warn(
            f"The chance that {k} columns pass together is too small to simulate well: "
            f"{chance:.1g} gives at best its order. Ask for fewer, or a milder level."
        )
    return min(chance, width * level / k, 1.0)
