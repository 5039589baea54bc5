"""Where transform puts rows, relative to the training rows."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal
from sklearn.model_selection import KFold

from skcopula.margins import ArmaGarchFilter

KINDS = {
    "dates": lambda X: X,
    "periods": lambda X: X.to_period(),
    "numbers": lambda X: X.reset_index(drop=True),
    "labels": lambda X: X.set_axis(X.index.astype(str)),
    "array": lambda X: X.to_numpy(),
}

pytestmark = pytest.mark.filterwarnings("ignore:The index holds text")


@pytest.fixture(scope="module", params=KINDS)
def case(request, returns):
    X = KINDS[request.param](returns)
    return ArmaGarchFilter().fit(X[:400]), X


@pytest.fixture(scope="module")
def dated(returns):
    return ArmaGarchFilter().fit(returns[:400])


@pytest.mark.parametrize(
    ("start", "stop"), [(0, 400), (0, 2), (90, 200), (380, 450), (400, 600), (400, 401)]
)
def test_any_stretch_gets_the_residuals_of_the_whole(case, dated, returns, start, stop):
    model, X = case
    expected = dated.transform(returns)[start:stop]
    assert_array_equal(model.transform(X[start:stop]), expected)


@pytest.mark.parametrize("row", [200, 500])
def test_a_row_changes_later_residuals_and_no_earlier_one(case, row):
    model, X = case
    changed = X * np.where(np.arange(600) == row, 1e6, 1)[:, None]
    before, after = np.asarray(model.transform(X)), np.asarray(model.transform(changed))
    assert_array_equal(after[:row], before[:row])
    assert (after[row : row + 5] != before[row : row + 5]).all()


@pytest.mark.parametrize("kind", ["dates", "numbers"])
def test_held_out_folds_are_slotted_in_by_time(returns, naive_filter, kind):
    X = KINDS[kind](returns[["A"]])
    series = X["A"].to_numpy()
    for train, test in KFold(3).split(X):
        model = ArmaGarchFilter().fit(X.iloc[train])
        shocks, variances = naive_filter(series, model.params_["A"], series[train])
        expected = (shocks / np.sqrt(variances))[test]
        assert_allclose(model.transform(X.iloc[test])["A"], expected, atol=1e-10)


def test_rows_in_any_order_are_filtered_in_time_order(dated, returns):
    expected = dated.transform(returns[:400])
    newest_first = ArmaGarchFilter().fit_transform(returns[:400][::-1])
    assert_frame_equal(newest_first, expected[::-1])
    rows = [300, 7, 120]
    assert_frame_equal(dated.transform(returns.iloc[rows]), expected.iloc[rows])


def test_later_rows_numbered_from_zero_continue(dated, returns):
    model = ArmaGarchFilter().fit(returns[:400].reset_index(drop=True))
    later = returns[400:].reset_index(drop=True)
    for fitted in model, dated:
        assert_array_equal(fitted.transform(later), dated.transform(returns[400:]))


def test_a_time_zone_on_one_side_only_is_refused(dated, returns):
    with pytest.raises(ValueError, match="tz_localize"):
        dated.transform(returns.tz_localize("UTC"))


def test_a_value_that_would_overflow_is_refused(dated, returns):
    with pytest.raises(ValueError, match="overflows"):
        dated.transform(returns * 1e200)
