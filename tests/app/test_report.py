"""`report` gives a Python user what the command gives."""

import json
import re
import signal
from datetime import date

import matplotlib
import numpy as np
import pandas as pd
import polars as pl
import pytest

import skcopula as sk
from skcopula.app.inputs import load_table, read_keywords

QUICK = {"models": "gaussian", "figures": False, "jobs": 1}


def table_of(data, **options):
    settings, frame = read_keywords(data, options)
    return load_table(settings.data, frame).frame


@pytest.fixture(scope="module")
def drawn(market):
    """The report of a pair with its figures, and the global state around the call."""

    def state():
        handlers = [signal.getsignal(x) for x in (signal.SIGINT, signal.SIGTERM)]
        return dict.copy(matplotlib.rcParams), handlers

    prices = market[["a", "b"]][:120].rename(columns={"b": "<b>"})
    with matplotlib.rc_context({"lines.linewidth": 7}):
        before = state()
        found = sk.report(prices, models="gaussian", jobs=1)
        return found, before, state()


@pytest.mark.slow
def test_a_pair_has_the_commands_json_and_text(command, market_file):
    line = "--assets b A --end 2020-05 --censor 0.2 --weights 1 -1 --seed 3"
    flags = [*line.split(), "--bootstrap", 2]
    options = {"assets": ["b", "A"], "end": "2020-05", "censor": 0.2, "seed": 3}
    options |= {"weights": (1, -1), "bootstrap": 2, **QUICK}
    document = json.loads(command(market_file, *flags, "--json", models="gaussian")[1])
    found = sk.report(market_file, **options)
    assert found.to_dict() == document
    assert f"{found}\n" == command(market_file, *flags, models="gaussian")[1]
    table = sk.read_prices(market_file)
    assert sk.report(table, **options).to_dict()["pairs"] == document["pairs"]


@pytest.mark.slow
def test_a_portfolio_has_the_commands_json(portfolio_report, market_file):
    document = portfolio_report[0]
    found = sk.report(
        sk.read_prices(market_file),
        portfolio=pd.Series({"A": 0.5, "b": 0.3, "c": -0.2, "d": 0.4}),
        stress=[{"a": -0.04}, {"B": 0.02, "d": 0}],
        figures=False,
    ).to_dict()
    assert found["portfolio"] == document["portfolio"]
    spelled = {"files": [], "portfolio": "A=0.5,b=0.3,c=-0.2,d=0.4"}
    assert found["settings"] == document["settings"] | spelled


@pytest.mark.parametrize(
    "change",
    [
        lambda x: x[::-1],
        lambda x: x.reset_index(),
        lambda x: pl.from_pandas(x.reset_index()),
        lambda x: x.tz_localize("Asia/Tokyo"),
        lambda x: x.to_period("D"),
        lambda x: x.set_axis(x.index.date),
        lambda x: x.set_axis(x.index.strftime("%Y-%m-%d")),
        lambda x: x.astype("Float64").assign(e=np.nan),
    ],
)
def test_every_form_of_a_table_is_read_alike(market, change):
    found = table_of(change(market), start=date(2020, 2, 1), end=2020)
    expected = market["2020-02-01":"2020-12-31"]
    assert list(found) == list("abcd")
    assert list(found.index) == list(expected.index)
    np.testing.assert_array_equal(found, expected)


def test_hours_with_a_zone_and_their_bounds_are_put_in_utc(market):
    hours = pd.date_range("2020-01-01 09:00", periods=401, freq="h", tz="Asia/Tokyo")
    found = table_of(market.set_axis(hours), start=hours[3], end=hours[5])
    assert list(found.index) == list(pd.date_range("2020-01-01 03:00", None, 3, "h"))
    np.testing.assert_array_equal(found, market[3:6])


def test_only_observations_may_have_rows_that_are_not_times(market):
    claims = market.set_axis([f"claim {number}" for number in range(401)])
    np.testing.assert_array_equal(table_of(claims, input="observations"), market)
    with pytest.raises(ValueError, match="must hold dates"):
        table_of(claims)


def test_an_array_has_positions_for_names_and_times(market):
    found = table_of(market.to_numpy(), assets=[2, 0], start=10, end=19)
    assert list(found) == ["2", "0"]
    np.testing.assert_array_equal(found, market.iloc[10:20, [2, 0]])


def test_several_files_are_joined(market, tmp_path):
    for name in "ab":
        market[[name]].to_csv(tmp_path / f"{name}.csv")
    found = table_of([tmp_path / "a.csv", str(tmp_path / "b.csv")])
    np.testing.assert_allclose(found, market[["a", "b"]])


@pytest.mark.slow
def test_it_warns_and_is_silent_unless_asked_for_progress(market, capsys):
    prices = market[["a", "b"]][:40].assign(c=5.0)
    with pytest.warns(sk.DataWarning) as raised:
        sk.report(prices, **QUICK)
    assert any(re.match("a and c: .*constant", str(x.message)) for x in raised)
    assert {x.filename for x in raised} == {__file__}
    assert capsys.readouterr() == ("", "")
    with pytest.warns(sk.DataWarning):
        sk.report(prices, progress=True, **QUICK)
    out, err = capsys.readouterr()
    assert out == ""
    assert "assets=[A, B] takes one pair, and portfolio='equal' fits" in err


