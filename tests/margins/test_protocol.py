"""Every model of the margins forecasts rows, steps along paths and saves alike."""

import numpy as np
import pytest
from arch import univariate as arch
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone

import skcopula as sk
from skcopula.margins import ArchMargins
from tests.models import fitted_steps, panel

RETURNS, _ = panel(460, 2)
TEMPLATES = {
    "EGARCH": arch.arch_model(None, vol="EGARCH", o=1, dist="t"),
    "AR-TARCH": arch.arch_model(RETURNS[0], mean="AR", lags=[1, 3], o=1, power=1.0),
    "HAR-EWMA": arch.HARX(lags=[1, 5], volatility=arch.EWMAVariance(0.9)),
    "APARCH": arch.ZeroMean(volatility=arch.APARCH(), distribution=arch.SkewStudent()),
}
MODELS = {
    "shared": sk.SharedVolatility(),
    "garch": sk.ArmaGarchFilter(leverage=True),
    **{name: ArchMargins(template) for name, template in TEMPLATES.items()},
}


@pytest.fixture(scope="module", params=MODELS)
def model(request):
    return clone(MODELS[request.param]).fit(RETURNS[:400])


def test_later_rows_have_the_residuals_of_transform(model):
    later = RETURNS[400:].to_numpy()
    state = model.next_state()
    first = state.mean, state.volatility
    means, volatilities, _ = state.update_rows(later)
    assert_allclose((means[:1], volatilities[:1]), first, atol=1e-12)
    assert_allclose((later - means) / volatilities, model.transform(RETURNS[400:]))


def test_no_row_changes_an_earlier_forecast(model):
    later = RETURNS[400:].to_numpy()
    changed = np.vstack([later[:30], -3 * later[30:]])
    before, after = (model.next_state().update_rows(x)[1] for x in (later, changed))
    # arch starts its recursion from the mean of all rows, which it has long forgotten.
    assert_allclose(after[:31], before[:31], rtol=1e-6)
    assert (after[31] != before[31]).all()


def test_each_simulated_path_is_filtered_back_to_its_draws(model):
    draws = np.random.default_rng(0).normal(size=(4, 3, 2))
    state, steps = model.next_state(), []
    for residuals in draws:
        returns, state = state.update_paths(residuals)
        steps.append(returns)
    for k, path in enumerate(np.stack(steps, axis=1)):
        means, volatilities, _ = model.next_state().update_rows(path)
        assert_allclose((path - means) / volatilities, draws[:, k], atol=1e-8)


def test_a_saved_model_gives_the_same_residuals(model, tmp_path):
    sk.save(model, tmp_path / "margins.json")
    loaded = sk.load(tmp_path / "margins.json")
    assert vars(loaded).keys() == vars(model).keys()
    assert_array_equal(loaded.transform(RETURNS), model.transform(RETURNS))


def test_an_arch_model_has_archs_own_volatilities():
    fitted = clone(MODELS["EGARCH"]).fit(RETURNS)
    own = arch.arch_model(100 * RETURNS[1], vol="EGARCH", o=1, dist="t").fit(disp="off")
    volatilities = 100 * fitted_steps(fitted)[2][:, 1]
    assert_allclose(volatilities, own.conditional_volatility, rtol=2e-3)


def test_an_arch_model_with_regressors_is_refused():
    template = arch.ARX(RETURNS[0], RETURNS[[1]])
    with pytest.raises(ValueError, match="Leave out regressors"):
        ArchMargins(template).fit(RETURNS)
