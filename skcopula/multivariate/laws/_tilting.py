"""Normal vectors in a box, by the minimax tilting of Botev (JRSS B 79, 2017).

Coordinates are drawn one after another, each from a shifted normal law that is cut to
its range. The shifts make the largest importance weight as small as it can be.
"""

import numpy as np
from scipy import special

from skcopula._kernels.distributions import student
from skcopula._typing import FloatArray

# Below this width, a density hardly bends across a range.
_NARROW = 1e-5
_FAR = 1e7
_BOLD_STEPS = 30


def _lower_side(low: FloatArray, high: FloatArray) -> tuple[FloatArray, ...]:
    """Return signs, and ranges mirrored by them to the side where cdfs have digits."""
    low = low.clip(-_FAR, _FAR - 1)
    high = high.clip(1 - _FAR, _FAR)
    sign = np.where(low + high > 0, -1.0, 1.0)
    return (
        sign,
        np.minimum(sign * low, sign * high),
        np.maximum(sign * low, sign * high),
    )


def log_chance(low: FloatArray, high: FloatArray) -> FloatArray:
    """Return the log chance that a standard normal variable lies in a range."""
    _, low, high = _lower_side(low, high)
    top = special.log_ndtr(high)
    middle = (low + high) / 2
    wide = top + np.log(np.maximum(-np.expm1(special.log_ndtr(low) - top), 1e-300))
    narrow = student.log_pdf(middle, np.inf) + np.log(np.maximum(high - low, 1e-300))
    return np.where((high - low) * (1 - middle) < _NARROW, narrow, wide)


def truncated(low: FloatArray, high: FloatArray, levels: FloatArray) -> FloatArray:
    """Turn uniform draws into those of a standard normal variable in a range."""
    sign, low, high = _lower_side(low, high)
    top = special.log_ndtr(high)
    z = special.ndtri_exp(
        top + np.log1p(levels * np.expm1(special.log_ndtr(low) - top))
    )
    return sign * np.clip(z, low, high)


def _moments(low: FloatArray, high: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return that variable's mean and variance."""
    sign, low, high = _lower_side(low, high)
    width = np.maximum(high - low, _NARROW)
    # The chance and the lower end's density, both over the density at the upper end.
    fall = np.exp(width * (high - width / 2))
    mills = [
        special.erfcx(np.maximum(-z, -30) / np.sqrt(2)) for z in (high - width, high)
    ]
    chance = np.maximum(np.sqrt(np.pi / 2) * (mills[1] - fall * mills[0]), 1e-300)
    mean = np.clip((fall - 1) / chance, low, high)
    variance = 1 + (low * fall - high) / chance - mean**2
    return sign * mean, np.clip(variance, 1e-12, np.minimum(width**2 / 12 + 1e-12, 1))


class Box:
    """A centred normal law, for boxes that are given by a row of each of their ends."""

    def __init__(self, covariance: FloatArray):
        root = np.linalg.cholesky(covariance)
        self.scales = np.diag(root)
        self.links = np.tril(root / self.scales[:, None], -1)

    def tilts(self, low: FloatArray, high: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return each box's shifts, and the largest log weight that they can give."""
        low, high, identity = (
            low / self.scales,
            high / self.scales,
            np.eye(low.shape[1]),
        )
        coupling = (identity + self.links) @ (identity + self.links).T - identity
        # Newton's method finds how far the saddle point moves each range. Its first
        # steps find which ranges bind. A later one that does not help is halved.
        moves, steps, means = np.zeros((3, *low.shape))
        misses = np.full(len(low), np.inf)
        rows = np.arange(len(low))
        for count in range(200 if low.size else 0):
            trial = moves[rows] + steps[rows]
            mean, variance = _moments(low[rows] - trial, high[rows] - trial)
            residual = mean @ coupling - trial
            miss = np.linalg.norm(residual, axis=1)
            better = (miss < misses[rows]) | (count < _BOLD_STEPS)
            steps[rows] /= 2
            taken = rows[better]
            moves[taken], means[taken] = trial[better], mean[better]
            misses[taken] = miss[better]
            jacobian = identity + coupling * (1 - variance[better, None, :])
            steps[taken] = np.linalg.solve(jacobian, residual[better, :, None])[..., 0]
            if not len(rows := rows[np.abs(steps[rows]).max(axis=1) > 1e-5]):
                break
        tilts = means @ self.links
        weights = log_chance(low - moves, high - moves) - tilts * (tilts / 2 + means)
        return tilts, weights.sum(axis=1)

    def draw(
        self,
        low: FloatArray,
        high: FloatArray,
        tilts: FloatArray,
        rng: np.random.Generator,
    ) -> tuple[FloatArray, FloatArray]:
        """Return a draw in each box, and its log importance weight."""
        noise = np.empty(low.shape, order="F")
        weights = np.zeros(len(low))
        for k, (scale, tilt) in enumerate(zip(self.scales, tilts.T, strict=True)):
            move = noise[:, :k] @ self.links[k, :k] + tilt
            ends = low[:, k] / scale - move, high[:, k] / scale - move
            noise[:, k] = tilt + truncated(*ends, rng.random(len(low)))
            weights += log_chance(*ends) + tilt * (tilt / 2 - noise[:, k])
        return (noise + noise @ self.links.T) * self.scales, weights
