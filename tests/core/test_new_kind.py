"""A kind of model that no other package knows goes through all of them."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from scipy import special

import skcopula as sk
from skcopula import plotting
from skcopula.core import CopulaState, Description, Model, Path, check
from skcopula.core.tables import read_times
from tests.models import GAUSSIAN, dated, garch_returns, ranks


def gaussian(rho):
    return sk.GaussianCopula.from_params(rho=float(rho))


def products(u):
    return special.ndtri(np.asarray(u)).prod(axis=1)


class Averaging(CopulaState):
    """Its correlation is a moving average of past products of normal scores."""

    def __init__(self, rho):
        self.rho = np.clip(rho, -0.95, 0.95)

    def copula(self):
        return gaussian(self.rho.item())

    def draw(self, n_paths, rng):
        z = rng.standard_normal((2, n_paths))
        z[1] = self.rho * z[0] + np.sqrt(1 - self.rho**2) * z[1]
        return special.ndtr(z.T)

    def update_paths(self, u):
        squares = (special.ndtri(u) ** 2).sum(axis=1)
        form = (self.rho**2 * squares - 2 * self.rho * products(u)) / (1 - self.rho**2)
        log_densities = -(form + np.log(1 - self.rho**2)) / 2
        return log_densities, Averaging(0.97 * self.rho + 0.03 * products(u))


class Toy(Model):
    def fit(self, X, y=None):
        self._u, self._clock = check.check_scores(X), read_times(X, len(X))
        self.start_, self._steps = products(X).mean(), []
        step = Averaging(self.start_)
        for row in self._u:
            self._steps.append(step := step.after_paths(row[None]))
        self.loglik_, self.n_params_ = self.score_samples(X).sum(), 1
        self.aic_ = self.bic_ = 2 - 2 * self.loglik_
        self.converged_, self.n_features_in_ = True, 2
        return self

    def score_samples(self, X):
        return Averaging(self.start_).update_rows(np.asarray(X))[0]

    def draw(self, n_rows, rng):
        return gaussian(self.start_).sample(n_rows, rng)

    def chi(self, t, *, tail="lower"):
        values = [step.copula().chi(t, tail=tail) for step in self._steps]
        return pd.Series(values, self._clock.labels)

    def describe(self):
        return Description("Toy", {"start": self.start_}, [], [])

    def initial_state(self):
        return Averaging(self.start_)

    def next_state(self):
        return self._steps[-1]

    def parameter_path(self):
        table = pd.DataFrame({"rho": [s.rho.item() for s in self._steps]})
        table.index = self._clock.labels
        return Path("toy", table, self._u, self._clock, 30.0, causal=True)


U, RETURNS = dated(ranks(GAUSSIAN, 100)), garch_returns(GAUSSIAN, 160)


def test_it_is_compared():
    comparison = sk.ModelComparison([Toy(), "gaussian"]).fit(U)
    assert comparison.results_.loc["Toy", "start"] == products(U).mean()
    assert "Toy" in str(comparison.summary())
    assert sk.fit_pairs(Toy(), U).loc[0, "aic"] == comparison.results_.loc["Toy", "aic"]


def test_it_is_bootstrapped():
    result = sk.bootstrap(Toy(), U, n_resamples=10, random_state=0)
    low, high = result.conf_int().loc["start"]
    assert low < result.estimate["start"] < high


@pytest.mark.slow
def test_its_state_moves_in_simulation_and_in_the_backtest():
    model = sk.CopulaGarch(Toy(), margins="normal").fit(RETURNS[:150])
    paths = model.simulate(2, 20_000, random_state=0)
    first = (paths - paths.mean(axis=0))[:, 0].prod(axis=1)
    # A day on which the two moved together makes the next day's correlation higher.
    together, apart = (paths[rows, 1].T for rows in (first > first.mean(), first < 0))
    assert np.corrcoef(together)[0, 1] > np.corrcoef(apart)[0, 1] + 0.02

    table = sk.backtest(model, RETURNS, start=150, n_paths=1000).forecasts
    u = special.ndtr(model.filter_.transform(RETURNS[150:]).to_numpy())
    assert_allclose(
        table["copula_log_score"], model.copula_.next_state().update_rows(u)[0]
    )


def test_a_moving_model_must_say_where_it_starts():
    with pytest.raises(NotImplementedError, match="initial_state"):
        Model.initial_state(Toy().fit(U))


def test_it_is_plotted():
    model, axes = Toy().fit(U), Figure().subplots(4)
    plotting.plot_chi(U, model, ax=axes[0])
    plotting.plot_scatter(U, model, ax=axes[1])
    plotting.plot_parameter_path(model, "rho", ax=axes[2])
    plotting.plot_chi_path(model, 0.2, ax=axes[3])
    assert axes[0].lines[-1].get_label() == "Toy"
    assert len(axes[1].collections) == 2
    assert_allclose(
        axes[2].lines[0].get_ydata(), model.parameter_path().parameters["rho"]
    )
    assert_allclose(axes[3].lines[0].get_ydata(), model.chi(0.2))


def test_what_it_does_not_offer_is_refused_clearly(tmp_path):
    with pytest.raises(TypeError, match="model of skcopula"):
        sk.save(Toy().fit(U), tmp_path / "toy.json")
    with pytest.raises(ValueError, match="different censoring"):
        sk.ModelComparison([Toy(), "gaussian"], censoring=sk.Censoring()).fit(U)
