"""Levels, horizons, stresses in percent and replays, and the page that shows them."""

import html
import json
import re

import numpy as np
import pandas as pd
import pytest

import skcopula as sk
from skcopula.app._arguments import parse
from skcopula.app.inputs import read_keywords

BOOK = {"a": 500_000, "b": 300_000, "<i>c": -100_000}
QUICK = {"figures": False, "jobs": 1}

pytestmark = pytest.mark.filterwarnings("ignore::skcopula.DataWarning")


@pytest.fixture(scope="module")
def table(market):
    return market[["a", "b", "c"]].rename(columns={"c": "<i>c"})


@pytest.fixture(scope="module")
def found(table):
    return sk.report(
        table,
        portfolio=BOOK,
        level=[0.975, 0.9],
        horizon=[1, 5],
        stress={"a": "-20%"},
        replay=("2020-03", "2020-04-10"),
        **QUICK,
    )


@pytest.fixture(scope="module")
def portfolio(found):
    return found.to_dict()["portfolio"]


@pytest.fixture(scope="module")
def model(table):
    return sk.RiskForecaster().fit(sk.log_returns(table))


def test_flags_take_one_value_or_several():
    flags = "--portfolio equal --level 0.9 97.5%,0.99 --horizon 10 --horizon 1"
    args = parse([*flags.split(), "--stress", "a=-20%,b=-0.2"])
    assert (args.level, args.horizon) == ([0.9, 0.975, 0.99], [10, 1])
    settings, _ = read_keywords(None, {"portfolio": "equal", "stress": args.stress})
    assert dict(settings.stress[0]) == pytest.approx({"a": np.log(0.8), "b": -0.2})


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("2020:2021", [("2020", "2021")]),
        ((2020, "2021-03"), [("2020", "2021-03")]),
        (["2018:2019", "2020:2021"], [("2018", "2019"), ("2020", "2021")]),
        ([(2018, 2019), (2020, 2021)], [("2018", "2019"), ("2020", "2021")]),
        ("2020-01-02 9:30:2020-01-02 16:00", [("2020-01-02 9:30", "2020-01-02 16:00")]),
        (("2020-01-02 9:30", "2020-01-03"), [("2020-01-02 9:30", "2020-01-03")]),
    ],
)
def test_a_replay_is_text_or_a_pair(given, expected):
    settings, _ = read_keywords(None, {"portfolio": "equal", "replay": given})
    assert list(settings.replay) == expected


def test_a_percentage_needs_returns_that_are_fractions(table):
    in_percent = 100 * sk.log_returns(table)
    with pytest.raises(ValueError, match="in the unit of the returns, with no %"):
        sk.report(in_percent, input="returns", portfolio="equal", stress={"a": "-2%"})


@pytest.mark.slow
def test_each_level_and_horizon_has_the_librarys_figures(portfolio, model):
    figures = portfolio["risk"]["figures"]
    assert len(figures) == 8
    for x in figures:
        measure = getattr(model, x["kind"].replace(" ", "_"))
        options = {"horizon": x["horizon"], "n_paths": 20_000, "random_state": 1}
        expected = measure(BOOK, x["level"], **options).value
        tolerance = 1e-9 if x["horizon"] == 1 else 0.05
        assert x["value"] == pytest.approx(expected, rel=tolerance)
        assert x["low"] < x["value"] < x["high"]
    assert figures[-1]["measure"] == "expected shortfall, 97.5%, 5 steps"
    assert [x["level"] for x in portfolio["records"]] == [0.9, 0.975]


@pytest.mark.slow
def test_the_figure_without_a_holding_is_that_of_the_rest(portfolio, model):
    for x in portfolio["assets"]:
        rest = model.value_at_risk(BOOK | {x["asset"]: 0}, 0.975)
        assert x["value_at_risk_without"] == pytest.approx(rest.value)


@pytest.mark.slow
def test_a_stress_and_a_replay_are_changes_of_prices(portfolio, table):
    (stress,) = portfolio["stress"]
    assert np.exp(stress["mean_returns"]["a"]) == pytest.approx(0.8)
    (replay,) = portfolio["replays"]
    assert (replay["start"], replay["end"]) == ("2020-03-01", "2020-04-10")
    changes = table.loc["2020-04-10"] / table.loc["2020-02-29"] - 1
    assert replay["loss"] == pytest.approx(-changes @ pd.Series(BOOK))


