import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal
from scipy.stats import rankdata

from skcopula.exceptions import DataWarning
from skcopula.margins import PseudoObservations


def test_scores_are_average_ranks_and_heavy_ties_warn(returns):
    X = returns.assign(B=returns["B"].round(3))
    with pytest.warns(DataWarning, match="'B' has heavy ties") as caught:
        scores = PseudoObservations().fit_transform(X)
    assert len(caught) == 1
    assert_array_equal(scores, rankdata(X, axis=0) / (len(X) + 1))


def test_new_values_are_interpolated_and_stay_inside():
    model = PseudoObservations().fit([[1.0], [2.0], [4.0]])
    scores = model.transform([[-1e300], [1.0], [1.5], [3.5], [4.0], [1e300]])
    assert_allclose(4 * scores.ravel(), [0.5, 1, 1.5, 2.75, 3, 3.5])


@pytest.mark.filterwarnings("ignore:.*heavy ties")
@pytest.mark.parametrize("decimals", [3, 15])
def test_inverse_undoes_transform_inside_the_training_range(returns, decimals):
    train = returns[:400].round(decimals)
    model = PseudoObservations().fit(train)
    for X in train, returns[400:].clip(train.min(), train.max(), axis=1):
        back = model.inverse_transform(model.transform(X))
        assert_frame_equal(back, X, rtol=0, atol=1e-14)


@pytest.mark.filterwarnings("error")
@pytest.mark.slow
def test_inverse_takes_bare_draws_and_ends_at_the_extremes(returns):
    ends = PseudoObservations().fit(returns).inverse_transform([[0, 0], [1, 1]])
    assert_array_equal(ends, [returns.min(), returns.max()])


@pytest.mark.parametrize(
    ("scores", "message"),
    [([[0.5, 1.2]], r"\[0, 1\]"), ([[np.inf, 0.5]], "inf"), ([[0.5]], "1 columns")],
)
def test_inverse_refuses_bad_scores(returns, scores, message):
    with pytest.raises(ValueError, match=message):
        PseudoObservations().fit(returns).inverse_transform(scores)
