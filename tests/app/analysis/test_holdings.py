"""Every asset of a portfolio keeps its own history."""

import numpy as np
import pandas as pd
import pytest

import skcopula as sk
from skcopula.app.analysis._holdings import load_holdings
from skcopula.app.inputs import read_keywords

WEIGHTS = {"a": 50, "b": 30, "c": 15, "d": 5}


def load(table, portfolio="equal", **options):
    return load_holdings(*read_keywords(table, {"portfolio": portfolio, **options}))


def assert_same(returns, expected):
    pd.testing.assert_frame_equal(returns, expected, check_freq=False)


@pytest.fixture
def panel(market):
    return market.copy()


def test_complete_prices_give_their_log_returns(market):
    found = load(market)
    assert_same(found.returns, sk.log_returns(market))
    assert (found.notes, found.short_histories, found.n_unmatched) == ((), (), 0)


def test_a_short_history_costs_the_others_no_row(panel):
    panel.iloc[:280, 2] = np.nan
    panel.iloc[-10:, 1] = np.nan
    panel.iloc[7::20, 0] = np.nan
    with pytest.warns(sk.DataWarning, match="Today is 2021-02-04.* 'b' on 2021-01-25"):
        found = load(panel)
    assert found.returns.count().to_dict() == {"a": 380, "b": 390, "c": 120, "d": 400}
    holiday = np.log(panel["a"].iloc[8] / panel["a"].iloc[6])
    assert found.returns["a"].iloc[7] == pytest.approx(holiday)
    # The holidays of a are no short history.
    assert [tuple(vars(x).values()) for x in found.short_histories] == [
        ("c", "2020-10-07", "2021-02-04", 280, 371),
        ("b", "2020-01-01", "2021-01-25", 10, 381),
    ]


def test_a_suspension_gives_no_return_and_spares_the_others(panel):
    panel.iloc[200:260, 0] = np.nan
    panel.iloc[260:, 0] /= 3
    found = load(panel)
    assert_same(found.returns, np.log(panel).diff()[1:])
    assert "Suspended for over 10 rows: 'a'" in found.notes[0]


def test_a_holding_that_stopped_for_good_is_cash(panel):
    panel.iloc[250:, 1] = np.nan
    with pytest.warns(sk.DataWarning, match="30.0% .* 'b' stopped on 2020-09-06"):
        found = load(panel, WEIGHTS)
    assert found.weights.to_dict() == {"a": 50, "c": 15, "d": 5}
    assert (found.book.cash, found.book.total) == (30, 100)
    assert found.returns.index[-1] == panel.index[-1]
    assert "Taken as cash, at the last price: 'b' stopped" in found.notes[0]


def test_equal_weights_go_to_the_assets_that_can_be_held(panel):
    panel.iloc[250:, 1] = np.nan
    panel.iloc[:-1, 3] = np.nan
    found = load(panel)
    assert (found.weights.to_dict(), found.book.cash) == ({"a": 0.5, "c": 0.5}, 0)
    assert "'b' stopped on 2020-09-06; 'd' has 0 of the 20 returns" in found.notes[0]
    with pytest.raises(ValueError, match="--stress names an asset with no model: 'b'"):
        load(panel, stress={"B": -0.01})


def test_twenty_returns_are_enough_and_fewer_are_left_out(panel):
    panel.iloc[:-21, 2] = np.nan
    panel.iloc[:-20, 3] = np.nan
    with pytest.warns(sk.DataWarning, match="5.0% .* no figure: 'd' has 19 of the 20"):
        found = load(panel, WEIGHTS)
    assert (list(found.returns), found.book.total) == (["a", "b", "c"], 95)
    assert [vars(x) for x in found.book.left_out] == [
        {"name": "d", "amount": 5, "share": 0.05}
    ]


def test_much_of_a_book_is_left_out_only_on_request(panel, tmp_path):
    panel.iloc[:-5, 3] = np.nan
    (path := tmp_path / "book.csv").write_text("Symbol,Value\na,600\nd,400\n")
    with pytest.raises(ValueError, match=r"40.0% .* 'd' has 4 .* --skip-unpriced"):
        load(panel, path)
    with pytest.warns(sk.DataWarning, match="40.0% of the holdings are in no figure"):
        assert load(panel, path, skip_unpriced=True).weights.to_dict() == {"a": 600}


