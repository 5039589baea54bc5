import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from sklearn.exceptions import FitFailedWarning

import skcopula as sk
from skcopula.inference._resampling import parametric_draw, ranked
from tests.models import GAUSSIAN, LAPLACE, dated, ranks, shifting

X = ranks(GAUSSIAN, 400)


@pytest.mark.parametrize("method", ["parametric", "block"])
@pytest.mark.slow
def test_the_spread_is_that_of_ranks(method):
    result = sk.bootstrap(
        sk.GaussianCopula(), X, n_resamples=150, method=method, random_state=0
    )
    rho = result.estimate["rho"]
    assert result.draws["rho"].std() == pytest.approx((1 - rho**2) / 20, rel=0.15)
    assert_allclose(result.draws["eta_lower"], (1 + result.draws["rho"]) / 2)
    assert result.share_dependent.tolist() == [0, 0]
    assert result.conf_int().loc["chi_lower"].tolist() == [0, 0]


@pytest.mark.slow
def test_blocks_see_rows_that_repeat():
    sticky = np.repeat(X[:100], 4, axis=0)
    spreads = [
        sk.bootstrap(
            sk.GaussianCopula(), sticky, n_resamples=80, method=method, random_state=0
        )
        .draws["rho"]
        .std()
        for method in ("parametric", "block")
    ]
    assert spreads[1] > 1.4 * spreads[0]


@pytest.mark.slow
def test_the_intervals_are_scipys_percentiles_less_their_bias():
    result = sk.bootstrap(sk.GaussianCopula(), X[:60], n_resamples=199, random_state=0)
    draws = np.sort(result.draws["rho"])
    assert_allclose(
        result.conf_int(0.1, method="percentile").loc["rho"], draws[[9, 189]]
    )
    bias = stats.norm.ppf((draws < result.estimate["rho"]).mean())
    expected = np.quantile(
        draws, stats.norm.cdf(2 * bias + stats.norm.ppf([0.25, 0.75]))
    )
    assert_allclose(result.conf_int(0.5).loc["rho"], expected, atol=0.004)


def test_each_replicate_is_ranked_with_the_ties_of_the_data():
    tied = np.round(X, 2)
    replicate = parametric_draw(GAUSSIAN.sample, tied)(np.random.default_rng(0))
    assert_allclose(np.sort(replicate, axis=0), np.sort(ranked(tied), axis=0))


@pytest.mark.slow
def test_the_share_of_dependent_tails():
    result = sk.bootstrap(
        sk.AsymLaplaceCopula(), ranks(LAPLACE, 800), n_resamples=20, random_state=0
    )
    assert result.share_dependent["lower"] == 1
    assert (
        result.share_dependent["upper"] == (result.draws["delta_u"] > 0.5).mean() < 0.5
    )
    assert "chi_upper(0.95)" in repr(result)


@pytest.mark.slow
def test_a_local_copula_gets_pointwise_envelopes():
    local = sk.LocalCopula(sk.GaussianCopula(), bandwidth=100)
    result = sk.bootstrap(local, dated(shifting(300)), n_resamples=20, random_state=0)
    band, path = result.conf_int(0.1).loc["rho"], result.estimate["rho"]
    assert band.index[[0, -1]].tolist() == dated(shifting(300)).index[[0, -1]].tolist()
    assert path.between(band["lower"], band["upper"]).mean() > 0.8
    assert band["upper"].iloc[0] < band["lower"].iloc[-1]
    assert result.share_dependent.shape == (40, 2)


class Fragile(sk.GaussianCopula):
    def fit_checked(self, u, weights, screen=False):
        if not screen and u[0, 0] < 0.3:
            raise ArithmeticError("brittle")
        return super().fit_checked(u, weights, screen)


def test_failed_replicates_are_counted_and_the_rest_go_on():
    with pytest.warns(FitFailedWarning, match="of 20 replicates failed"):
        result = sk.bootstrap(Fragile(), X, n_resamples=20, random_state=0)
    assert 0 < result.n_failed == 20 - len(result.draws)
    assert set(result.failures) == {"ArithmeticError: brittle"}


@pytest.mark.parametrize(
    ("estimator", "options", "message"),
    [
        (GAUSSIAN, {"n_resamples": 0}, "at least 2"),
        (GAUSSIAN, {"method": "wild"}, "'block'"),
        (GAUSSIAN, {"block_size": 5}, "only for blocks"),
        (GAUSSIAN, {"method": "block", "block_size": 0}, "from 1"),
        (sk.LocalCopula(GAUSSIAN), {"method": "block"}, "shuffle the times"),
        (sk.PseudoObservations(), {}, "Expected a copula"),
    ],
)
def test_bad_arguments_are_refused(estimator, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        sk.bootstrap(estimator, X, **options)


def test_blocks_of_few_rows_need_a_size():
    X, options = ranks(GAUSSIAN, 10), {"method": "block", "n_resamples": 2}
    with pytest.warns(sk.DataWarning), pytest.raises(ValueError, match="block_size"):
        sk.bootstrap(GAUSSIAN, X, **options)