@pytest.mark.slow
def test_the_text_and_the_page_lead_with_one_sentence(found, model, tmp_path):
    loss = model.value_at_risk(BOOK, 0.975).value
    sentence = (
        "As of 2021-02-04, this book of 700,000 has a 1 in 40 chance of losing more "
        f"than {loss:,.0f} ({loss / 700_000:.2%}) in the next day, which is "
    )
    assert " ".join(str(found).split()).startswith(sentence)
    page = found.save(tmp_path).read_text()
    assert html.unescape(re.search("<p.*?>(.*)</p>", page)[1]).startswith(sentence)
    assert "<i>" not in page
    assert re.findall("<h2.*?>(.*)</h2>", page) == [
        "The record",
        "Where the risk is",
        "What would hurt",
        "What crashes together",
        "The data",
        "Warnings",
        "Method",
    ]
    past = pd.read_csv(tmp_path / "portfolio_record.csv")["value_at_risk(0.975)"]
    standing = found.to_dict()["portfolio"]["standing"]
    assert standing["share_lower"] == pytest.approx((past < loss).mean())


@pytest.mark.slow
@pytest.mark.parametrize(("scale", "word"), [(4, "high"), (0.2, "low")])
def test_one_asset_is_judged_by_its_own_past(market, scale, word):
    returns = sk.log_returns(market[["a"]])
    returns.iloc[-25:] *= scale
    found = sk.report(returns, input="returns", portfolio={"a": 1}, **QUICK)
    assert f"which is {word} for this book" in " ".join(str(found).split())
    portfolio = found.to_dict()["portfolio"]
    losses = [x["loss"] for x in portfolio["replays"]]
    assert len(losses) == 3
    assert losses[0] == pytest.approx(-np.expm1(returns["a"].rolling(14).sum().min()))
    assert (portfolio["mass_crash"], portfolio["crash_pairs"]) == (None, [])


@pytest.mark.slow
def test_returns_in_percent_get_linear_figures_and_no_percentages(table):
    returns = 100 * sk.log_returns(table[["a", "b"]])[:150].reset_index(drop=True)
    options = {"portfolio": {"a": 2, "b": -2}, "replay": "10:19", **QUICK}
    found = sk.report(returns, input="returns", **options)
    (replay,) = found.to_dict()["portfolio"]["replays"]
    assert replay["loss"] == pytest.approx(returns.loc[10:19].sum() @ [-2, 2])
    assert "%" not in str(found).partition("this book has")[2].partition(";")[0]


@pytest.mark.slow
def test_a_young_holding_borrows_the_others_returns_in_replays(market):
    prices = market[["a", "b", "c"]][:200].copy()
    prices.iloc[:100, 2] = np.nan
    periods = ["2020-01-10:2020-01-10", "2020-02:2020-02"]
    found = sk.report(prices, portfolio="equal", replay=periods, **QUICK).to_dict()
    (warning,) = (text for text in found["warnings"] if "replay" in text)
    assert warning.endswith("of the other assets: 'c'.")
    mean = sk.log_returns(prices[["a", "b"]]).loc["2020-01-10"].mean()
    loss = found["portfolio"]["replays"][0]["losses"]["c"]
    assert loss == pytest.approx(-np.expm1(mean) / 3)
    assert [x["n_returns"] for x in found["portfolio"]["assets"]] == [199, 199, 99]


@pytest.mark.slow
def test_a_pair_takes_levels_and_horizons_too(command, file):
    flags = "--end 2020-06 --level 0.9 --horizon 1 3 --json"
    _, output, _ = command(file, *flags.split(), models="gaussian")
    figures = json.loads(output)["pairs"][0]["risk"]["figures"]
    values = {x["measure"]: x["value"] for x in figures}
    growth = values["value at risk, 90%, 3 steps"] / values["value at risk, 90%"]
    assert growth == pytest.approx(3**0.5, rel=0.3)
