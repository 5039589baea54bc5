import numpy as np
import pandas as pd
import pytest
from scipy import stats

import skcopula as sk
from skcopula.risk.backtesting._record import _fz0_loss
from tests.models import GAUSSIAN, LAPLACE, dated, garch_returns

OPTIONS = {"n_paths": 4000, "random_state": 0}
FORECASTS = ["var", "var_std_error", "es"]


@pytest.mark.slow
def test_it_holds_its_level_on_the_models_own_paths():
    model = sk.CopulaGarch().fit(garch_returns(LAPLACE, 1000))
    X = dated(model.simulate(4000, n_paths=1, random_state=0)[0])
    result = sk.backtest(model, X, start=1000, refit_every=500, level=0.95, **OPTIONS)
    table = result.forecasts
    count = table["exceeded"].sum()
    assert stats.binomtest(count, 3000, 0.05).pvalue > 0.01
    ratio = 2 * (
        stats.binom.logpmf(count, 3000, count / 3000)
        - stats.binom.logpmf(count, 3000, 0.05)
    )
    assert result.kupiec.statistic == pytest.approx(ratio)
    assert result.christoffersen.pvalue > 0.01
    beyond = table[table["exceeded"]]
    assert beyond["loss"].mean() == pytest.approx(beyond["es"].mean(), rel=0.08)
    assert "exceedances" in repr(result)


@pytest.mark.parametrize("copula", [GAUSSIAN, sk.LocalCopula(GAUSSIAN, bandwidth=150)])
@pytest.mark.slow
def test_later_data_changes_no_earlier_forecast(copula):
    X = garch_returns(GAUSSIAN, 400)
    options = {"start": "2020-09-07", "refit_every": 50, **OPTIONS}
    before = sk.backtest(sk.CopulaGarch(copula), X, **options).forecasts
    X.iloc[320:] *= -3
    after = sk.backtest(sk.CopulaGarch(copula), X[:380], **options).forecasts
    assert after[:70].equals(before[:70])
    assert after[FORECASTS][:71].equals(before[FORECASTS][:71])
    assert (after["var"][71:] != before["var"][71:130]).all()


def test_the_log_score_is_the_predictive_density():
    X, model = garch_returns(GAUSSIAN, 302), sk.CopulaGarch(GAUSSIAN, margins="normal")
    first = sk.backtest(
        model, X, start=300, window=200, weights=(1, -1), **OPTIONS
    ).forecasts.iloc[0]
    mean, scale = model.fit(X[100:300]).forecast_.to_numpy().T
    rho = model.copula_.params_["rho"]
    law = stats.multivariate_normal(mean, np.outer(scale, scale) * [[1, rho], [rho, 1]])
    assert first["log_score"] == pytest.approx(law.logpdf(X.iloc[300]))
    assert first["loss"] == pytest.approx(X["b"].iloc[300] - X["a"].iloc[300])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": 20}, "at least 100"),
        ({"start": "soon"}, "neither"),
        ({"start": 200, "refit_every": 0}, "refit_every"),
    ],
)
def test_bad_arguments_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        sk.backtest(sk.CopulaGarch(), garch_returns(GAUSSIAN, 300), **options)


def test_the_fz0_loss_is_least_at_the_true_figures():
    law = stats.t(5)
    losses = law.ppf((np.arange(20_000) + 0.5) / 20_000)
    var = law.ppf(0.95)
    es = law.expect(lb=var, conditional=True)

    def mean_loss(var, es):
        table = pd.DataFrame({"var": var, "es": es, "loss": losses})
        return _fz0_loss(table, 0.95).mean()

    assert mean_loss(var, es) == pytest.approx(np.log(es), abs=2e-3)
    for a, b in (0.9, 1), (1.1, 1), (1, 0.9), (1, 1.1):
        assert mean_loss(a * var, b * es) > mean_loss(var, es)
    with pytest.warns(sk.DataWarning, match="not a loss in 20000 rows"):
        assert np.isnan(mean_loss(-2.0, -1.0))
