"""Returns reach the asset that they are meant for, and only once."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from sklearn.frozen import FrozenEstimator

import skcopula as sk

RETURNS = pd.DataFrame(
    np.random.default_rng(0).normal(0, 0.01, (200, 3)),
    pd.date_range("2020", periods=200),
    list("abc"),
)
GAUSSIAN = sk.MultivariateCopula("gaussian")


@pytest.mark.parametrize(
    ("fitted", "given"),
    [([10, 20, 30], [20, 10, 99]), ([10, 20, 30], "abc"), ("abc", [2, 1, 0])],
)
def test_update_refuses_other_labels(fitted, given):
    model = sk.CopulaGarch(GAUSSIAN).fit(RETURNS[:190].set_axis(list(fitted), axis=1))
    with pytest.raises(ValueError, match="but the assets are"):
        model.update(RETURNS[190:].set_axis(list(given), axis=1))


def test_dated_rows_count_once_after_a_fit_to_an_array():
    model = sk.CopulaGarch(GAUSSIAN).fit(RETURNS[:190].to_numpy()).update(RETURNS[190:])
    with pytest.raises(ValueError, match="Give only later rows"):
        model.update(RETURNS[-1:])


@pytest.mark.slow
def test_a_frozen_copula_must_have_the_assets_for_columns():
    corr = pd.DataFrame(np.eye(3), list("abc"), list("abc"))
    frozen = FrozenEstimator(sk.MultivariateCopula.from_params("gaussian", corr=corr))
    sk.CopulaGarch(frozen).fit(RETURNS).fit(RETURNS.to_numpy())
    with pytest.raises(ValueError, match="in the copula's order"):
        sk.CopulaGarch(frozen).fit(RETURNS[list("cba")])
    with pytest.raises(ValueError, match="has 3 columns, and X has 2"):
        sk.CopulaGarch(frozen).fit(RETURNS[list("ab")])


@pytest.mark.parametrize("labels", [[2, 0, 1], [30, 10, 20], list("cab")])
@pytest.mark.parametrize(
    "model",
    [
        sk.VineCopula("gaussian"),
        sk.VineCopula([sk.DynamicCopula(sk.GaussianCopula())]),
        sk.DynamicCopula(GAUSSIAN),
        sk.PooledCopula(["gaussian", sk.VineCopula("gaussian")]),
    ],
)
@pytest.mark.slow
def test_a_condition_finds_its_column_by_label(model, labels, tmp_path):
    mixed = (RETURNS + RETURNS[["a"]].to_numpy()).set_axis(labels, axis=1)
    sk.save(model.fit(mixed.rank() / 201), tmp_path / "model.json")
    for fitted in model, sk.load(tmp_path / "model.json"):
        static = fitted.forecast()
        draws = static.sample(5, 0, conditioning={labels[0]: 0.01})
        assert_array_equal(draws[:, 0], 0.01)
        assert list(static.chi(0.05).columns) == labels
