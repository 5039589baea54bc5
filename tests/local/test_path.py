import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special
from sklearn.base import clone
from sklearn.exceptions import ConvergenceWarning

import skcopula as sk
from tests.models import (
    CLASSIC,
    GAUSSIAN,
    LAPLACE,
    OWN,
    REFERENCE,
    dated,
    each,
    ranks,
    shifting,
)

KERNELS = {
    "biweight": lambda x: np.maximum(1 - x**2, 0) ** 2,
    "epanechnikov": lambda x: np.maximum(1 - x**2, 0),
    "triweight": lambda x: np.maximum(1 - x**2, 0) ** 3,
    "gaussian": lambda x: np.exp(-(x**2) / 2),
    "uniform": lambda x: 1.0 * (np.abs(x) <= 1),
}
first_days = pytest.mark.filterwarnings("ignore:.*too little past")


def shortfall(model, X, times, time, kernel="biweight"):
    """How far the path is below a fresh global fit to the window at one time."""
    weights = KERNELS[kernel]((times - time) / model.bandwidth)
    weights = weights * (times < time if model.causal else 1)
    family = model._local.estimator
    best = clone(family).fit_checked(np.asarray(X), weights).loglik_
    return best - model.at(time).loglik(X, weights)


@pytest.mark.slow
def test_the_reference_path_and_the_days_around_its_jumps(btc_eth):
    model = sk.LocalCopula().fit(btc_eth)
    reference = pd.read_csv(
        REFERENCE / "local_btc_eth.csv", index_col=0, parse_dates=True
    )
    for date, row in reference.iterrows():
        weights = KERNELS["biweight"]((btc_eth.index - date).days.to_numpy() / 500)
        assert model.at(date).loglik(btc_eth, weights) > row["weighted_loglik"] - 0.02
    for date in btc_eth.index[1003:1130:11]:
        weights = KERNELS["biweight"]((btc_eth.index - date).days.to_numpy() / 500)
        best = sk.AsymLaplaceCopula().fit(btc_eth, sample_weight=weights).loglik_
        assert model.at(date).loglik(btc_eth, weights) > best - 0.02
    assert_allclose(
        model.chi(0.05)[reference.index], reference["chi_lower_05"], atol=0.005
    )
    assert model.class_changes().to_dict() == {pd.Timestamp("2016-09-08"): "dependent"}


@pytest.mark.slow
def test_held_out_days_are_at_their_maximum_across_a_jump(btc_eth):
    X = pd.DataFrame(btc_eth.to_numpy())
    train, held = X.drop(X.index[::3]), X[::3][1:]
    model = sk.LocalCopula(bandwidth=300).fit(train)
    moves = model.params_.diff().abs().max(axis=1)
    jumps = moves.index[moves > 0.2]
    assert len(jumps) >= 2
    near = [t for t in held.index if np.abs(jumps - t).min() < 7 or t % 60 == 0]
    # All the days at once follow one branch, and each alone is climbed afresh.
    thetas = pd.DataFrame(model._theta_at(held.index.to_numpy(float)), held.index)
    for time in near:
        weights = KERNELS["biweight"]((train.index.to_numpy() - time) / 300)
        best = sk.AsymLaplaceCopula().fit(train, sample_weight=weights)
        together = best.with_parameters(thetas.loc[time].to_numpy())
        for copula in together, model.at(time):
            assert copula.loglik(train, weights) > best.loglik_ - 0.02


@pytest.mark.slow
@pytest.mark.parametrize("causal", [False, True])
@pytest.mark.filterwarnings("ignore:.*too little past")
def test_effective_sizes_are_kishs_at_irregular_and_repeated_times(causal):
    rng = np.random.default_rng(1)
    times, counts = np.sort(rng.integers(0, 900, 700)), rng.integers(1, 4, 700)
    model = sk.LocalCopula(sk.GaussianCopula(), bandwidth=200, causal=causal)
    model.fit(pd.DataFrame(shifting(700), times), sample_weight=counts)
    lags = (times - np.unique(times)[1:, None]) / 200
    kernel = KERNELS["biweight"](lags) * (lags < 0 if causal else 1)
    expected = (kernel @ counts) ** 2 / (kernel**2 @ counts)
    assert_allclose(model.effective_size_.iloc[1:], expected)


@pytest.mark.slow
@first_days
@pytest.mark.parametrize(
    ("n_rows", "seed", "bandwidth", "causal", "times"),
    [
        (240, 0, 80, True, [93, 95, 97]),
        (240, 5, 60, False, [3, 9, 18]),
        (600, 2, 200, False, [22, 34, 46]),
    ],
)
def test_a_brief_and_narrow_maximum_is_found(n_rows, seed, bandwidth, causal, times):
    before = sk.AsymLaplaceCopula.from_params(delta_l=0.7, delta_u=0.2, rho=0.3)
    after = sk.AsymLaplaceCopula.from_params(delta_l=0.3, delta_u=0.6, rho=0.5)
    half = n_rows // 2
    X = np.vstack([before.sample(half, seed), after.sample(half, seed + 100)])
    model = sk.LocalCopula(bandwidth=bandwidth, causal=causal).fit(X)
    assert max(shortfall(model, X, np.arange(n_rows), t) for t in times) < 0.02


@pytest.mark.slow
def test_absurd_weights_are_reported_as_not_converged():
    model = sk.LocalCopula(sk.GaussianCopula(), bandwidth=80)
    with pytest.warns(ConvergenceWarning):
        model.fit(shifting(240), sample_weight=np.full(240, 1e16))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("pair", "censoring", "bandwidth", "times"),
    [("XMR", None, 150, [42, 46]), ("LTC", sk.Censoring(0.1), 500, [482, 497])],
)
def test_a_flat_maximum_is_not_taken_for_its_neighbour(
    crypto_scores, pair, censoring, bandwidth, times
):
    X = crypto_scores[["BTC", pair]].to_numpy()
    model = sk.LocalCopula(sk.AsymLaplaceCopula(censoring), bandwidth=bandwidth).fit(X)
    assert max(shortfall(model, X, np.arange(len(X)), t) for t in times) < 0.02