@pytest.mark.slow
def test_global_state_is_left_alone(drawn):
    _, before, after = drawn
    assert before == after


@pytest.mark.slow
def test_a_notebook_gets_one_element_whose_styles_stay_inside(drawn):
    html = drawn[0]._repr_html_()
    assert html.startswith('<div class="skcopula ')
    assert not re.search(r"<(html|head|body|meta|script|b)\b| id=|href=", html)
    assert "Joint losses (lower tail)" in html
    assert html.count("<img") == 8
    style = re.search(r"<style>(.*)</style>", html, re.S)[1]
    rules = re.findall(r"([^{}]+)\{", style)
    selectors = [x.strip() for rule in rules for x in rule.split(",")]
    assert len(selectors) > 30
    assert all(re.match(r"@media|(body)?\.skcopula\b", x) for x in selectors)


@pytest.mark.slow
def test_it_saves_the_folder_and_spares_other_files(drawn, tmp_path):
    found = drawn[0]
    assert [name for name in dir(found) if name[0] != "_"] == ["save", "to_dict"]
    for _ in range(2):
        assert found.save(str(tmp_path)) == tmp_path / "report.html"
    saved = json.loads((tmp_path / "results.json").read_text())
    assert set(saved.pop("files")) == {"ranking.csv", "tails.csv", "risk.csv"}
    assert saved == found.to_dict()
    (tmp_path / "risk.csv").write_text("mine")
    with pytest.raises(FileExistsError, match=r"risk\.csv in .* another folder\.$"):
        found.save(tmp_path)
    assert (tmp_path / "risk.csv").read_text() == "mine"


@pytest.mark.parametrize(
    ("keyword", "meant"),
    [("portfolo", "'portfolio'"), ("n_jobs", "'jobs'"), ("out", "save"), ("x", "seed")],
)
def test_an_unknown_keyword_names_the_near_miss(market, keyword, meant):
    with pytest.raises(TypeError, match=f"argument '{keyword}'.*{meant}"):
        sk.report(market, **{keyword: 1})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"censor": 0.7}, "censor must be between 0 and 0.5, not 0.7"),
        ({"seed": 1.5}, "seed must be a whole number"),
        ({"jobs": True}, "jobs must be a number"),
        ({"input": "price"}, "input must be one of"),
        ({"scheme": 2}, "scheme needs a level. Add censor=0.1"),
        ({"models": [sk.GaussianCopula()]}, "models must be names"),
        ({"models": "gausian"}, "gausian"),
        ({"assets": "a"}, "assets must be a list"),
        ({"assets": ["a", "z"]}, "Choose assets among 'a'"),
        ({"start": 2031}, "between start and end"),
        ({"end": "1/2/2020"}, "end '1/2/2020' cannot be read"),
        ({"weights": {"a": 1, "b": 1}}, "portfolio takes named ones"),
        ({"weights": [1, 1], "input": "uniform"}, "input='uniform' has no losses"),
        ({"stress": {"a": -0.1}}, "Add portfolio='equal'"),
        ({"portfolio": [0.5, 0.5]}, "weights by asset"),
        ({"portfolio": "equl"}, "portfolio: 'equl' is no file"),
        ({"portfolio": {"a": 1, "b": np.nan}}, "portfolio['b'] must be a finite"),
        ({"portfolio": {"a": 1, "z": 1}}, "Choose portfolio among"),
        ({"portfolio": "equal", "stress": "a=-0.1"}, "stress must be a dict"),
        ({"portfolio": "equal", "censor": 0.1}, "censor is for pairs"),
        ({"sheet": 2}, "sheet is for files"),
    ],
)
def test_an_error_names_keywords_and_no_flag(market, options, message):
    with pytest.raises(ValueError, match=re.escape(message)) as raised:
        sk.report(market, **options)
    assert "--" not in str(raised.value)


def test_so_does_an_error_of_the_reader_which_keeps_the_files_name(tmp_path):
    path = tmp_path / "my--start.csv"
    path.write_text("date,a,b\n01/02/2024,1,2\n03/04/2024,2,3\n05/06/2024,3,5\n")
    with pytest.raises(ValueError, match=r"my--start\.csv.*day_order='dmy'") as raised:
        sk.report(path)
    assert str(raised.value).count("--") == 1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda x: x["a"], "a column for each asset"),
        (lambda x: x[:0], "empty"),
        (lambda x: x[["a"]], "need two"),
        (lambda x: x[["a", "a"]], "named 'a'"),
        (lambda x: x.assign(b="text"), "'b' is not numeric"),
        (lambda x: x.assign(b=np.inf), "not finite"),
        (lambda x: x.diff(), "pass input='returns'"),
        (lambda x: pd.concat([x, x[:1]]), "duplicate"),
        (lambda x: pd.concat({"Close": x}, axis=1), "several levels"),
    ],
)
def test_a_bad_table_is_refused(market, change, message):
    with pytest.raises(ValueError, match=message):
        sk.report(change(market))
