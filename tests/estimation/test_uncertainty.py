import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special
from sklearn.base import clone

import skcopula as sk
from tests.models import CLASSIC, GAUSSIAN, LAPLACE, OWN, each, ranks


@pytest.mark.slow
def test_the_gaussian_variances_are_the_known_ones():
    X, n, rho = ranks(GAUSSIAN, 40_000), 40_000, 0.6
    model = sk.GaussianCopula().fit(X)
    # Klaassen and Wellner (1997) for ranks, and Fisher's information for known margins.
    assert n * model.cov_params().iloc[0, 0] == pytest.approx(
        (1 - rho**2) ** 2, rel=0.06
    )
    known = n * model.cov_params(known_margins=True).iloc[0, 0]
    assert known == pytest.approx((1 - rho**2) ** 2 / (1 + rho**2), rel=0.06)


@pytest.mark.slow
@pytest.mark.parametrize("scheme", [1, 2, 3])
def test_the_censored_error_is_the_spread_of_the_estimates(scheme):
    family = sk.GaussianCopula(sk.Censoring(0.2, scheme=scheme))
    fits = [clone(family).fit(ranks(GAUSSIAN, 600, seed)) for seed in range(200)]
    spread = np.std([fit.params_["rho"] for fit in fits])
    errors = [fit.cov_params().iloc[0, 0] ** 0.5 for fit in fits[:20]]
    assert np.mean(errors) == pytest.approx(spread, rel=0.15)


@pytest.mark.slow
def test_intervals_cover_the_truth():
    truth = sk.AsymLaplaceCopula.from_params(delta_l=0.6, delta_u=0.7, rho=0.5)
    values = [*truth.params_, truth.chi(0.05), truth.chi(0.95, tail="upper")]
    tables = [
        clone(truth).fit(ranks(truth, 500, seed)).conf_int(0.2, t=[0.05, 0.95])
        for seed in range(30)
    ]
    covered = [
        (table["lower"] < values) & (values < table["upper"]) for table in tables
    ]
    assert 0.68 < np.mean(covered) < 0.92


@each(OWN + CLASSIC[::4])
@pytest.mark.slow
def test_every_family_has_intervals_around_its_estimate(model):
    fitted = clone(model).fit(ranks(model, 400))
    table = fitted.conf_int()
    assert list(table.index) == list(model.params_.index)
    assert (table["lower"] <= fitted.params_).all()
    assert (fitted.params_ <= table["upper"]).all()
    assert (table["lower"] < table["upper"]).all()


def test_a_parameter_on_its_bound_gets_a_profile_interval():
    X = ranks(GAUSSIAN, 500, seed=2)
    model = sk.StudentTCopula().fit(X)
    assert model.at_bound_["nu"]
    with pytest.warns(sk.DataWarning, match="no variance for nu"):
        assert model.cov_params().isna().sum().sum() == 3
    table = model.conf_int(known_margins=True)
    assert table.attrs["method"] == {"rho": "Wald", "nu": "profile"}
    assert table.loc["nu", "upper"] == 50
    edge = sk.StudentTCopula(fixed={"nu": table.loc["nu", "lower"]}).fit(X)
    assert 2 * (model.loglik_ - edge.loglik_) == pytest.approx(
        special.chdtri(1, 0.05), rel=0.03
    )
    assert "on its bound" in str(model.summary())


def test_independence_rules_out_a_large_delta():
    X = np.random.default_rng(0).random((200, 2))
    model = sk.AsymLaplaceCopula().fit(X)
    assert model.at_bound_[:2].all()
    assert (model.conf_int()["upper"][:2] < 0.65).all()


def test_weights_count_as_rows_and_a_fixed_parameter_has_no_variance():
    X, family = ranks(LAPLACE, 300), sk.AsymLaplaceCopula(fixed={"delta_u": 0.4})
    single = clone(family).fit(X).cov_params()
    assert_allclose(
        clone(family).fit(X, sample_weight=np.full(300, 4)).cov_params(),
        single / 4,
        rtol=0.1,
    )
    assert not single["delta_u"].any()


def test_later_settings_do_not_change_the_intervals():
    model = sk.GaussianCopula().fit(ranks(GAUSSIAN, 300))
    before = model.conf_int()
    assert (
        model.set_params(censoring=sk.Censoring(), fixed={"rho": 0})
        .conf_int()
        .equals(before)
    )


def test_given_parameters_have_a_summary_but_no_intervals():
    with pytest.raises(ValueError, match="Call fit"):
        LAPLACE.conf_int()
    assert "given, not fitted" in str(LAPLACE.summary())


def test_the_summary_has_the_fit_and_both_tails_in_every_form():
    model = sk.AsymLaplaceCopula().fit(ranks(LAPLACE, 500))
    summary = model.summary()
    for text in (str(summary), summary.as_html(), summary.as_latex(), summary.as_csv()):
        for value in (model.loglik_, model.aic_, model.chi(), model.eta(tail="upper")):
            assert f"{value:.3f}" in text
        assert "asymptotically dependent" in text
    assert r"delta\_l" in summary.as_latex()
