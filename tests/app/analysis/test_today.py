"""A pair whose dependence moves, its risk model, and that model's record."""

import json
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.base import clone
from sklearn.pipeline import make_pipeline

import skcopula as sk
from skcopula.app.analysis._fits import fit_pair
from skcopula.app.inputs import Settings, Workers, prepare
from tests.models import LAPLACE, dated, garch_returns, ranks

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("blank_pictures")]

WEAK = sk.GaussianCopula.from_params(rho=0.1)
STRONG = sk.AsymLaplaceCopula.from_params(delta_l=0.85, delta_u=0.3, rho=0.6)


@pytest.fixture
def run(command, tmp_path):
    """Run the command on a table, and return its only pair and its text."""

    def run(table, *arguments, **options):
        path, out = tmp_path / "table.csv", tmp_path / "out"
        table.to_csv(path, index=isinstance(table.index, pd.DatetimeIndex))
        if "--out" in arguments:
            status, text, errors = command(path, *arguments, out, **options)
            document = (out / "results.json").read_text()
        else:
            status, document, errors = command(path, "--json", *arguments, **options)
            text = ""
        assert status == 0, errors
        return json.loads(document)["pairs"][0], " ".join(text.split())

    return run


@pytest.fixture(scope="module")
def moved():
    draws = np.vstack([WEAK.sample(400, 0), STRONG.sample(600, 1)])
    return sk.PseudoObservations().fit_transform(dated(draws))


def test_the_first_lines_give_today_beside_the_whole_period(run, moved, tmp_path):
    pair, text = run(moved, "--input", "uniform", "--out")
    model, found = sk.DynamicCopula().fit(moved), pair["dynamic"]
    assert (found["moved"], found["aic"]) == (True, pytest.approx(model.aic_))
    chi, (low, high), verdict = found["lower"].values()
    assert chi == pytest.approx(model.forecast().chi(0.05), abs=1e-3)
    assert pair["tails"]["lower"]["chi_at_threshold"] < low < chi < high
    assert (verdict, found["upper"]["verdict"] != "dependent") == ("dependent", True)
    assert text.index("dependence has moved") < text.index(f"today {chi:.0%} (")
    assert text.index(f"today {chi:.0%} (") < text.index("Joint losses (lower")
    table = pd.read_csv(tmp_path / "out/dynamic.csv")
    assert table["chi_upper(0.95)"].to_numpy() == pytest.approx(
        model.chi(0.95, tail="upper"), abs=1e-3
    )
    page = (tmp_path / "out/report.html").read_text()
    assert page.index("has moved") < page.index("<img") < page.index("Joint losses (")


def test_a_hedge_moves_in_its_opposite_corners(run, moved):
    plain = run(moved, "--input", "uniform")[0]["dynamic"]
    hedge = run(moved.assign(b=1 - moved["b"]), "--input", "uniform")[0]["dynamic"]
    assert list(hedge) == ["aic", "moved", "lower_upper", "upper_lower"]
    assert hedge["lower_upper"]["verdict"] == plain["lower"]["verdict"]
    assert hedge["lower_upper"]["chi_at_threshold_interval"] == pytest.approx(
        plain["lower"]["chi_at_threshold_interval"], abs=0.01
    )


def test_the_dynamic_fit_is_censored_as_the_ranking_is(run, moved):
    found = run(moved, "--input", "uniform", "--censor", 0.2)[0]["dynamic"]
    model = sk.DynamicCopula(sk.AsymLaplaceCopula(sk.Censoring(0.2))).fit(moved)
    assert found["aic"] == pytest.approx(model.aic_)


def test_a_move_must_lead_the_best_static_model_by_ten(moved):
    data = prepare(moved[200:600], "uniform")
    alone = Workers(n_jobs=1, progress=False)
    fits = fit_pair(data, Settings(models=("gaussian",)), alone)
    for lead, has_moved in ((9, False), (11, True)):
        best = SimpleNamespace(aic_=fits.movement.model.aic_ + lead)
        ranked = replace(fits, comparison=SimpleNamespace(best_estimator_=best))
        assert bool(ranked.moving_paths) == has_moved


def test_a_steady_pair_is_not_said_to_move_for_want_of_good_candidates(run):
    pair, _ = run(dated(ranks(STRONG, 600)), "--input", "uniform", models="gaussian")
    assert pair["dynamic"]["aic"] < pair["ranking"][0]["aic"] - 10
    assert list(pair["dynamic"].values())[1:] == [False]


