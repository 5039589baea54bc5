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
_UNDAMPED_STEPS = 30


def _lower_side(low: FloatArray, high: FloatArray) -> tuple[FloatArray, ...]:
    """Return signs, and ranges mirrored by them to the side where cdfs have digits."""
    low = low.clip(-_FAR, _FAR - 1)
    high = high.clip(1 - _FAR, _FAR)
    sign = np.where(low + high > 0, -1.0, 1.0)
    ends = sign * low, sign * high
    return sign, np.minimum(*ends), np.maximum(*ends)


def log_chance(low: FloatArray, high: FloatArray) -> FloatArray:
    """Return the log chance that a standard normal variable lies in a range."""
    _, low, high = _lower_side(low, high)
    top = special.log_ndtr(high)
    middle = (low + high) / 2
    wide = top + np.log(np.maximum(-np.expm1(special.log_ndtr(low) - top), 1e-300))
    narrow = student.log_pdf(middle, np.inf) + np.log(np.maximum(high - low, 1e-300))
    return np.where((high - low) * (1 - middle) < _NARROW, narrow, wide)


def truncated(low: FloatArray, high: FloatArray, uniforms: FloatArray) -> FloatArray:
    """Turn uniform draws into those of a standard normal variable in a range.

    This is no quantile function: 0 goes to the end that is nearer to zero.
    """
    sign, low, high = _lower_side(low, high)
    top = special.log_ndtr(high)
    z = special.ndtri_exp(
        top + np.log1p(uniforms * np.expm1(special.log_ndtr(low) - top))
    )
    return sign * np.clip(z, low, high)


def _moments(low: FloatArray, high: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the mean and variance of a standard normal variable in a range."""
    sign, low, high = _lower_side(low, high)
    width = np.maximum(high - low, _NARROW)
    # The chance and the lower end's density, both over the density at the upper end.
    density_ratio = np.exp(width * (high - width / 2))
    mills = [
        special.erfcx(np.maximum(-z, -30) / np.sqrt(2)) for z in (high - width, high)
    ]
    chance = np.maximum(
        np.sqrt(np.pi / 2) * (mills[1] - density_ratio * mills[0]), 1e-300
    )
    mean = np.clip((density_ratio - 1) / chance, low, high)
    variance = 1 + (low * density_ratio - high) / chance - mean**2
    return sign * mean, np.clip(variance, 1e-12, np.minimum(width**2 / 12 + 1e-12, 1))


class Box:
    """A centred normal law, cut to boxes whose ends each have shape (n_boxes, n_dims).

    With L the Cholesky factor of the covariance, ``scales`` is its diagonal, and
    ``lower_factor`` is what lies below that once each row is divided by its scale.
    """

    def __init__(self, covariance: FloatArray):
        root = np.linalg.cholesky(covariance)
        self.scales = np.diag(root)
        self.lower_factor = np.tril(root / self.scales[:, None], -1)

    def tilts(self, low: FloatArray, high: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return each box's shifts, and the largest log weight that they can give."""
        low = low / self.scales
        high = high / self.scales
        identity = np.eye(low.shape[1])
        coupling = (identity + self.lower_factor) @ (identity + self.lower_factor).T
        coupling -= identity
        # In Botev's terms, the tilts are mu, the means x - mu, and the offsets Lx + mu.
        # Newton's method finds how far the saddle point moves each range. Its first
        # steps find which ranges bind. A later one that does not help is halved.
        offsets, steps, means = np.zeros((3, *low.shape))
        residual_norms = np.full(len(low), np.inf)
        rows = np.arange(len(low))
        for count in range(200 if low.size else 0):
            trial = offsets[rows] + steps[rows]
            mean, variance = _moments(low[rows] - trial, high[rows] - trial)
            residual = mean @ coupling - trial
            norm = np.linalg.norm(residual, axis=1)
            better = (norm < residual_norms[rows]) | (count < _UNDAMPED_STEPS)
            steps[rows] /= 2
            taken = rows[better]
            offsets[taken] = trial[better]
            means[taken] = mean[better]
            residual_norms[taken] = norm[better]
            jacobian = identity + coupling * (1 - variance[better, None, :])
            steps[taken] = np.linalg.solve(jacobian, residual[better, :, None])[..., 0]
            rows = rows[np.abs(steps[rows]).max(axis=1) > 1e-5]
            if not len(rows):
                break
        tilts = means @ self.lower_factor
        log_chances = log_chance(low - offsets, high - offsets)
        return tilts, (log_chances - tilts * (tilts / 2 + means)).sum(axis=1)

    def draw(
        self,
        low: FloatArray,
        high: FloatArray,
        tilts: FloatArray,
        rng: np.random.Generator,
    ) -> tuple[FloatArray, FloatArray]:
        """Return a draw in each box, and its log importance weight."""
        noise = np.empty(low.shape, order="F")
        log_weights = np.zeros(len(low))
        for k, (scale, tilt) in enumerate(zip(self.scales, tilts.T, strict=True)):
            offset = noise[:, :k] @ self.lower_factor[k, :k] + tilt
            ends = low[:, k] / scale - offset, high[:, k] / scale - offset
            noise[:, k] = tilt + truncated(*ends, rng.random(len(low)))
            log_weights += log_chance(*ends) + tilt * (tilt / 2 - noise[:, k])
        return (noise + noise @ self.lower_factor.T) * self.scales, log_weights
