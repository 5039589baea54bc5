"""Models within models, one day of a moving model, and files that nest too deeply."""

import json

import pytest
from numpy.testing import assert_array_equal
from pandas.testing import assert_frame_equal, assert_series_equal
from sklearn.base import clone
from sklearn.exceptions import FitFailedWarning
from sklearn.frozen import FrozenEstimator

import skcopula as sk
from tests.models import GAUSSIAN, LAPLACE, dated, garch_returns, ranks, three_assets

PAIR = dated(ranks(LAPLACE, 150))
THREE = three_assets(150).rank() / 151
MOVING = sk.DynamicCopula(sk.GaussianCopula(), fixed={"gain": 0.1, "memory": 0.95})
MATRIX = sk.DynamicCopula(
    sk.MultivariateCopula("gaussian"), fixed={"gain": 0.02, "memory": 0.95}
)
VINE = sk.VineCopula([MOVING])
COMPARISON = sk.ModelComparison(["gaussian", "clayton"])


@pytest.fixture
def path(tmp_path):
    return tmp_path / "model.json"


def reloaded(model, X, path):
    sk.save(model, path)
    loaded = sk.load(path)
    assert type(loaded) is type(model)
    assert_array_equal(loaded.score_samples(X), model.score_samples(X))
    assert_array_equal(loaded.sample(5, 0), model.sample(5, 0))
    return loaded


@pytest.mark.parametrize(
    ("model", "X"),
    [
        (VINE, THREE.set_axis([7, 3, 5], axis=1)),
        (sk.VineCopula(["gaussian"], max_trees=1), THREE),
        (sk.PooledCopula([MOVING, "frank", FrozenEstimator(LAPLACE)]), PAIR),
        (sk.PooledCopula([sk.PooledCopula([MOVING, "joe"]), COMPARISON]), PAIR),
        (sk.PooledCopula([MATRIX, VINE, "gaussian"]), THREE),
        (sk.PooledCopula([MATRIX, VINE]), THREE.set_axis([7, 3, 5], axis=1)),
    ],
)
def test_one_day_of_a_nested_model_is_saved(model, X, path):
    model = clone(model).fit(X)
    reloaded(model.at(X.index[70]), X, path)
    reloaded(model.forecast(), X, path)


def test_a_mixture_keeps_its_weights_and_its_columns(path):
    mixture = sk.PooledCopula([MATRIX, "gaussian"]).fit(THREE).forecast()
    loaded = reloaded(mixture, THREE, path)
    assert_series_equal(loaded.weights_, mixture.weights_, check_exact=True)
    given = {"c": (0.0, 0.1)}
    assert_array_equal(
        loaded.sample(5, 0, conditioning=given),
        mixture.sample(5, 0, conditioning=given),
    )


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        ("weights", [0.5, 0.6], "add up"),
        ("weights", [1.5, -0.5], "damaged"),
        ("weights", [1.0], "damaged"),
        ("columns", ["a", "b", "c"], "columns"),
    ],
)
def test_a_damaged_mixture_is_refused(key, value, cause, path):
    sk.save(sk.PooledCopula(["gaussian", "frank"]).fit(PAIR).forecast(), path)
    document = json.loads(path.read_text())
    document["model"]["settings"][key] = value
    path.write_text(json.dumps(document))
    with pytest.raises(ValueError, match=cause):
        sk.load(path)


@pytest.mark.slow
def test_a_comparison_comes_back_whole(path):
    broken = sk.GaussianCopula(fixed={"colour": 1})
    model = sk.ModelComparison(
        {"a": "gaussian", "b": broken, 3: "clayton"}, censoring=sk.Censoring(0.3)
    )
    with pytest.warns(FitFailedWarning):
        model.fit(PAIR)
    loaded = reloaded(model, PAIR, path)
    assert vars(loaded).keys() == vars(model).keys()
    assert_frame_equal(loaded.results_, model.results_, check_exact=True)
    assert str(loaded.summary(intervals=True)) == str(model.summary(intervals=True))
    options = {"n_resamples": 3, "random_state": 0}
    assert_frame_equal(loaded.conf_int(**options), model.conf_int(**options))


@pytest.mark.parametrize("freeze", [False, True])
@pytest.mark.parametrize(
    ("members", "X"), [(["clayton", MOVING], PAIR), (["gaussian", VINE], THREE)]
)
def test_a_pool_that_holds_a_comparison_is_saved(members, X, freeze, path):
    member = sk.ModelComparison(members)
    if freeze:
        member = FrozenEstimator(member.fit(X))
    pool = sk.PooledCopula({"best": member, "plain": "gaussian"}).fit(X[:120])
    loaded = reloaded(pool, X, path)
    assert_frame_equal(loaded.path_, pool.path_, check_exact=True)
    assert str(loaded.summary()) == str(pool.summary())
    assert loaded.get_params()["plain"] == "gaussian"


@pytest.mark.parametrize(
    "build",
    [
        lambda U: sk.PooledCopula([COMPARISON, "frank"]),
        lambda U: FrozenEstimator(clone(COMPARISON).fit(U)),
        lambda U: FrozenEstimator(
            sk.PooledCopula([COMPARISON, "joe"]).fit(U).forecast()
        ),
        lambda U: sk.ModelComparison([FrozenEstimator(sk.GaussianCopula().fit(U))]),
    ],
)
@pytest.mark.slow
def test_a_risk_model_is_saved_whatever_it_holds(build, path):
    returns = garch_returns(LAPLACE, 300)
    model = sk.CopulaGarch(build(returns.rank() / 301), margins="normal").fit(returns)
    sk.save(model, path)
    options = {"n_paths": 1000, "random_state": 0}
    found = sk.load(path).value_at_risk(**options)
    assert found.value == model.value_at_risk(**options).value


@pytest.mark.parametrize("depth", [250, 600, 100_000])
@pytest.mark.parametrize(
    ("before", "opening", "closing"),
    [
        ('"fixed":', "[", "]"),
        ('"fixed":', '{"dict":{"a":', "}}"),
        ('"fixed":', '{"class":"DynamicCopula","settings":{"estimator":', "}}"),
        ('"model":', '{"frozen":', "}"),
        ('"model":', '{"class":"PooledCopula","settings":{},"members":{"a":', "}}"),
        ('"format_version":', "[", "]"),
        ('"rho":', "[", "]"),
    ],
)
def test_a_file_nested_too_deeply_is_refused(before, opening, closing, depth, path):
    sk.save(GAUSSIAN, path)
    head, tail = path.read_text().split(before)
    end = json.JSONDecoder().raw_decode(tail)[1]
    nested = opening * depth + tail[:end] + closing * depth
    path.write_text(head + before + nested + tail[end:])
    with pytest.raises(ValueError, match="is nested too deeply"):
        sk.load(path)


@pytest.mark.parametrize("depth", [250, 5000])
def test_save_writes_no_file_that_load_would_refuse(depth, path):
    setting = []
    for _ in range(depth):
        setting = [setting]
    model = sk.GaussianCopula.from_params(rho=0.5).set_params(fixed=setting)
    with pytest.raises(ValueError, match="is nested too deeply"):
        sk.save(model, path)
    assert not path.exists()
