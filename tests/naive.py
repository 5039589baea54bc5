"""Slow twins of the fast code, written straight from the formulas with SciPy."""

import itertools

import numpy as np
from scipy import optimize, special, stats


def laplace_log_pdf(x, below, above):
    return np.where(x <= 0, x / below, -x / above) - np.log(below + above)


def _coefficient(a, other):
    return a**3 / ((2 * a - 1) * (a + other) * (a + 1 - other))


def margin_tail(x, delta_l, delta_u, density=False):
    """The probability beyond x, or the density, as two exponentials. Not for 1/2."""
    own, other = (delta_l, delta_u) if x <= 0 else (delta_u, delta_l)
    return sum(
        _coefficient(a, other) * np.exp(-abs(x) / a) / (a if density else 1)
        for a in (own, 1 - own)
    )


def margin_quantile(u, delta_l, delta_u):
    lower = u <= margin_tail(0.0, delta_l, delta_u)
    beyond, sign = (u, -1) if lower else (1 - u, 1)
    return sign * optimize.brentq(
        lambda t: np.log(margin_tail(sign * t, delta_l, delta_u) / beyond),
        1e-300,
        60,
        xtol=1e-15,
    )


def panel_rule(edges, order=8):
    x, w = special.roots_sh_legendre(order)
    widths = np.diff(edges)[:, None]
    return (edges[:-1, None] + widths * x).ravel(), (widths * w).ravel()


def asym_laplace(u1, u2, delta_l, delta_u, rho):
    """Return logpdf and log hfunc1, by thousands of panels crowded at the kinks."""
    x = [margin_quantile(u, delta_l, delta_u) for u in (u1, u2)]
    kinks = np.sort([0.0, *x])
    grade = np.geomspace(1e-7, 1, 400)
    edges = [kinks[0] - 80 * grade, kinks, kinks[-1] + 80 * grade]
    for a, b in itertools.pairwise(kinks):
        edges += [a + (b - a) * grade, b - (b - a) * grade, np.linspace(a, b, 3000)]
    r, weights = panel_rule(np.unique(np.concatenate(edges)))
    below, above = 1 - delta_l, 1 - delta_u

    def score(w):
        lower = np.minimum(w, 0) / below + np.log(below / (below + above))
        upper = -np.maximum(w, 0) / above + np.log(above / (below + above))
        return np.where(w <= 0, special.ndtri_exp(lower), -special.ndtri_exp(upper))

    z1, z2 = score(x[0] - r), score(x[1] - r)
    given = stats.norm(rho * z1, np.sqrt(1 - rho**2))
    log_c = given.logpdf(z2) - stats.norm.logpdf(z2)
    shared = laplace_log_pdf(r, delta_l, delta_u) + laplace_log_pdf(
        x[0] - r, below, above
    )
    second = laplace_log_pdf(x[1] - r, below, above)
    margins = [np.log(margin_tail(v, delta_l, delta_u, density=True)) for v in x]
    return (
        special.logsumexp(shared + log_c + second, b=weights) - sum(margins),
        special.logsumexp(shared + given.logcdf(z2), b=weights) - margins[0],
    )


def log_integral_to(log_function, stop):
    """Integrate exp(log_function(u)) from 0 to stop, in logit(u)."""
    end = special.logit(stop)
    offsets = np.union1d(
        np.geomspace(1e-5, 45, 60), np.linspace(0, 45 + max(end, 0), 500)
    )
    logits, weights = panel_rule(end - offsets[::-1], order=6)
    u = special.expit(logits)
    return special.logsumexp(log_function(u), b=weights * u * (1 - u))
