import json
import os

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV, TimeSeriesSplit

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

SCORES = shifting(120)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "model.json"


def round_trip(model, path):
    sk.save(model, path)
    loaded = sk.load(path)
    assert vars(loaded).keys() == vars(model).keys()
    return loaded


@each(OWN + CLASSIC)
def test_given_parameters_score_exactly(model, path):
    assert_array_equal(
        round_trip(model, path).score_samples(SCORES), model.score_samples(SCORES)
    )


def test_a_fit_comes_back_whole(path):
    X = dated(ranks(LAPLACE, 200))
    model = sk.AsymLaplaceCopula(
        sk.Censoring(0.2, scheme=2), {"delta_u": np.float32(0.5)}
    ).fit(X)
    loaded = round_trip(model.set_params(censoring__lower=0.3), path)
    assert loaded.get_params() == model.get_params()
    assert str(loaded.summary()) == str(model.summary())
    assert loaded.loglik(X) == model.loglik(X)


@pytest.mark.filterwarnings("ignore:.*too little past")
@pytest.mark.parametrize(
    ("X", "settings"),
    [
        (SCORES, {"bandwidth": np.inf}),
        (dated(SCORES).rename_axis("day"), {"causal": True}),
        (dated(SCORES, freq="h", tz="Asia/Tokyo"), {"bandwidth": pd.Timedelta(days=2)}),
        (dated(SCORES, tz="+02:00")[::-1], {"kernel": "gaussian"}),
        (dated(SCORES).to_period(), {}),
        (pd.DataFrame(SCORES, dated(SCORES).index.date), {}),
        (pd.DataFrame(SCORES, pd.to_timedelta(np.arange(120), "D")), {}),
        (pd.DataFrame(SCORES, np.arange(120) / 3), {}),
    ],
)
def test_a_local_fit_comes_back_whole(path, X, settings):
    model = sk.LocalCopula(sk.GaussianCopula(), **{"bandwidth": 50, **settings}).fit(X)
    loaded = round_trip(model.set_params(bandwidth=7), path)
    assert_frame_equal(loaded.params_, model.params_, check_exact=True)
    assert_array_equal(loaded.score_samples(X), model.score_samples(X))
    assert (loaded.aic_, loaded.bandwidth) == (model.aic_, 7)


def test_a_cross_validated_fit_scores_held_out_times_exactly(path):
    X, scorer = dated(SCORES), sk.censored_scorer(sk.Censoring(0.2))
    search = sk.LocalCopulaCV(
        GAUSSIAN, bandwidths=[60, np.inf], cv=TimeSeriesSplit(2), scoring=scorer
    )
    loaded = round_trip(search.fit(X[::2]), path)
    assert_array_equal(loaded.score_samples(X), search.score_samples(X))
    assert_frame_equal(clone(loaded).fit(X[::2]).cv_results_, loaded.cv_results_)


@pytest.mark.parametrize("name", ["static", "local"])
def test_version_1_files_open_for_good(name):
    model = sk.load(REFERENCE / f"version1_{name}.json")
    X = pd.DataFrame(
        [[0.1, 0.2], [0.9, 0.6]],
        pd.to_datetime(["2020-01-05", "2020-02-01"]),
        ["a", "b"],
    )
    expected = json.loads((REFERENCE / "version1_expected.json").read_text())[name]
    assert_allclose([*model.score_samples(X), model.aic_], expected, atol=1e-6)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[: len(text) // 2], "truncated"),
        (lambda text: "", "truncated"),
        (lambda text: "date,price\n", "not a skcopula model"),
        (lambda text: '{"rho": 0.5}', "not a skcopula model"),
        (lambda text: "[" * 100_000, "not a skcopula model"),
        (
            lambda text: text.replace('"format_version":1', '"format_version":2'),
            "Upgrade",
        ),
        (lambda text: text.replace("GaussianCopula", "os.system"), "unknown"),
        (lambda text: text.replace("0.6", "NaN"), "out of range"),
        (lambda text: text.replace('"params"', '"p"'), "damaged"),
    ],
)
def test_a_bad_file_is_refused(path, damage, message):
    sk.save(GAUSSIAN, path)
    path.write_text(damage(path.read_text()))
    with pytest.raises(ValueError, match=message):
        sk.load(path)


def test_a_failed_save_leaves_the_earlier_file_and_nothing_else(path, monkeypatch):
    sk.save(GAUSSIAN, path)
    with pytest.raises(NotFittedError):
        sk.save(sk.GaussianCopula(), path)
    with pytest.raises(TypeError, match="holds no code"):
        sk.save(
            sk.LocalCopula(GAUSSIAN, kernel=lambda x: np.exp(-abs(x))).fit(SCORES), path
        )
    with pytest.raises(NotFittedError):
        sk.save(sk.ModelComparison(), path)
    with pytest.raises(TypeError, match="best_estimator_"):
        sk.save(GridSearchCV(GAUSSIAN, {}), path)

    def full(descriptor):
        raise OSError("No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="No space"):
        sk.save(LAPLACE, path)
    assert sk.load(path).params_.to_dict() == {"rho": 0.6}
    assert list(path.parent.iterdir()) == [path]
