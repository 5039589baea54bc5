"""A backtest of many portfolios, against one of each alone."""

import joblib
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from pandas.testing import assert_frame_equal

import skcopula as sk
from tests.models import three_assets

RETURNS = three_assets(330)
BOOKS = pd.DataFrame(
    [[0.5, 0.3, 0.2], [1, -1, 0], [0, 0, 2]], ["long", "hedge", "one"], list("abc")
)
OPTIONS = {"start": 290, "refit_every": 20, "n_paths": 1000, "random_state": 0}
QUICK = sk.RiskForecaster(sk.MultivariateCopula("gaussian"))


def run(weights, model=QUICK, returns=RETURNS, **options):
    return sk.backtest(model, returns, weights=weights, **OPTIONS, **options)


def assert_same(results, expected):
    for result, other in zip(results.values(), expected.values(), strict=True):
        assert_frame_equal(result.forecasts, other.forecasts, rtol=1e-12)


@pytest.fixture(scope="module")
def together():
    return run(BOOKS)


@pytest.mark.parametrize("horizon", [1, 5])
@pytest.mark.parametrize(
    "model", [QUICK, sk.CopulaGarch(sk.MultivariateCopula("gaussian"))], ids=repr
)
@pytest.mark.slow
def test_each_gets_the_result_that_it_would_alone(model, horizon):
    results = run(BOOKS, model, horizon=horizon)
    assert list(results) == ["long", "hedge", "one"]
    alone = {name: run(row, model, horizon=horizon) for name, row in BOOKS.iterrows()}
    assert_same(results, alone)


@pytest.mark.filterwarnings("ignore::skcopula.DataWarning")
@pytest.mark.slow
def test_a_young_asset_joins_each_when_it_would_alone():
    returns = RETURNS.assign(c=RETURNS["c"][280:])
    books = BOOKS[:2]
    alone = {name: run(row, returns=returns) for name, row in books.iterrows()}
    assert_same(run(books, returns=returns), alone)


def test_all_share_each_fit(monkeypatch):
    lengths = []
    fit = sk.SharedVolatility.fit

    def counted(self, X, y=None):
        lengths.append(len(X))
        return fit(self, X)

    monkeypatch.setattr(sk.SharedVolatility, "fit", counted)
    run(BOOKS)
    assert lengths == [290, 310]


@pytest.mark.parametrize(
    ("weights", "names"),
    [
        (BOOKS[["c", "a", "b"]], list(BOOKS.index)),
        (BOOKS.to_numpy(), [0, 1, 2]),
        (pd.DataFrame(BOOKS.to_numpy()), [0, 1, 2]),
        (BOOKS.to_dict("records"), [0, 1, 2]),
        (
            {"x": [0.5, 0.3, 0.2], "y": {"a": 1, "b": -1}, "z": pd.Series({"c": 2})},
            ["x", "y", "z"],
        ),
    ],
    ids=["table", "array", "unlabelled", "list", "dict"],
)
def test_they_come_in_any_shape(together, weights, names):
    results = run(weights)
    assert list(results) == names
    assert_same(results, together)


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        (BOOKS.T, r"Pass weights\.T"),
        (BOOKS.set_axis(["x", "x", "y"]), "of its own name"),
        (BOOKS.replace(-1, np.nan), r"weights\['hedge'\] must be 3 finite"),
        ({"x": {"d": 1}}, r"weights\['x'\] names \['d'\]"),
        ({"x": [1, 1, 1], "a": 1}, r"weights\['a'\] must be 3 finite"),
        (BOOKS[:0], "a row for each portfolio"),
        (BOOKS.to_dict("list"), r"pass pd\.DataFrame\(weights\)"),
    ],
)
def test_a_wrong_one_is_named(weights, message):
    with pytest.raises(ValueError, match=message):
        run(weights)


@pytest.mark.filterwarnings("ignore:Port")
@pytest.mark.slow
def test_the_refits_run_on_joblib_and_on_dask(together, capsys):
    assert_same(run(BOOKS, n_jobs=2, progress=True), together)
    assert "Backtest" in capsys.readouterr().err
    cluster = LocalCluster(
        n_workers=1,
        threads_per_worker=2,
        host="127.0.0.1",
        dashboard_address=None,
        worker_dashboard_address=None,
    )
    with cluster, Client(cluster), joblib.parallel_config(backend="dask"):
        assert_same(run(BOOKS, n_jobs=-1), together)
