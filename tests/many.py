"""Models of many columns, and plain twins of their formulas."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special, stats

import skcopula as sk
from skcopula.families import LaplaceTCopula

SHAPES = {
    "asym-laplace": {"delta_l": 0.65, "delta_u": 0.35},
    "student-t": {"nu": 5.0},
    "gaussian": {},
    "laplace-t": {"scale_l": 0.8, "scale_u": 0.3, "nu": 6.0},
}
PAIRS = {
    "asym-laplace": sk.AsymLaplaceCopula,
    "student-t": sk.StudentTCopula,
    "gaussian": sk.GaussianCopula,
    "laplace-t": LaplaceTCopula,
}
each_family = pytest.mark.parametrize("family", SHAPES)


def factor_matrix(d, seed=0):
    """Correlations of both signs, with named columns."""
    loadings = np.random.default_rng(seed).normal([0.5, 0], [0.3, 0.6], (d, 2))
    matrix = loadings @ loadings.T + 0.6 * np.eye(d)
    roots, names = np.sqrt(np.diag(matrix)), [f"a{k}" for k in range(d)]
    return pd.DataFrame(matrix / np.outer(roots, roots), names, names)


def truth(family, d=4):
    return sk.MultivariateCopula.from_params(
        family, corr=factor_matrix(d), **SHAPES[family]
    )


def scores(model, n, seed=0):
    """Ranks of a sample, with names and dates."""
    table = pd.DataFrame(model.sample(n, seed), pd.date_range("2020", periods=n))
    table.columns = [f"a{k}" for k in table]
    return table.rank() / (n + 1)


def with_gaps(table, share=0.15, seed=0):
    """Remove cells at random, all of row 3, and all but one of row 5."""
    missing = np.random.default_rng(seed).random(table.shape) < share
    missing[3] = True
    missing[5] = np.arange(table.shape[1]) != 1
    return table.mask(missing)


def sub_model_log_density(family, corr, row):
    """One row's log density under the model of its observed columns alone."""
    seen = ~np.isnan(row)
    if seen.sum() < 2:
        return 0.0
    part = np.asarray(corr)[np.ix_(seen, seen)]
    model = sk.MultivariateCopula.from_params(family, corr=part, **SHAPES[family])
    return model.score_samples([row[seen]]).item()


def _log_laplace(w, below, above):
    return np.minimum(w / below, -w / above) - np.log(below + above)


def _tail(t, own, other):
    """P(X <= -t) and the density there, as a sum of two exponentials."""
    a = np.array([own, 1 - own])
    terms = a**3 / ((2 * a - 1) * (a + other) * (a + 1 - other)) * np.exp(-t / a)
    return terms.sum(), (terms / a).sum()


def _margin(u, lower, upper):
    below = u < _tail(0, lower, upper)[0]
    sides, level = ((lower, upper), u) if below else ((upper, lower), 1 - u)
    t = optimize.brentq(lambda t: _tail(t, *sides)[0] / level - 1, 0, 200, xtol=1e-14)
    return -t if below else t, np.log(_tail(t, *sides)[1])


def laplace_twin(u, corr, lower, upper):
    """One row's log density and E[zz'], by thousands of nodes."""
    x, log_margins = np.transpose([_margin(value, lower, upper) for value in u])
    kinks, steps = np.r_[x, 0.0], np.geomspace(1e-5, 1e4, 30)
    edges = np.unique(kinks[:, None] + np.r_[-steps, 0, steps])
    nodes, weights = special.roots_legendre(8)
    for _ in range(3):
        half = np.diff(edges)[:, None] / 2
        r = (edges[:-1, None] + half * (1 + nodes)).ravel()
        own = _log_laplace(w := x - r[:, None], 1 - lower, 1 - upper)
        log_tail = own + np.log(np.where(w < 0, 1 - lower, 1 - upper))
        z = -np.sign(w) * special.ndtri_exp(log_tail)
        logs = (
            stats.multivariate_normal(cov=corr).logpdf(z)
            + np.log(half * weights).ravel()
        )
        logs += (own + z * z / 2).sum(axis=1) + _log_laplace(r, lower, upper)
        # The next round adds panels around all that matters.
        near = np.flatnonzero(logs > logs.max() - 30)
        span = r[max(near[0] - 8, 0)], r[min(near[-1] + 8, len(r) - 1)]
        edges = np.union1d(edges, np.linspace(*span, 150))
    total = special.logsumexp(logs) + len(u) * np.log(2 * np.pi) / 2
    return total - log_margins.sum(), (z.T * special.softmax(logs)) @ z


def elliptical_twin(u, corr, nu=None):
    """Log densities by SciPy."""
    margin = stats.norm() if nu is None else stats.t(nu)
    joint = (
        stats.multivariate_normal(cov=corr)
        if nu is None
        else stats.multivariate_t(shape=corr, df=nu)
    )
    return joint.logpdf(x := margin.ppf(u)) - margin.logpdf(x).sum(axis=-1)


def _over_r(log_given, near, scale_l, scale_u):
    """The log of the mean of a function of R, by thousands of nodes."""
    steps = np.geomspace(1e-3 * min(scale_l, scale_u, 1), 1e4, 70)
    edges = np.unique(np.r_[0.0, near][:, None] + np.r_[-steps, 0, steps])
    nodes, weights = special.roots_legendre(12)
    half = np.diff(edges)[:, None] / 2
    r = (edges[:-1, None] + half * (1 + nodes)).ravel()
    logs = log_given(r) + _log_laplace(r, scale_l, scale_u)
    return special.logsumexp(logs, b=(half * weights).ravel())


def laplace_t_margin(x, scale_l, scale_u, nu):
    """The score of one value of R + T, and the log density there."""
    side = -1 if x > 0 else 1
    with np.errstate(divide="ignore"):
        log_tail = _over_r(
            lambda r: np.log(special.stdtr(nu, side * (x - r))), x, scale_l, scale_u
        )
    log_density = _over_r(lambda r: stats.t.logpdf(x - r, nu), x, scale_l, scale_u)
    return -np.expm1(log_tail) if x > 0 else np.exp(log_tail), log_density


def laplace_t_twin(x, corr, scale_l, scale_u, nu):
    """The scores of one row of R + T, and their log density, by quadrature over R."""
    values, places = np.unique(x, return_inverse=True)
    margins = [laplace_t_margin(value, scale_l, scale_u, nu) for value in values]
    u, log_margins = np.array(margins)[places].T
    joint = stats.multivariate_t(shape=corr, df=nu)
    shares = np.linalg.solve(corr, np.ones(len(x)))
    centre = shares @ x / shares.sum()
    total = _over_r(lambda r: joint.logpdf(x - r[:, None]), centre, scale_l, scale_u)
    return u, total - log_margins.sum()
