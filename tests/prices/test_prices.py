"""Whole files: real exports, workbooks, several files at once, other inputs."""

from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from openpyxl import Workbook

from skcopula.exceptions import DataWarning
from skcopula.prices import read_prices, read_table

EXPECTED = pd.read_csv(
    Path(__file__).parents[1] / "reference" / "exports_expected.csv",
    keep_default_na=False,
)
TWO_DAYS = "Date,Close\n2021-03-11,1.5\n2021-03-12,2.5\n"


@pytest.mark.filterwarnings("ignore:.*SHIB-USD")
@pytest.mark.parametrize("case", list(EXPECTED.itertuples()), ids=lambda c: c.file)
@pytest.mark.slow
def test_exports(data_dir, case):
    dayfirst = True if "monthly" in case.file else None
    frame = read_prices(data_dir / "exports" / case.file, dayfirst=dayfirst)
    prices = (frame[case.asset] if case.asset else frame.squeeze("columns")).dropna()
    assert len(prices) == case.prices
    assert prices.index[0] == pd.Timestamp(case.first_date)
    assert prices.index[-1] == pd.Timestamp(case.last_date)
    ends = [case.first_price, case.last_price]
    np.testing.assert_allclose(prices.iloc[[0, -1]], ends, rtol=1e-14)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("excel_mangled_BTC.csv", "line 2, column 'Close'"),
        ("investing_es_BTC_monthly.csv", "--day-order"),
    ],
)
def test_refused_exports(data_dir, name, message):
    with pytest.raises(ValueError, match=message):
        read_prices(data_dir / "exports" / name)


def save_workbook(path, **sheets):
    book = Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_workbook_with_notes_and_mixed_cells(tmp_path):
    rows = [[None, "Kurse"], [], [None, "Datum", "Schluss"]]
    rows += [[None, datetime(2021, 3, 12), 1.234], [None, "15.03.2021", "1,25 €"]]
    notes = [["Exported", datetime(2021, 3, 16)], ["Rows", 2]]
    prices = read_prices(save_workbook(tmp_path / "dax.xlsx", About=notes, Data=rows))
    assert prices.to_dict("list") == {"dax": [1.234, 1.25]}
    assert list(prices.index.day) == [12, 15]


def test_a_sheet_for_each_asset(tmp_path):
    a, b = ([["Date", "Close"], [datetime(2021, 3, 12), price]] for price in (1, 2))
    prices = read_prices(save_workbook(tmp_path / "book.xlsx", AAA=a, BBB=b))
    assert prices.to_dict("list") == {"AAA": [1], "BBB": [2]}


def test_files_are_joined_with_gaps(write):
    late = "Date,Close\n2021-03-15 00:00:00-04:00,8\n2021-03-12 00:00:00-05:00,7\n"
    prices = read_prices(write(TWO_DAYS, "a.csv"), str(write(late, "b.tsv")))
    assert list(prices.columns) == ["a", "b"]
    assert list(prices.index.day) == [11, 12, 15]
    np.testing.assert_array_equal(prices, [[1.5, np.nan], [2.5, 7], [np.nan, 8]])


@pytest.mark.parametrize(
    ("files", "names"),
    [
        (["x/p.csv", "y/p.csv"], ["p (x)", "p (y)"]),
        (["p.csv", "p.csv"], ["p (1)", "p (2)"]),
    ],
)
def test_clashing_names(write, files, names):
    with pytest.warns(DataWarning, match="kept apart"):
        prices = read_prices(*(write(TWO_DAYS, name) for name in files))
    assert list(prices.columns) == names


def test_clash_within_a_file(write):
    with pytest.warns(DataWarning, match="kept apart"):
        prices = read_prices(write("Date,A,A,A (1)\n2021-03-11,1,2,3\n"))
    assert prices.columns.is_unique
    assert prices.to_numpy().tolist() == [[1, 2, 3]]


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (TWO_DAYS, "is daily"),
        ("Date,Close\n2021-03-11 00:00,1\n2021-03-11 01:00,2\n", "no time zone"),
    ],
)
def test_clocks_that_may_disagree(write, other, message):
    hourly = write("Date,Close\n2021-03-11T00:00Z,1\n2021-03-11T01:00Z,2\n", "a.csv")
    with pytest.warns(DataWarning, match=message):
        read_prices(hourly, write(other))


def test_wide_file_with_no_header(write):
    rows = [f"2021-03-1{i},900.{i},50.{i},7.{i},0.{i}" for i in range(1, 5)]
    with pytest.warns(DataWarning, match="no header"):
        assert read_prices(write("\n".join(rows))).shape == (4, 4)


def test_name_in_a_guessed_code_page(write):
    path = write("Date,Łódź,B\n2021-03-11,1,2\n", encoding="cp1250")
    with pytest.warns(DataWarning, match="--encoding"):
        read_prices(path)
    assert list(read_prices(path, encoding="cp1250").columns) == ["Łódź", "B"]


def test_notes_name_the_column(write):
    table = read_table([write("Date,Close,Adj Close\n2021-03-11,2,1\n")])
    assert table.notes[0].startswith("coin: 1 values from column 'Adj Close' of ")


