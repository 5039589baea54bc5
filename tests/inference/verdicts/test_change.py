"""Bands and classes along a path."""

import numpy as np
import pandas as pd
import pytest

import skcopula as sk
from skcopula.core.tails import LOWER, UPPER
from skcopula.inference.verdicts import (
    clustered_order,
    fit_dynamic,
    local_paths,
    mean_chi_path,
    observed_chi_matrix,
    observed_chi_path,
)
from tests.models import LAPLACE, dated, ranks

FAMILY = sk.AsymLaplaceCopula()


def scores(draws):
    return sk.PseudoObservations().fit_transform(dated(draws))


@pytest.mark.slow
def test_the_dynamic_bands_mostly_hold_the_true_path():
    centre = sk.AsymLaplaceCopula.from_params(delta_l=0.65, delta_u=0.45, rho=0.3)
    truth = sk.DynamicCopula.from_params(centre, gain=0.2, memory=0.98)
    misses, rows = [], range(100, 1200, 100)
    for seed in range(100, 112):
        u, step = truth.sample(1200, seed), truth.initial_state()
        chi = [step.after_rows(u[:row]).copula().chi(0.05) for row in rows]
        band = fit_dynamic(FAMILY, scores(u)).tails[LOWER].chi.iloc[rows]
        misses.append((band["estimate"] - chi) / (band["upper"] - band["lower"]))
    errors = np.abs(misses) * 2 * 1.96
    assert np.mean(errors < 1.96) > 0.8
    # Half of standard normal errors are beyond 0.67, and few would be in a wide band.
    assert np.mean(errors > 0.67) > 0.3


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_a_rising_correlation_gets_no_dependent_tail(seed):
    z, rho = (
        np.random.default_rng(seed).normal(size=(1000, 2)),
        np.linspace(0, 0.95, 1000),
    )
    z[:, 1] = rho * z[:, 0] + np.sqrt(1 - rho**2) * z[:, 1]
    paths = fit_dynamic(FAMILY, scores(z)).tails
    assert [
        path.at_times[None].tail_class == "dependent" for path in paths.values()
    ] == [False] * 2


@pytest.mark.slow
def test_the_band_of_a_flat_path_is_the_static_interval():
    U = dated(ranks(LAPLACE, 800))
    local = sk.LocalCopula(bandwidth=1e7).fit(U)
    static = sk.AsymLaplaceCopula().fit(U).conf_int(t=0.05).loc["chi_lower(0.05)"]
    for point in local_paths(local, FAMILY)[LOWER].at_times.values():
        assert point.band == pytest.approx(list(static), abs=0.005)
        assert point.tail_class == "dependent"


@pytest.mark.slow
def test_a_window_of_few_rows_has_no_band_and_no_class():
    local = sk.LocalCopula(bandwidth=25).fit(dated(ranks(LAPLACE, 60)))
    for point in local_paths(local, FAMILY)[UPPER].at_times.values():
        assert (np.isnan(point.band).all(), point.tail_class) == (True, "undecided")


def test_counts_of_many_columns_are_those_of_their_pairs():
    u = np.hstack([ranks(LAPLACE, 400), ranks(LAPLACE, 400)[::-1]])[:, [0, 2, 1, 3]]
    for tail, level in ((UPPER, 0.95), (LOWER, 0.05)):
        chi = observed_chi_matrix(u, tail, 0.05)
        pair = sk.empirical_chi(u[:, [0, 2]], level, tail=tail.name)
        assert chi[0, 2] == chi[2, 0] == pytest.approx(pair["estimate"].item())
    path = observed_chi_path(pd.DataFrame(u), 0.05, 400)
    assert path.iloc[-1] == pytest.approx(chi[~np.eye(4, dtype=bool)].mean())
    assert set(clustered_order(chi)[:2]) in ({0, 2}, {1, 3})


def test_the_mean_chi_of_a_pool_counts_its_static_members():
    u = np.hstack([ranks(LAPLACE, 200), ranks(LAPLACE, 200)[::-1, :1]])
    gaussian = sk.MultivariateCopula("gaussian")
    pool = sk.PooledCopula([gaussian, sk.DynamicCopula(gaussian)]).fit(u)
    chi = np.asarray(pool.at(199).chi(0.05))[np.triu_indices(3, 1)]
    assert mean_chi_path(pool, 0.05)[199] == pytest.approx(chi.mean())
