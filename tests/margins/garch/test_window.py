import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal

from skcopula.exceptions import DataWarning
from skcopula.margins import ArmaGarchFilter, log_returns

pytestmark = pytest.mark.filterwarnings("ignore:The first .* rows")


@pytest.fixture(scope="module")
def X(returns):
    return returns[["A"]][:400]


@pytest.fixture(scope="module")
def centred(X):
    return ArmaGarchFilter(window=150).fit(X)


@pytest.fixture(scope="module")
def causal(X):
    with pytest.warns(DataWarning, match="first 100 rows, before 2020-04-10"):
        return ArmaGarchFilter(window=200, causal=True).fit(X)


@pytest.mark.parametrize(
    ("name", "window"), [("centred", slice(59, 360)), ("causal", slice(0, 200))]
)
def test_a_block_is_a_static_fit_to_its_window(request, X, name, window):
    model, block = request.getfixturevalue(name), X[200:220]
    static = ArmaGarchFilter().fit(X[window])
    path = model.params_["A"].loc[block.index]
    assert_allclose(path, np.tile(static.params_["A"], (20, 1)), rtol=5e-3)
    expected = static.transform(X[window.start :]).loc[block.index]
    assert_allclose(model.transform(block), expected, atol=1e-3)


def test_a_window_over_everything_is_the_static_fit(X):
    wide = ArmaGarchFilter(window=1000).fit_transform(X)
    assert_frame_equal(wide, ArmaGarchFilter().fit_transform(X))


def test_the_path_follows_a_change_of_regime(simulate):
    series = np.r_[simulate(500, 8, ar=0.6, ma=0), simulate(500, 9, ar=-0.6, ma=0)]
    model = ArmaGarchFilter(arma=(1, 0), window=200).fit(series[:, None])
    path = model.params_[0]["ar[1]"]
    assert path.index.equals(pd.RangeIndex(1000))
    assert_allclose(path[[250, 750]], [0.6, -0.6], atol=0.15)


@pytest.mark.parametrize(
    ("index", "window"),
    [
        (pd.date_range("2020", periods=400, freq="6h", tz="UTC"), 37.5),
        (pd.date_range("2020", periods=400, freq="h"), pd.Timedelta(hours=150)),
        (10 * np.arange(400), 1500),
        (None, 150),
    ],
)
@pytest.mark.slow
def test_the_window_is_in_the_units_of_the_index(X, centred, index, window):
    data = X.to_numpy() if index is None else X.set_axis(index)
    residuals = ArmaGarchFilter(window=window).fit_transform(data)
    assert_array_equal(residuals, centred.transform(X))


@pytest.mark.slow
def test_the_unit_of_the_returns_does_not_matter(X, centred):
    residuals = ArmaGarchFilter(window=150).fit_transform(1e-4 * X)
    assert_allclose(residuals, centred.transform(X), atol=1e-4)


def test_later_rows_continue_under_the_last_fit(returns, X, causal, naive_filter):
    series = returns["A"].to_numpy()[180:]
    shocks, variances = naive_filter(series, causal.params_["A"].iloc[-1], series[:200])
    later = causal.transform(returns[["A"]][400:])["A"]
    assert_allclose(later, (shocks / np.sqrt(variances))[220:], atol=1e-10)
    assert_allclose(causal._last_states()[0].variances, variances[219])


@pytest.mark.parametrize("name", ["centred", "causal"])
def test_earlier_rows_are_filtered_and_ignore_their_future(request, X, name):
    model = request.getfixturevalue(name)
    earlier = X[100:250].set_axis(pd.date_range(end="2019-12-31", periods=150))
    residuals = model.transform(earlier)
    assert_frame_equal(model.transform(earlier[:50]), residuals[:50])
    assert 0.7 < residuals["A"].std() < 1.4


@pytest.mark.parametrize("row", [3, 100, 251])
def test_causal_residuals_ignore_later_data(X, causal, row):
    changed = X.copy()
    changed.iloc[row:] = -3 * X.to_numpy()[row:][::-1]
    residuals = ArmaGarchFilter(window=200, causal=True).fit_transform(changed)
    assert_array_equal(residuals[:row], causal.transform(X)[:row])


def test_causal_residuals_ignore_how_much_data_follows(X, causal):
    short = ArmaGarchFilter(window=200, causal=True).fit_transform(X[:233])
    assert_array_equal(short, causal.transform(X)[:233])


def test_the_causal_warm_up_has_no_parameters(X, causal):
    assert causal.params_.index.equals(X.index[100:])
    spread = np.sqrt((X[:100] ** 2).expanding().mean())
    assert_frame_equal(causal.transform(X[:100]), X[:100] / spread)
    with pytest.raises(ValueError, match="warm-up"):
        ArmaGarchFilter(window=200, causal=True).fit(X[:100])


@pytest.mark.parametrize("is_causal", [False, True])
def test_an_almost_empty_window_is_named(X, is_causal):
    stragglers = X[:3].set_axis(pd.date_range("2030-01-01", periods=3))
    with pytest.raises(ValueError, match=r"row 2030-01-01 holds only [03] rows.*Widen"):
        ArmaGarchFilter(window=150, causal=is_causal).fit(pd.concat([X, stragglers]))


def test_a_constant_window_is_named(X):
    stale = X.copy()
    stale.iloc[:200] = 0.0
    with pytest.raises(ValueError, match="constant in the window from 2020-01-01"):
        ArmaGarchFilter(window=150).fit(stale)


def test_a_duration_needs_dates(X):
    with pytest.raises(ValueError, match="no dates"):
        ArmaGarchFilter(window=pd.Timedelta(days=150)).fit(X.to_numpy())


@pytest.mark.slow
def test_progress_counts_the_fits(X, capsys):
    model = ArmaGarchFilter(arma="bic", window=380, progress=True).fit(X)
    assert "20/20" in capsys.readouterr().err
    assert not model.params_.isna().any(axis=None)


@pytest.mark.slow
def test_real_returns_converge_in_every_window(data_dir):
    path = data_dir / "crypto_2016_2020.csv"
    X = log_returns(pd.read_csv(path, index_col=0, parse_dates=True)[["ETH"]])
    model = ArmaGarchFilter(window=500).fit(X)
    assert model.converged_
    assert model.transform(X)["ETH"].std() == pytest.approx(1, abs=0.1)
