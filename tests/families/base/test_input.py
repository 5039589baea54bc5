import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.exceptions import ConvergenceWarning

import skcopula as sk
from skcopula.estimation import _ascent
from tests.models import GAUSSIAN, LAPLACE, OWN, dated, each, ranks

X = ranks(LAPLACE, 100)


def changed(value):
    result = X.copy()
    result[7, 1] = value
    return result


@pytest.mark.parametrize(
    ("data", "weights", "message"),
    [
        (changed(np.nan), None, "NaN or infinity, first at row 7"),
        (dated(changed(np.inf)), None, "2020-01-08.*'b'"),
        (changed(-0.02), None, "PseudoObservations"),
        (np.tile(X, 2), None, "exactly two columns"),
        (X[:, 0], None, "exactly two columns"),
        (X[:0], None, "no rows"),
        (X[:4], None, "Too few rows"),
        (X * [1, 0] + [0, 0.5], None, "Column 1 of X is constant"),
        (pd.DataFrame({"a": X[:, 0], "b": "text"}), None, "real numbers"),
        (X, -np.ones(100), "negative"),
        (X, np.zeros(100), "All sample weights are zero"),
        (X, np.ones(5), "one weight for each row"),
    ],
)
def test_bad_data_is_refused_and_the_earlier_fit_is_kept(data, weights, message):
    model = sk.GaussianCopula().fit(dated(X))
    before = model.score(dated(X))
    with pytest.raises(ValueError, match=message):
        model.fit(data, sample_weight=weights)
    assert model.score(dated(X)) == before
    assert list(model.feature_names_in_) == ["a", "b"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sk.GaussianCopula.from_params(rho=1.2), "out of range"),
        (lambda: sk.StudentTCopula.from_params(rho=0.2, nu=np.nan), "out of range"),
        (lambda: sk.StudentTCopula.from_params(rho=0.2), "missing nu"),
        (lambda: sk.GaussianCopula(fixed={"nu": 3}).fit(X), "no parameter 'nu'"),
        (lambda: LAPLACE.chi(1.0), "strictly between"),
        (lambda: LAPLACE.chi(1e-100), "too far out"),
        (lambda: LAPLACE.eta(tail="left"), "'lower', 'upper'"),
        (lambda: LAPLACE.sample(0), "at least 1"),
        (lambda: LAPLACE.sample(1, "seed"), "random_state"),
    ],
)
def test_bad_arguments_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.slow
@each(OWN)
@pytest.mark.parametrize(
    ("data", "message"),
    [
        (changed(1.0), "exactly 0 or 1"),
        (np.ceil(X * 8) / 9, "heavy ties"),
        (X[:, [0, 0]], "identical"),
        (np.c_[X[:, 0], 1 - X[:, 0]], "mirror images"),
        (X[:20], "Only 20 rows"),
        (np.vstack([X, np.full((40, 2), 0.5)]), "heavy ties"),
        (X / 5, "far from uniform"),
    ],
    ids=["edge", "ties", "identical", "mirrored", "few", "atom", "narrow"],
)
def test_weak_data_is_fitted_with_a_warning(model, data, message):
    with pytest.warns(sk.DataWarning, match=message) as caught:
        fitted = clone(model).fit(data)
    assert caught[0].filename == __file__
    assert np.isfinite([fitted.loglik_, *fitted.params_]).all()


@pytest.mark.slow
@each(OWN)
@pytest.mark.parametrize("rho", [-0.7, 0.0])
def test_negative_dependence_and_independence(model, rho):
    data = ranks(sk.GaussianCopula.from_params(rho=rho), 400)
    tau = clone(model).fit(data).kendall_tau()
    assert tau == pytest.approx(2 / np.pi * np.arcsin(rho), abs=0.08)


def test_float32_and_read_only_arrays():
    single = X.astype(np.float32)
    single.flags.writeable = False
    fits = sk.AsymLaplaceCopula().fit(single), sk.AsymLaplaceCopula().fit(X)
    assert fits[0].loglik_ == pytest.approx(fits[1].loglik_, abs=1e-3)


def test_tiny_weights_give_the_same_estimate():
    tiny = sk.AsymLaplaceCopula().fit(X, sample_weight=np.full(100, 1e-9))
    assert tiny.loglik(X) == pytest.approx(
        sk.AsymLaplaceCopula().fit(X).loglik_, abs=1e-4
    )


def test_a_search_that_stops_short_says_so(monkeypatch):
    monkeypatch.setattr(_ascent, "_MAX_STEPS", 1)
    with pytest.warns(ConvergenceWarning, match="did not converge"):
        assert not sk.StudentTCopula().fit(ranks(GAUSSIAN, 100)).converged_


def test_bic_counts_each_row_as_often_as_its_weight():
    model = sk.GaussianCopula().fit(ranks(GAUSSIAN, 100), sample_weight=np.full(100, 3))
    assert model.bic_ == pytest.approx(np.log(300) - 2 * model.loglik_)
