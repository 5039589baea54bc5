"""The density by the paper's own rule, in NumPy: 10,000 equal steps in F_R(r)."""

import numpy as np
from scipy import special

STEPS = 10_000


def margin(x, delta_l, delta_u):
    """Return the cdf and the density of R + W. Neither delta may be 1/2."""
    own, other = np.where(x <= 0, [[delta_l], [delta_u]], [[delta_u], [delta_l]])
    scales = np.stack([own, 1 - own])
    terms = scales**3 / ((2 * scales - 1) * (scales + other) * (scales + 1 - other))
    terms *= np.exp(-np.abs(x) / scales)
    return np.where(x <= 0, terms.sum(0), 1 - terms.sum(0)), (terms / scales).sum(0)


def log_pdf(u, delta_l, delta_u, rho):
    x = np.zeros(u.size)
    for step in 32 * 0.5 ** np.arange(50):
        x += np.where(margin(x, delta_l, delta_u)[0] < u.ravel(), step, -step)
    margins = margin(x, delta_l, delta_u)[1].reshape(-1, 2)

    p, split = (np.arange(STEPS) + 0.5) / STEPS, delta_l / (delta_l + delta_u)
    r = np.where(
        p < split, delta_l * np.log(p / split), -delta_u * np.log((1 - p) / (1 - split))
    )
    below, above, joint = 1 - delta_l, 1 - delta_u, []
    for point in x.reshape(-1, 2, 1):
        w = point - r
        scale = np.where(w <= 0, below, above)
        density = np.exp(-np.abs(w) / scale) / (below + above)
        z1, z2 = -np.sign(w) * special.ndtri(density * scale)
        exponent = rho * (2 * z1 * z2 - rho * (z1 * z1 + z2 * z2)) / (2 * (1 - rho**2))
        joint.append(np.mean(np.exp(exponent) * density[0] * density[1]))
    return np.log(np.array(joint) / np.sqrt(1 - rho**2) / margins.prod(axis=1))
