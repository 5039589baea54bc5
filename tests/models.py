"""One model of every family, and small helpers that many tests share."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import skcopula as sk
from skcopula.families import LaplaceTCopula

REFERENCE = Path(__file__).parent / "reference"

OWN = [
    sk.AsymLaplaceCopula.from_params(delta_l=0.7, delta_u=0.4, rho=0.3),
    sk.SkewVariant.from_params(delta_l=0.65, delta_u=0.4, rho=0.4, alpha1=2, alpha2=-1),
    sk.GaussianCopula.from_params(rho=0.6),
    sk.SkewNormalCopula.from_params(rho=0.7, alpha1=-3, alpha2=0.5),
    sk.StudentTCopula.from_params(rho=0.5, nu=1.7),
    sk.SkewTCopula.from_params(rho=0.6, alpha1=-1.5, alpha2=0.4, nu=3),
    LaplaceTCopula.from_params(scale_l=1.2, scale_u=0.4, rho=0.3, nu=5),
]
ROTATED = [
    type(model).from_params(rotation=degrees, **model.params_)
    for model, degrees in zip(OWN, (90, 270, 90, 270, 90, 180, 90), strict=True)
]
CLASSIC = [
    sk.ClassicCopula.from_params("clayton", theta=1.5),
    sk.ClassicCopula.from_params("gumbel", 180, theta=1.8),
    sk.ClassicCopula.from_params("frank", theta=4),
    sk.ClassicCopula.from_params("joe", 90, theta=1.4),
    sk.ClassicCopula.from_params("bb1", theta=0.6, delta=1.5),
    sk.ClassicCopula.from_params("bb6", theta=1.4, delta=1.4),
    sk.ClassicCopula.from_params("bb7", 180, theta=1.6, delta=0.8),
    sk.ClassicCopula.from_params("bb8", theta=3, delta=0.8),
    sk.ClassicCopula.from_params("tawn", 180, psi1=0.5, psi2=0.9, theta=2.5),
    sk.ClassicCopula.from_params("tawn", 270, psi1=0.8, psi2=0.4, theta=1.8),
]
LAPLACE, GAUSSIAN, STUDENT = OWN[0], OWN[2], OWN[4]


def each(models):
    return pytest.mark.parametrize(
        "model", models, ids=lambda model: model.display_name
    )


def ranks(model, n, seed=0):
    return sk.PseudoObservations().fit_transform(model.sample(n, seed))


def dated(values, start="2020-01-01", **options):
    index = pd.date_range(start, periods=len(values), **options)
    return pd.DataFrame(np.asarray(values), index, ["a", "b"])


def shifting(n, seed=0):
    """Scores whose Gaussian correlation rises from 0 to 0.9."""
    rng = np.random.default_rng(seed)
    z, rho = rng.standard_normal((n, 2)), np.linspace(0, 0.9, n)
    z[:, 1] = rho * z[:, 0] + np.sqrt(1 - rho**2) * z[:, 1]
    return sk.PseudoObservations().fit_transform(z)


def garch_returns(copula, n, seed=0):
    """GARCH(1, 1) returns with normal innovations."""
    from scipy.special import ndtri

    returns, variance = ndtri(copula.sample(n, seed)), np.array([1e-4, 4e-4])
    level = variance.copy()
    for row in returns:
        row *= np.sqrt(variance)
        variance = 0.05 * level + 0.1 * row**2 + 0.85 * variance
    return dated(returns)


def three_assets(n, seed=0):
    """GARCH returns of a pair, and a third asset that follows both loosely."""
    returns = garch_returns(LAPLACE, n, seed)
    noise = np.random.default_rng(seed + 1).normal(0, 0.01, n)
    return returns.assign(c=returns.mean(axis=1) + noise)


def panel(n, n_assets, seed=0):
    """Returns of one market and heavy-tailed own news, and their true volatilities.

    All volatilities rise together after a large move of the market, and after a fall.
    """
    rng = np.random.default_rng(seed)
    shocks = rng.standard_t(6, (n, n_assets + 1)) * np.sqrt(4 / 6)
    market, surprises = shocks[:, 0], rng.normal(0, 0.1, n)
    log_variance = np.zeros(n)
    for t in range(1, n):
        push = surprises[t] - 0.1 * np.clip(market[t - 1], -4, 4)
        log_variance[t] = 0.98 * log_variance[t - 1] + push
    volatilities = np.outer(
        np.exp(log_variance / 2), np.linspace(0.01, 0.015, n_assets)
    )
    returns = volatilities * (0.6 * market[:, None] + 0.8 * shocks[:, 1:])
    return pd.DataFrame(returns, pd.bdate_range("2015", periods=n)), volatilities


def fitted_steps(margins):
    """A margin model's training returns, with the mean and volatility of each."""
    clock, returns = margins.training_rows()
    return returns, *margins.forecast_rows(clock.times, returns)


def reference_model(row):
    family = getattr(sk, row["family"])
    return family.from_params(**{p.name: row[p.name] for p in family._parameters})
