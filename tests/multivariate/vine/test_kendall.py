"""Weighted Kendall's tau, against pyvinecopulib's and SciPy's."""

import numpy as np
import pytest
from pyvinecopulib.utils import wdm
from scipy import stats

from skcopula.multivariate.vine._kendall import Ranked, kendall_tau

SIZES = [3, 10, 64, 333, 2000, 2001, 9000]


def tau(x, y, weights):
    return kendall_tau(Ranked.of(x, weights), Ranked.of(y, weights))


def columns(n_rows, decimals):
    x, noise = np.random.default_rng(n_rows).normal(size=(2, n_rows))
    return x.round(decimals), (noise - x).round(decimals)


@pytest.mark.parametrize("decimals", [1, 12])
@pytest.mark.parametrize("n_rows", SIZES)
def test_any_weights_give_pyvinecopulibs_tau(n_rows, decimals):
    x, y = columns(n_rows, decimals)
    weights = np.random.default_rng(0).exponential(size=n_rows)
    expected = wdm(x, y, "tau", weights)
    for scale in (1, 1e-200, 1e200):
        assert tau(x, y, scale * weights) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("decimals", [1, 12])
@pytest.mark.parametrize("n_rows", SIZES)
def test_counts_give_the_tau_of_repeated_rows_to_the_last_bit(n_rows, decimals):
    x, y = columns(n_rows, decimals)
    counts = np.random.default_rng(0).integers(0, 6, n_rows)
    repeated = x.repeat(counts), y.repeat(counts)
    weighted = tau(x, y, counts.astype(float))
    assert weighted == tau(*repeated, np.ones(counts.sum()))
    assert weighted == pytest.approx(stats.kendalltau(*repeated).statistic, abs=1e-12)


def test_a_constant_column_has_no_dependence():
    assert tau(np.arange(3.0), np.array([1.0, 1, 2]), np.array([1.0, 1, 0])) == 0