@pytest.mark.slow
def test_a_flat_ridge_that_bends_is_followed(crypto_scores):
    X, family = (
        crypto_scores[["BTC", "XRP"]].to_numpy(),
        sk.AsymLaplaceCopula(sk.Censoring(0.05)),
    )
    model = sk.LocalCopula(family).fit(X)
    assert (
        max(shortfall(model, X, np.arange(len(X)), t) for t in range(820, 960, 8))
        < 0.02
    )


@pytest.mark.slow
@first_days
@pytest.mark.parametrize("causal", [False, True])
@pytest.mark.parametrize("censoring", [None, sk.Censoring(0.2)])
def test_every_time_is_at_its_own_windows_maximum(causal, censoring):
    X, family = shifting(300), sk.AsymLaplaceCopula(censoring)
    model = sk.LocalCopula(family, bandwidth=150, causal=causal).fit(X)
    assert (
        max(shortfall(model, X, np.arange(300), t) for t in np.arange(41, 299, 18.5))
        < 0.02
    )


@pytest.mark.slow
@each(OWN[2:] + CLASSIC[::4])
def test_it_follows_any_family(model):
    X = ranks(model, 200)
    local = sk.LocalCopula(clone(model), bandwidth=200).fit(X)
    assert max(shortfall(local, X, np.arange(200), t) for t in (17, 103, 180)) < 0.02


@pytest.mark.slow
@pytest.mark.parametrize("kernel", KERNELS)
def test_each_kernel_at_irregular_times_and_as_a_callable(kernel):
    times = np.sort(np.random.default_rng(0).uniform(0, 1000, 300))
    X = pd.DataFrame(shifting(300), times)
    model = sk.LocalCopula(sk.GaussianCopula(), bandwidth=200, kernel=kernel).fit(X)
    assert max(shortfall(model, X, times, t, kernel) for t in times[::23]) < 0.005
    own = clone(model).set_params(kernel=lambda x: 3 * KERNELS[kernel](x)).fit(X)
    assert_allclose(own.params_, model.params_, atol=0.005)


@pytest.mark.slow
def test_reversing_time_reverses_the_path_and_workers_do_not_change_it():
    X = shifting(400)
    model = sk.LocalCopula(bandwidth=120)
    forward = clone(model).fit(X).params_.to_numpy()
    assert_allclose(clone(model).fit(X[::-1]).params_[::-1], forward, atol=0.02)
    assert_array_equal(model.set_params(n_jobs=2).fit(X).params_, forward)


@pytest.mark.parametrize("bandwidth", [1e9, np.inf])
def test_a_huge_bandwidth_gives_the_static_fit(bandwidth):
    X = ranks(LAPLACE, 300)
    local, static = (
        sk.LocalCopula(bandwidth=bandwidth).fit(X),
        sk.AsymLaplaceCopula().fit(X),
    )
    assert np.abs(local.params_ - static.params_).max().max() < 1e-3
    assert (local.n_params_, local.aic_) == pytest.approx((3, static.aic_), abs=1e-3)
    assert_allclose(local.effective_size_, 300)


@first_days
@each([OWN[0], OWN[4], CLASSIC[1]])
@pytest.mark.slow
def test_later_data_changes_no_earlier_causal_estimate(model):
    X = ranks(model, 150)
    local = sk.LocalCopula(clone(model), bandwidth=100, causal=True)
    before = clone(local).fit(X).params_
    X[100:] = X[100:, ::-1] ** 2
    after = clone(local).fit(X).params_
    assert_array_equal(after[:101], before[:101])
    assert_array_equal(clone(local).fit(X[:90]).params_, before[:90])
    assert not after[101:].equals(before[101:])


def test_the_first_causal_days_are_never_silent():
    X = dated(ranks(GAUSSIAN, 100))
    with pytest.warns(sk.DataWarning, match="30 time.*NaN"):
        model = sk.LocalCopula(sk.GaussianCopula(), causal=True).fit(X)
    assert model.chi(0.05).isna().sum() == model.tail_class().isna().sum() == 30
    with pytest.warns(sk.DataWarning, match="scored as independent"):
        assert_allclose(model.score_samples(X)[:30], 0, atol=1e-12)
    with pytest.warns(sk.DataWarning, match="first fit"):
        assert model.sample(random_state=0).notna().all().all()
    with pytest.raises(ValueError, match="starts at 2020-01-31"):
        model.at("2020-01-05")


@pytest.mark.slow
def test_it_follows_the_papers_path_and_chooses_a_finite_bandwidth():
    truth = 0.4 * special.ndtr(10 * np.arange(1500) / 1500 - 5) + 0.2
    rng = np.random.default_rng(0)
    X = np.vstack(
        [
            sk.AsymLaplaceCopula.from_params(delta_l=d, delta_u=0.3, rho=0.5).sample(
                1, rng
            )
            for d in truth
        ]
    )
    family = sk.AsymLaplaceCopula(fixed={"delta_u": 0.3})
    model = sk.LocalCopulaCV(family, bandwidths=[500, np.inf]).fit(X)
    assert model.bandwidth_ == 500
    assert np.abs(model.params_["delta_l"] - truth).mean() < 0.1
    assert list(model.tail_class().iloc[[100, -100]]) == ["independent", "dependent"]