@pytest.mark.parametrize(
    ("text", "index"),
    [
        ("a,b\n-0.5,0.25\n0,-1\n", [0, 1]),
        ("-0.5 0.25\n0 -1\n", [0, 1]),
        ("-0,5;0,25\n0;-1\n", [0, 1]),
        ("0,1\n-0.5,0.25\n0,-1\n", [0, 1]),
        (",0,1\n0,-0.5,0.25\n1,0,-1\n", [0, 1]),
        ('"","V1","V2"\n"1",-0.5,0.25\n"2",0,-1\n', [1, 2]),
        ('"V1" "V2"\n"1" -0.5 0.25\n"2" 0 -1\n', [1, 2]),
        ("year,high,volume\n1951,0,-1\n1950,-0.5,0.25\n", [1950, 1951]),
        ("1950,-0.5,0.25\n1951,0,-1\n", [1950, 1951]),
        ("water year,a,b\n1950,-0.5,0.25\n1951,0,-1\n", [1950, 1951]),
        ("t,a,b\n5,-50%,25%\n9,0%,(100%)\n", [5, 9]),
        ("day,a,b\n1,-0.5,0.25\n2,0,-1\n", [1, 2]),
        (
            "Date,A Close,A Return,B Return\n2021-03,5,-0.5,0.25\n2021-04,5,0,-1\n",
            list(pd.to_datetime(["2021-03-01", "2021-04-01"])),
        ),
    ],
)
def test_returns(write, text, index):
    frame = read_table([write(text)], kind="returns").frame
    assert frame.to_numpy().tolist() == [[-0.5, 0.25], [0, -1]]
    assert list(frame.index) == index


def test_undated_files_match_by_row(write):
    a, b = write("u\n0.1\n\n0.3\n\n", "a.csv"), write("NA\n0.5\n0.6\n0.7\n", "b.csv")
    frame = read_table([a, b], kind="uniform").frame
    assert isinstance(frame.index, pd.RangeIndex)
    np.testing.assert_array_equal(frame, [[0.1, 0.5], [np.nan, 0.6], [0.3, 0.7]])
    with pytest.raises(ValueError, match="same rows"):
        read_table([a, write("0.5\n0.6\n")], kind="uniform")
    with pytest.raises(ValueError, match="all files or in none"):
        read_table([a, write(TWO_DAYS)], kind="returns")


def test_uniform_scores_lie_in_the_unit_interval(write):
    with pytest.raises(ValueError, match=r"line 3, column 'v'.*between 0 and 1"):
        read_table([write("u,v\n0,1\n0.5,1.5\n")], kind="uniform")


FLOWS = [[31, 410], [28, 395], [31, 520], [28, 410]] * 3


@pytest.mark.parametrize(
    ("header", "row", "names"),
    [
        ("Station 1,Station 2", "{a},{b}", ["Station 1", "Station 2"]),
        ("days,severity", "{a},{b}", ["days", "severity"]),
        ("event,peak,volume", "{i},{a},{b}", ["peak", "volume"]),
        ("06191500,06192500", "{a},{b}", ["06191500", "06192500"]),
        ("# u v", "{a} {b}", ["u", "v"]),
        ("", "2021 3 {i} {a} {b}", ["coin_4", "coin_5"]),
    ],
)
def test_tables_of_observations(write, header, row, names):
    rows = [row.format(i=i + 1, a=a, b=b) for i, (a, b) in enumerate(FLOWS)]
    frame = read_table(
        [write("\n".join([header, *rows]).strip())], kind="returns"
    ).frame
    assert list(frame.columns) == names
    assert frame.to_numpy().tolist() == FLOWS


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize(
    "shape",
    [
        lambda frame: frame,
        lambda frame: frame.reset_index(),
        lambda frame: frame.stack(),
        lambda frame: frame.unstack(),
        lambda frame: pd.concat({"Open": frame + 1, "Close": frame}, axis=1),
    ],
    ids=["wide", "numbered", "by date", "by asset", "two levels"],
)
def test_what_pandas_writes(tmp_path, shape, suffix):
    dates = pd.bdate_range("2021-03-01", periods=3)
    frame = pd.DataFrame({"A": [1.5, 2.5, 2.25], "B": [7.5, 6.5, 8.5]}, dates)
    path, table = tmp_path / f"frame.{suffix}", shape(frame)
    (table.to_csv if suffix == "csv" else table.to_excel)(path)
    assert read_prices(path).to_dict() == frame.to_dict()


def test_a_merged_price_is_not_filled_forward(tmp_path):
    book = Workbook()
    for row in [["Date", "A", "B"], ["2021-03-11", 1.5, 7], ["2021-03-12", None, 8]]:
        book.active.append(row)
    book.active.merge_cells("B2:B3")
    book.save(tmp_path / "book.xlsx")
    np.testing.assert_array_equal(read_prices(tmp_path / "book.xlsx").A, [1.5, np.nan])


def test_a_second_close_is_not_passed_over_in_silence(write):
    with pytest.warns(DataWarning, match="read 'Close' and not 'ETH Close'"):
        read_prices(write("Date,Close,ETH Close\n2021-03-11,2,1\n"))
