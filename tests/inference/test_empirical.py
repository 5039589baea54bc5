import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import skcopula as sk
from tests.models import CLASSIC, LAPLACE, dated, ranks

BOTH = pytest.mark.parametrize("function", [sk.empirical_chi, sk.empirical_eta])


@pytest.mark.parametrize(("t", "tail"), [(0.05, "lower"), (0.9, "upper")])
@pytest.mark.slow
def test_the_band_of_chi_covers_the_truth(t, tail):
    rows = pd.concat(
        sk.empirical_chi(ranks(LAPLACE, 1000, seed), t, tail=tail)
        for seed in range(300)
    )
    truth = LAPLACE.chi(t, tail=tail)
    assert rows["estimate"].mean() == pytest.approx(truth, abs=0.01)
    assert 0.92 < ((rows["lower"] < truth) & (truth < rows["upper"])).mean() < 0.98


@pytest.mark.slow
def test_the_band_of_eta_covers_an_exact_power_law():
    survival_gumbel = CLASSIC[1]
    truth = survival_gumbel.eta(tail="upper")
    rows = pd.concat(
        sk.empirical_eta(survival_gumbel.sample(300, seed), 0.8, tail="upper")
        for seed in range(200)
    )
    assert rows["estimate"].mean() == pytest.approx(truth, abs=0.03)
    assert 0.91 < ((rows["lower"] < truth) & (truth < rows["upper"])).mean() < 0.99


@BOTH
def test_a_moving_estimate_is_that_of_its_window(function):
    X = dated(ranks(LAPLACE, 500))
    moving = function(X.iloc[::-1], tail="upper", window=100)
    assert moving.index.equals(X.index)
    assert_allclose(moving.iloc[250], function(X[150:351], 0.95, tail="upper").iloc[0])


@BOTH
def test_the_default_thresholds_and_one_that_no_point_passes(function):
    X = ranks(LAPLACE, 2000)
    assert function(X, tail="upper").index[[0, -1]].tolist() == [0.5, 0.99]
    with pytest.warns(sk.DataWarning, match="1 of 2 estimates are NaN"):
        assert np.isnan(function(X, [1e-6, 0.1])["estimate"]).tolist() == [True, False]
    with pytest.raises(ValueError, match="single number"):
        function(X, [0.1, 0.2], window=50)
