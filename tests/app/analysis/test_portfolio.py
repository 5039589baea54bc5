"""One joint model, for a portfolio."""

import json

import numpy as np
import pandas as pd
import pytest

import skcopula as sk

WEIGHTS = {"a": 0.5, "b": 0.3, "c": -0.2, "d": 0.4}


@pytest.fixture(scope="module")
def model(market):
    return sk.RiskForecaster().fit(sk.log_returns(market))


@pytest.fixture
def run(command):
    def run(*arguments):
        status, output, errors = command(*arguments, "--json", models=None)
        assert status == 0, errors
        return json.loads(output)

    return run


@pytest.mark.slow
def test_its_risk_and_contributions_are_the_librarys(portfolio_report, model):
    document, text, _ = portfolio_report
    found = document["portfolio"]
    figures = {x["measure"]: x["value"] for x in found["risk"]["figures"]}
    assets = pd.DataFrame(found["assets"]).set_index("asset")
    assert (document["pairs"], assets["weight"].to_dict()) == ([], WEIGHTS)
    assert figures["value at risk, 99%"] == pytest.approx(
        model.value_at_risk(WEIGHTS).value
    )
    assert assets["contribution"].sum() == pytest.approx(
        figures["expected shortfall, 95%"]
    )
    parts = model.risk_contributions(WEIGHTS, 0.95, n_paths=50_000, random_state=1)
    assert assets["contribution"].to_numpy() == pytest.approx(parts, abs=5e-4)
    assert assets.at["c", "contribution"] < 0
    past = found["risk"]["record"]
    assert f"made 150 forecasts from {past['start']} on" in text


@pytest.mark.slow
def test_it_finds_who_crashes_together_and_who_diversifies(portfolio_report, model):
    document, text, out = portfolio_report
    found, pairs = document["portfolio"], pd.read_csv(out / "portfolio_pairs.csv")
    top, today = found["crash_pairs"][0], model.copula_.forecast()
    assert (top["first"], top["second"], len(pairs)) == ("a", "b", 6)
    assert top["chi_upper"] == pytest.approx(
        np.asarray(today.chi(0.95, tail="upper"))[0, 1]
    )
    shares = {x["asset"]: x["crash_share"] for x in found["assets"]}
    # Short, c loses when the others gain.
    assert max(shares["c"], shares["d"]) < 0.2 < min(shares["a"], shares["b"])
    assert found["crash_chi"]["today"] == pytest.approx(pairs["chi_lower"].mean())
    history = pd.read_csv(out / "portfolio_history.csv")
    for _, (time, chi, _) in history[::111].iterrows():
        matrix = np.asarray(model.copula_.at(time).chi(0.05))
        assert chi == pytest.approx(matrix[np.triu_indices(4, 1)].mean(), abs=0.01)
    assert "nan" not in text.split("The report is")[0].split()


@pytest.mark.slow
def test_each_stress_is_a_scenario(portfolio_report, model):
    document, text, out = portfolio_report
    crash, rally = document["portfolio"]["stress"]
    assert (crash["given"], rally["given"]) == ({"a": -0.04}, {"b": 0.02, "d": 0.0})
    draws = model.sample(20_000, {"a": -0.04}, random_state=1)
    assert list(crash["mean_returns"].values()) == pytest.approx(
        draws.mean(0), abs=5e-4
    )
    # The command's own draws, whose log returns are compounded into money.
    same = model.sample(50_000, {"a": -0.04}, random_state=0)
    loss = -np.expm1(same).mean(axis=0) @ list(WEIGHTS.values())
    assert crash["figures"][0]["value"] == pytest.approx(loss)
    assert rally["figures"][0]["value"] < 0 < loss
    assert "b +2.0%, d +0.0%" in text
    table = pd.read_csv(out / "portfolio_risk.csv").fillna({"stress": ""})
    assert list(table["stress"].unique()) == ["", "a=-0.04", "b=0.02,d=0"]