@pytest.mark.parametrize(
    ("kind", "change"),
    [
        ("observations", lambda u: u.reset_index(drop=True)),
        ("observations", lambda u: u.set_axis(u.index[::2].repeat(2))),
        ("uniform", lambda u: u.sort_values("a").reset_index(drop=True)),
        ("uniform", lambda u: u[350:450]),
    ],
)
def test_rows_that_cannot_show_a_change_are_not_followed(run, moved, kind, change):
    assert (
        run(
            change(moved[250:550]) if kind != "uniform" else change(moved),
            "--input",
            kind,
        )[0]["dynamic"]
        is None
    )


def test_a_local_path_leads_with_chi_and_states_only_supported_classes(run, moved):
    pair, text = run(moved, "--input", "uniform", "--bandwidth", 400, "--out")
    lower = pair["local"]["lower"]
    first, *_, last = lower["windows"]
    assert (pair["dynamic"], last["time"]) == (None, pair["end"])
    assert last["chi_at_threshold"] == pytest.approx(lower["last_chi_at_threshold"])
    assert (first["verdict"] != "dependent", last["verdict"]) == (True, "dependent")
    for window, truth in ((first, WEAK), (last, STRONG)):
        low, high = window["chi_at_threshold_interval"]
        assert low < window["chi_at_threshold"] < high < low + 0.35
        assert low - 0.1 < truth.chi(0.05) < high + 0.1
        assert f"({low:.0%} to {high:.0%})" in text
    assert "changes class" not in text


@pytest.mark.parametrize(
    ("unit", "model"),
    [
        (1, sk.RiskForecaster()),
        (100, sk.CopulaGarch(sk.PooledCopula(), calibrate=True)),
    ],
    ids=["fractions", "percent"],
)
def test_the_default_risk_is_the_librarys_with_its_record(run, unit, model):
    returns = unit * garch_returns(LAPLACE, 400)
    weights = 1, -1
    options = "--input", "returns", "--weights", *weights
    risk = run(returns, *options, models=None)[0]["risk"]
    model = clone(model).fit(returns)
    figures = [figure["value"] for figure in risk["figures"]]
    assert (risk["copula"], risk["calibrated"]) == ("PooledCopula", True)
    assert figures[0] == pytest.approx(model.value_at_risk(weights, 0.95).value)
    assert figures[3] == pytest.approx(model.expected_shortfall(weights).value)
    past = sk.backtest(
        model, returns, start=250, weights=weights, level=0.95, refit_every=150
    )
    count = past.forecasts["exceeded"].sum()
    assert risk["record"] == {
        "usual_exceedances": [3, 13],  # of a binomial(150, 0.05)
        "level": 0.95,
        "start": f"{returns.index[250]:%Y-%m-%d}",
        "forecasts": 150,
        "exceedances": count,
        "expected": 7.5,
        "pvalue": pytest.approx(stats.binomtest(count, 150, 0.05).pvalue),
        "fits": 1,
    }


def test_a_bad_record_is_called_so(command, tmp_path):
    draws = np.vstack([WEAK.sample(300, 0), STRONG.sample(300, 1)])
    dated((draws - 0.5) / 20).to_csv(path := tmp_path / "returns.csv")
    text = command(path, "--input=returns", "--weights", 1, -1, models="gaussian")[1]
    assert "beyond chance: its figures were too high" in " ".join(text.split())


def test_short_inputs_have_no_record_or_no_risk(command, file, prices):
    prices[:120].to_csv(file)
    text = " ".join(command(file, models=None)[1].split())
    assert "under a pool" in text
    assert "no record on these data: that takes 350 rows" in text
    prices[:70].to_csv(file)
    status, text, errors = command(file, models=None)
    assert (status, "Risk" in text) == (0, False)
    assert any("100 rows or more" in line for line in errors)


def test_btc_and_eth_crash_together_more_today(run, data_dir):
    prices = sk.read_prices(data_dir / "crypto_2016_2020.csv")[["BTC", "ETH"]]
    pair, _ = run(prices, models="asym-laplace")
    steps = make_pipeline(sk.ArmaGarchFilter(), sk.PseudoObservations())
    U = steps.fit_transform(sk.log_returns(prices))
    static, today = sk.AsymLaplaceCopula().fit(U), sk.DynamicCopula().fit(U).forecast()
    assert pair["dynamic"]["aic"] < static.aic_ - 390
    chi = pair["dynamic"]["lower"]["chi_at_threshold"]
    assert static.chi(0.05) < chi == pytest.approx(today.chi(0.05), abs=1e-3)
    assert pair["dynamic"]["lower"]["verdict"] == "dependent"
    assert pair["risk"]["record"]["forecasts"] == 790