def test_a_constant_price_is_cash_and_may_be_a_peg(panel):
    panel["d"] = 1.9558
    with pytest.warns(sk.DataWarning, match="'d' never moved"):
        found = load(panel, WEIGHTS)
    assert found.book.cash == 5
    assert "shows none of its risk" in found.notes[1]
    with pytest.raises(ValueError, match="No holding can be modelled: 'd' never moved"):
        load(panel, {"d": 1})


def test_a_constant_return_is_cash_too(market):
    returns = sk.log_returns(market).assign(d=1e-4)
    with pytest.warns(sk.DataWarning, match="'d' never moved"):
        assert load(returns, WEIGHTS, input="returns").book.cash == 5


def test_an_asset_with_no_value_is_named(panel):
    panel["d"] = np.nan
    assert "Left out 'd': no values" in load(panel).notes[0]
    with pytest.raises(ValueError, match=r"'d' has no value.* Choose another asset"):
        load(panel, WEIGHTS)


@pytest.mark.parametrize("kind", ["prices", "returns"])
def test_a_row_with_no_value_is_no_row(market, kind):
    table = market if kind == "prices" else sk.log_returns(market)
    with_hole = table.copy()
    with_hole.iloc[[100, -1]] = np.nan
    expected = load(with_hole.dropna(), input=kind).returns
    assert_same(load(with_hole, input=kind).returns, expected)


def test_assets_that_never_overlap_are_named(market):
    in_turn = market[["a", "b"]].copy()
    in_turn.iloc[200:, 0] = np.nan
    in_turn.iloc[:200, 1] = np.nan
    assert "'a' stopped on 2020-07-18" in load(in_turn).notes[0]
    later = market[["d"]].shift(freq="16h")
    interleaved = pd.concat([market[["a", "b"]], later], axis=1, sort=True)
    with pytest.raises(ValueError, match=r"between 'd' and 'a', 'b'.* leave some out"):
        load(interleaved)


def test_returns_in_percent_keep_the_rows_that_all_share(market):
    percent = 100 * sk.log_returns(market)
    percent.iloc[:150, 0] = np.nan
    found = load(percent, input="returns")
    assert_same(found.returns, percent[150:])
    assert found.n_unmatched == 150
    with pytest.raises(ValueError, match="one asset alone, give its prices"):
        load(percent, {"b": 1}, input="returns")


def test_the_indian_panel_is_kept_whole(data_dir):
    # Some of its columns are copies of others.
    with pytest.warns(sk.DataWarning, match="copies of one column"):
        returns = load(data_dir / "india_100_2020_2026.csv.gz").returns
    assert returns.shape == (1561, 100)
    assert returns.index[-1] == pd.Timestamp("2026-04-24")


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::skcopula.DataWarning")
@pytest.mark.parametrize("weights", [{"a": 1}, {"a": 1, "b": 1}, WEIGHTS])
def test_the_report_is_the_librarys_on_each_assets_history(panel, weights):
    panel.iloc[250:, 1] = np.nan
    panel.iloc[:-30, 2] = np.nan
    panel.iloc[7::20, 3] = np.nan
    report = sk.report(panel, portfolio=weights, figures=False, jobs=1)
    found = report.to_dict()["portfolio"]
    assert (found["n_obs"], found["end"]) == (400, "2021-02-04")
    trading = {name: weight for name, weight in weights.items() if name != "b"}
    model = sk.RiskForecaster().fit(sk.log_returns(panel[list(trading)], gaps="span"))
    figures = {x["measure"]: x["value"] for x in found["risk"]["figures"]}
    expected = model.value_at_risk(trading, 0.99).value
    assert figures["value at risk, 99%"] == pytest.approx(expected)
    assert "nan" not in str(report).lower().split()


def test_the_rates_of_the_euro(data_dir):
    with pytest.warns(sk.DataWarning, match="peg"):
        found = load(data_dir / "ecb_fx_per_eur.csv", start=2024, end=2025)
    notes = " ".join(found.notes)
    assert "'BGN' never moved" in notes
    assert "as a peg or a cash fund does: 'DKK'." in notes
    assert "one column: 'USD to HKD'." in notes
