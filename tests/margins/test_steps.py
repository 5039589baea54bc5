import os
import pickle
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.exceptions import NotFittedError

from skcopula.margins import ArmaGarchFilter
from tests.models import fitted_steps

pytestmark = pytest.mark.filterwarnings("ignore:The first .* rows")

SETTINGS = [
    {},
    {"arma": (2, 3), "garch": (2, 1)},
    {"arma": "bic", "garch": (2, 2), "leverage": True},
    {"arma": (0, 0), "garch": (1, 0)},
    {"arma": (1, 0), "window": 200, "causal": True},
]


@pytest.fixture(scope="module", params=SETTINGS, ids=str)
def model(request, returns):
    return ArmaGarchFilter(**request.param).fit(returns[:400][::-1])


@pytest.mark.slow
def test_the_fitted_steps_give_the_training_residuals(model, returns):
    values, mean, volatility = fitted_steps(model)
    assert_array_equal(values, returns[:400])
    assert_array_equal((values - mean) / volatility, model.transform(returns[:400]))


@pytest.mark.slow
def test_following_rows_gives_their_residuals(model, returns):
    later = returns[400:].to_numpy()
    mean, volatility, _ = model.next_state().update_rows(later)
    expected = model.transform(returns[400:])
    assert_allclose((later - mean) / volatility, expected, atol=1e-12)


@pytest.mark.slow
def test_each_simulated_path_is_filtered_back_to_its_draws(model):
    draws = np.random.default_rng(0).normal(size=(6, 3, 2))
    state, steps = model.next_state(), []
    assert state.mean.shape == state.volatility.shape == (1, 2)
    for z in draws:
        step, state = state.update_paths(z)
        steps.append(step)
    for k, path in enumerate(np.stack(steps, axis=1)):
        mean, volatility, last = model.next_state().update_rows(path)
        assert_allclose((path - mean) / volatility, draws[:, k], atol=1e-12)
        assert_allclose(last.mean[0], state.mean[k])
        assert_allclose(last.volatility[0], state.volatility[k])


@pytest.mark.slow
def test_a_state_survives_its_steps_and_pickling(model):
    state, z = model.next_state(), np.ones((4, 2))
    twin = pickle.loads(pickle.dumps(state))
    state.update_paths(z), state.update_rows(z)
    assert_array_equal(
        state.update_paths(z)[1].volatility, twin.update_paths(z)[1].volatility
    )


@pytest.mark.slow
def test_assets_with_different_orders_step_as_they_would_alone(simulate):
    X = np.column_stack([simulate(900, 1, ar=0, ma=0), simulate(900, 2, ar=0, ma=0)])
    X[2:, 1] += 0.6 * X[:-2, 1]
    model = ArmaGarchFilter(arma="bic").fit(X[:800])
    assert list(model.orders_.max()) == [1, 2]
    mean, volatility, _ = model.next_state().update_rows(X[800:])
    assert_allclose((X[800:] - mean) / volatility, model.transform(X[800:]), atol=1e-12)


@pytest.mark.slow
def test_writing_to_a_forecast_leaves_the_state(model):
    state = model.next_state()
    state.mean[:], state.volatility[:] = 7, 7
    assert_array_equal(state.mean, model.next_state().mean)
    assert_array_equal(state.volatility, model.next_state().volatility)


@pytest.mark.slow
def test_unusable_steps_are_refused(model):
    state = model.next_state()
    for step in (state.update_paths, state.update_rows):
        with pytest.raises(ValueError, match="each of the 2 assets"):
            step(np.ones((4, 3)))
        for value in (np.nan, np.inf, 1e200):
            with pytest.raises(ValueError, match="NaN, infinite, or so large"):
                step([[0, value], [0, 0], [0, 0]])
    branched = state.update_paths(np.ones((4, 2)))[1]
    with pytest.raises(ValueError, match="a row for each path"):
        branched.update_paths(np.ones((3, 2)))
    with pytest.raises(ValueError, match="one path"):
        branched.update_rows(np.ones((4, 2)))
    with pytest.raises(NotFittedError):
        ArmaGarchFilter().next_state()


SCRIPT = """
import sys
import numpy as np
from skcopula.margins import ArmaGarchFilter

X = np.random.default_rng(0).standard_t(5, (120, 1))
model = ArmaGarchFilter(arma=(1, 0), dist="t", leverage=True).fit(X)
state = model.next_state().update_paths(X[:3])[1]
print(*state.volatility.ravel(), *model.transform(X).ravel())
assert not {"arch", "scipy.signal"} & set(sys.modules)
"""


@pytest.mark.slow
def test_it_runs_uncompiled_and_without_arch():
    def run(disabled):
        environment = os.environ | {"NUMBA_DISABLE_JIT": disabled}
        text = subprocess.check_output([sys.executable, "-c", SCRIPT], env=environment)
        return np.array(text.split(), dtype=float)

    assert_allclose(run("1"), run("0"), atol=1e-6)
