import json

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_array_equal
from pandas.testing import assert_frame_equal
from sklearn.base import clone

from skcopula.margins import (
    ArmaGarchFilter,
)
from skcopula.storage._store import JsonStore
from tests.models import fitted_steps

pytestmark = pytest.mark.filterwarnings("ignore:The first .* rows")


def record_of(model):
    return json.loads(json.dumps(model.to_record(JsonStore()), allow_nan=False))


def read_filter(model, record):
    return clone(model).from_record(record, JsonStore())


def assert_comes_back_whole(model, X):
    twin = read_filter(clone(model), record_of(model))
    assert vars(twin).keys() == vars(model).keys()
    assert_frame_equal(twin.params_, model.params_, check_exact=True)
    assert_frame_equal(twin.orders_, model.orders_)
    assert (twin.converged_, twin.n_features_in_) == (model.converged_, 2)
    assert_array_equal(twin.get_feature_names_out(), model.get_feature_names_out())
    for rows in (X, X[400:]):
        assert_array_equal(twin.transform(rows), model.transform(rows))
    assert_array_equal(fitted_steps(twin), fitted_steps(model))
    assert_array_equal(twin.next_state().volatility, model.next_state().volatility)
    assert record_of(twin) == record_of(model)


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"arma": "bic", "garch": "bic", "dist": "t", "leverage": True},
        {"window": 150},
        {"window": pd.Timedelta(days=200), "causal": True, "leverage": True},
    ],
    ids=str,
)
@pytest.mark.slow
def test_any_settings_come_back_whole(returns, settings):
    assert_comes_back_whole(ArmaGarchFilter(**settings).fit(returns[:400]), returns)


@pytest.mark.parametrize(
    "dress",
    [
        lambda X: X.to_numpy(),
        lambda X: X.set_axis([7, 3], axis=1),
        lambda X: X.reset_index(drop=True),
        lambda X: X.tz_localize("Asia/Tokyo")[::-1],
        lambda X: X.to_period("D"),
        lambda X: X.set_axis(X.index.date),
        lambda X: X.set_axis([f"day {k}" for k in range(len(X))]).rename_axis("day"),
        lambda X: pl.from_pandas(X.reset_index()),
        lambda X: pl.from_pandas(X),
    ],
)
@pytest.mark.slow
def test_any_table_comes_back_whole(returns, dress):
    X = dress(returns)
    assert_comes_back_whole(ArmaGarchFilter(arma=(1, 0), window=300).fit(X[:400]), X)


def test_a_record_written_by_hand_is_read():
    record = {
        "columns": ["A"],
        "time_column": None,
        "times": None,
        "row_labels": None,
        "returns": [[3, -1, 2]],
        "windows": [[0, 0, 3]],
        "params": [{"mu": [1], "omega": [2], "alpha[1]": [0.25], "gamma[1]": [0.5]}],
        "start_variances": [[4]],
        "converged": False,
    }
    settings = ArmaGarchFilter(arma=(0, 0), garch=(1, 0), leverage=True)
    model = read_filter(settings, record)
    assert_array_equal(fitted_steps(model)[2].ravel(), np.sqrt([4, 3, 5]))
    assert record_of(model) == record
    assert not model.converged_
    assert not hasattr(settings, "params_")


@pytest.fixture(scope="module")
def model(returns):
    return ArmaGarchFilter(dist="t", leverage=True).fit(returns)


@pytest.mark.parametrize("junk", ["x", 1.5, [], {"a": 1}, [[]], [[None]], [{}, {}]])
def test_junk_under_any_key_is_refused(model, junk):
    record = record_of(model)
    harmless = {"row_labels"} | ({"time_column"} if junk == "x" else set())
    for key in record.keys() - harmless:
        with pytest.raises(ValueError, match="cannot be read"):
            read_filter(model, record | {key: junk})
        with pytest.raises(ValueError, match=f"has no '{key}'"):
            read_filter(model, {k: record[k] for k in record if k != key})


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (("params", 0, "omega", 0), 0, "out of range"),
        (("params", 0, "gamma[1]", 0), -0.9, "out of range"),
        (("params", 0, "beta[1]", 0), 1, "out of range"),
        (("params", 1, "ar[1]", 0), 1.1, "out of range"),
        (("params", 1, "ma[1]", 0), -1.1, "out of range"),
        (("params", 1, "nu", 0), 2, "out of range"),
        (("params", 1, "mu", 0), 1e250, "overflow"),
        (("params", 1, "mu"), [0, 0], "wrong length"),
        (("returns", 0, 5), float("nan"), "finite"),
        (("returns", 0, 5), 10**400, "finite"),
        (("start_variances", 0, 0), -1, "negative"),
        (("windows", 0, 2), 601, "row numbers"),
        (("windows", 0, 2), 599, "settings"),
        (("times", "values", 0), 2**62, "out of order|not an index"),
        (("times", "values"), [0], "differ in number"),
    ],
)
def test_a_damaged_value_is_refused(model, path, value, message):
    place = record = record_of(model)
    for key in path[:-1]:
        place = place[key]
    place[path[-1]] = value
    with pytest.raises(ValueError, match=message):
        read_filter(model, record)


@pytest.mark.parametrize(
    "change",
    [{"leverage": False}, {"dist": "normal"}, {"window": 200, "causal": True}],
)
def test_other_settings_are_refused(model, change):
    with pytest.raises(ValueError, match="settings"):
        read_filter(clone(model).set_params(**change), record_of(model))


def test_a_label_that_json_lacks_is_refused(returns):
    model = ArmaGarchFilter().fit(returns.set_axis([("a", 1), ("a", 2)], axis=1))
    with pytest.raises(ValueError, match="Rename the columns"):
        record_of(model)
