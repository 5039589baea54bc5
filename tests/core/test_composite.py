"""get_params and set_params reach default parts and listed members."""

import pytest
from sklearn.base import clone
from sklearn.frozen import FrozenEstimator
from sklearn.model_selection import GridSearchCV, cross_val_score

import skcopula as sk
from tests.models import GAUSSIAN, garch_returns, ranks

X = ranks(GAUSSIAN, 150)
holders = pytest.mark.parametrize(
    "holder", [sk.PooledCopula, sk.ModelComparison, sk.VineCopula]
)


@pytest.mark.parametrize("kind", [sk.DynamicCopula, sk.LocalCopula, sk.LocalCopulaCV])
def test_a_default_part_takes_settings(kind):
    model = kind().set_params(estimator__censoring=sk.Censoring(0.2))
    model.set_params(estimator__censoring__lower=0.3)
    assert repr(clone(model)) == repr(kind(sk.AsymLaplaceCopula(sk.Censoring(0.3))))
    assert kind(**kind().get_params()).estimator is None
    model.set_params(estimator=None, estimator__rotation=90)
    assert repr(model.estimator) == repr(sk.AsymLaplaceCopula(rotation=90))


def test_a_refused_setting_leaves_the_default():
    model = sk.DynamicCopula()
    with pytest.raises(ValueError, match="Invalid parameter 'colour'"):
        model.set_params(estimator__colour=1)
    assert model.estimator is None


@holders
@pytest.mark.parametrize("form", [dict, list, tuple])
def test_members_are_listed_changed_and_replaced(holder, form):
    first, second = sk.GaussianCopula(), sk.StudentTCopula()
    given = form([("a", first), ("b", second)])
    model = holder(given)
    assert model.get_params()["a"] is first
    assert model.get_params()["b__rotation"] == 0
    assert "a" not in model.get_params(deep=False)
    assert model.set_params(**model.get_params()).estimators is given
    frank = sk.ClassicCopula("frank")
    model.set_params(a__rotation=90, a=frank, b__fixed={"nu": 5})
    assert dict(model.estimators) == {"a": frank, "b": second}
    assert (frank.rotation, first.rotation, second.fixed) == (90, 0, {"nu": 5})
    assert dict(given)["a"] is first
    assert repr(clone(model)) == repr(model)


@holders
def test_members_with_no_label_keep_their_names(holder):
    model = holder([sk.GaussianCopula(), sk.GaussianCopula(), "student-t", "frank"])
    changes = {
        "GaussianCopula__rotation": 90,
        "GaussianCopula (2)": "joe",
        "student-t__fixed": {"nu": 5},
    }
    params = clone(model.set_params(**changes)).get_params()
    assert {key: params[key] for key in changes} == changes
    assert model.estimators[-1] == "frank"


def test_a_name_becomes_the_model_that_has_the_setting():
    model = sk.ModelComparison(["gaussian"]).set_params(gaussian__shrinkage=0.1)
    wanted = sk.MultivariateCopula("gaussian", shrinkage=0.1)
    assert repr(model.get_params()["gaussian"]) == repr(wanted)


def test_a_vine_reaches_its_default_families():
    model = sk.VineCopula().set_params(**{"student-t__fixed": {"nu": 5}})
    first, (_, student), *others = model.estimators
    assert [first, *others] == ["asym-laplace", "gaussian", "frank"]
    assert repr(student) == repr(sk.StudentTCopula(fixed={"nu": 5}))


@holders
def test_a_search_scores_as_the_models_built_by_hand(holder):
    def built(rho):
        return holder({"a": sk.GaussianCopula(fixed={"rho": rho})})

    grid = {"a__fixed": [{"rho": 0.3}, {"rho": 0.6}]}
    search = GridSearchCV(built(0.1), grid, cv=2, error_score="raise").fit(X)
    wanted = [cross_val_score(built(rho), X, cv=2).mean() for rho in (0.3, 0.6)]
    assert wanted[0] != wanted[1]
    assert search.cv_results_["mean_test_score"] == pytest.approx(wanted)


@pytest.mark.slow
def test_a_search_reaches_a_member_within_a_risk_model():
    def score(model, returns):
        return model.copula_.score(X)

    model = sk.CopulaGarch(sk.PooledCopula(["gaussian"]), margins="normal")
    grid = {"copula__gaussian__fixed": [{"rho": -0.5}, {"rho": 0.5}]}
    returns = garch_returns(GAUSSIAN, 400).to_numpy()
    search = GridSearchCV(model, grid, scoring=score, cv=2, error_score="raise")
    wanted = [sk.GaussianCopula.from_params(rho=rho).score(X) for rho in (-0.5, 0.5)]
    assert search.fit(returns).cv_results_["mean_test_score"] == pytest.approx(wanted)


@pytest.mark.parametrize(
    ("model", "key", "cause"),
    [
        (sk.PooledCopula(), "Frank__fixed", "depend on the data"),
        (sk.PooledCopula(["frank"]), "joe", "Valid parameters are.*'frank'"),
        (sk.ModelComparison("classic"), "classic__fixed", "one by one"),
        (sk.ModelComparison(), "censoring__lower", "censoring is None"),
    ],
)
def test_what_cannot_be_reached_is_explained(model, key, cause):
    with pytest.raises(ValueError, match=cause):
        model.set_params(**{key: 0.1})


def test_odd_members_do_not_spoil_the_settings():
    frozen = FrozenEstimator(GAUSSIAN)
    members = [("n_jobs", "frank"), ("a__b", "joe"), (3, frozen), sk.LocalCopula(5)]
    model = sk.PooledCopula(members, n_jobs=1)
    params = model.get_params()
    assert params["n_jobs"] == 1
    assert params["3"] is frozen
    assert model.set_params(LocalCopula__estimator=None).estimators[:3] == members[:3]
    lazy = sk.ModelComparison(name for name in ["gaussian"])
    assert len(lazy.set_params(criterion="bic").fit(X).results_) == 1