@pytest.mark.slow
def test_a_file_of_weights_may_leave_out_assets_that_a_stress_names(
    run, market_file, tmp_path
):
    (file := tmp_path / "w=1.csv").write_text("Asset;Weight\nc;0,25\n", "utf-16")
    found = run(
        market_file, "--portfolio", file, "--stress", "A=-0.03", "--end", "2020-05"
    )
    assets = found["portfolio"]["assets"]
    assert [(x["asset"], x["weight"]) for x in assets] == [("c", 0.25), ("a", 0)]
    assert (assets[0]["crash_share"], assets[1]["contribution"]) == (None, 0)
    assert found["portfolio"]["risk"]["record"] is None


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("--portfolio equl", 2, "'equl' is no file. Give 'equal'"),
        ("--portfolio a=1,b", 2, "'b' is not NAME=NUMBER"),
        ("--portfolio a=0,5,b=0,5", 2, "a point for decimals"),
        ("--portfolio a=1,b=nan", 2, "'b=nan' is not NAME=NUMBER"),
        ("--portfolio a=1,a=2", 2, "'a' twice"),
        ("--portfolio a=1,A=2", 1, "--portfolio names 'a' twice"),
        ("--portfolio a=1,z=2", 1, "no asset 'z'. Choose --portfolio among 'a', "),
        ("--portfolio a=0,b=0", 1, "no weight but zero"),
        (
            "--portfolio equal --end 2020-02",
            1,
            "have 59 rows of returns, and a portfolio needs 100",
        ),
        ("--portfolio equal --input uniform", 2, "no losses"),
        ("--portfolio equal --bandwidth cv", 2, "--bandwidth is for pairs"),
        ("--portfolio equal --models gaussian", 2, "--models is for pairs"),
        ("--portfolio a=1,b=1 --assets a b", 2, "Leave out --assets"),
        ("--stress a=-0.1", 2, "Add --portfolio equal"),
        ("--portfolio equal --stress a", 2, "as in BTC=-0.2"),
        ("--portfolio equal --stress a=-100%", 2, "cannot fall by 100%"),
        ("--portfolio equal --level 0.05", 2, "a confidence from 0.5"),
        ("--portfolio equal --level 0.9,99", 2, "'99' is not a confidence"),
        ("--portfolio equal --horizon 0", 2, "a whole number from 1"),
        ("--replay 2020:2021", 2, "--replay needs a portfolio"),
        ("--portfolio equal --replay 2020", 2, "is not START:END"),
        ("--portfolio equal --replay 2008:2009", 1, "run from 2020-01-02 to 2021"),
        ("--portfolio equal --replay 2020-06:2020-03", 1, "runs backward"),
        ("--portfolio equal --replay then:now", 1, "is not two times"),
        ("--portfolio equal --stress a=-20", 1, "far beyond the data"),
        ("--portfolio equal --stress z=-0.1", 1, "Choose --stress among"),
        ("--portfolio equal --stress a=0,A=0", 1, "'a' twice"),
    ],
)
@pytest.mark.slow
def test_an_error_is_one_line(command, market_file, arguments, status, message):
    found, output, (error,) = command(market_file, *arguments.split(), models=None)
    assert (found, output) == (status, "")
    assert message in error


@pytest.mark.parametrize("n_jobs", [1, 2])
@pytest.mark.slow
def test_a_long_run_says_what_it_is_at(market, n_jobs, monkeypatch, capsys):
    monkeypatch.setattr("skcopula.app.analysis._progress._SECONDS_BETWEEN_LINES", 0)
    options = {"portfolio": "equal", "figures": False, "jobs": n_jobs}
    sk.report(market, **options)
    assert capsys.readouterr() == ("", "")
    sk.report(market, **options, progress=True)
    said = capsys.readouterr().err
    assert "s, at the fit: copula: member 1 of 3: shrinkage" in said
    assert "s, at the record: chance of a crash, row 11 of 150" in said
