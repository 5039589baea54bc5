"""What both transformers promise, as scikit-learn estimators."""

import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from pandas.testing import assert_frame_equal
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.pipeline import make_pipeline
from sklearn.utils import estimator_checks

from skcopula.margins import ArmaGarchFilter, PseudoObservations

SMALL_FILTER = ArmaGarchFilter(arma=(1, 0), garch=(1, 0))
pytestmark = pytest.mark.filterwarnings("ignore::skcopula.exceptions.DataWarning")


@pytest.fixture(params=[PseudoObservations, ArmaGarchFilter])
def transformer(request):
    return request.param()


def expected_failures(estimator):
    if isinstance(estimator, PseudoObservations):
        return {}
    reason = "a residual depends on the rows before it"
    return {
        "check_methods_sample_order_invariance": reason,
        "check_methods_subset_invariance": reason,
    }


@estimator_checks.parametrize_with_checks(
    [PseudoObservations(), SMALL_FILTER], expected_failed_checks=expected_failures
)
@pytest.mark.slow
def test_estimator_checks(estimator, check):
    check(estimator)


@pytest.mark.filterwarnings("ignore:X (has|does not have valid) feature names")
@pytest.mark.parametrize("estimator", [PseudoObservations(), SMALL_FILTER], ids=repr)
@pytest.mark.parametrize(
    "check",
    [
        estimator_checks.check_dataframe_column_names_consistency,
        estimator_checks.check_transformer_get_feature_names_out_pandas,
        estimator_checks.check_set_output_transform_pandas,
    ],
)
def test_dataframe_checks(estimator, check):
    check(type(estimator).__name__, estimator)


def test_a_pipeline_keeps_labels_and_survives_clone_and_pickle(returns, capsys):
    pipeline = make_pipeline(ArmaGarchFilter(), PseudoObservations())
    scores = pipeline.fit_transform(returns)
    assert scores.index.equals(returns.index)
    assert list(scores) == list(pipeline.get_feature_names_out()) == ["A", "B"]
    for twin in pickle.loads(pickle.dumps(pipeline)), clone(pipeline).fit(returns):
        assert_frame_equal(twin.transform(returns), scores, check_exact=True)
    assert capsys.readouterr() == ("", "")


def test_read_only_float32_works(transformer, returns):
    X = returns.to_numpy(np.float32)
    X.flags.writeable = False
    expected = transformer.fit_transform(X.astype(float))
    assert_array_equal(transformer.fit_transform(X), expected, strict=True)


def test_the_input_is_neither_changed_nor_shared(transformer, returns):
    X = returns.to_numpy(copy=True)
    expected = transformer.fit_transform(X)
    assert_array_equal(X, returns)
    X[:] = 0
    assert_array_equal(transformer.transform(returns.to_numpy()), expected)


@pytest.mark.parametrize("value", [np.nan, np.inf, pd.NA])
def test_a_missing_cell_is_named(transformer, returns, value):
    X = returns.astype("Float64")
    X.loc["2020-01-05", "B"] = value
    transformer.fit(returns)
    takes_gaps = isinstance(transformer, PseudoObservations)
    if takes_gaps and value is not np.inf:
        assert transformer.transform(X).isna().sum().tolist() == [0, 1]
        return
    remedy = "mark a gap" if takes_gaps else "dropna"
    for method in transformer.transform, transformer.fit:
        with pytest.raises(ValueError, match=f"'B'.*row 2020-01-05.*{remedy}"):
            method(X)


def test_a_constant_column_is_named(transformer, returns):
    with pytest.raises(ValueError, match="'C' is constant"):
        transformer.fit(returns.assign(C=0.1))
    with pytest.raises(NotFittedError):
        transformer.transform(returns)


@pytest.mark.slow
def test_importing_leaves_arch_and_statsmodels_alone():
    code = "import sys, skcopula.margins; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"arch", "statsmodels"} & set(loaded)
