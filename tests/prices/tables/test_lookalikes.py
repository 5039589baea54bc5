"""Columns and sheets that look like what they are not."""

from datetime import datetime

import numpy as np
import pandas as pd
import pytest

from skcopula.exceptions import DataWarning
from skcopula.prices import read_prices, read_table

pytestmark = pytest.mark.filterwarnings("error::skcopula.exceptions.DataWarning")
DAYS = pd.date_range("2024-03-13", periods=3)


def wide(labels):
    values = [[140.1, 9.52, 62.3, 28.05], [141.35, 9.47, 61.85, 28.4]]
    table = pd.DataFrame(values, DAYS[:2]).iloc[:, : len(labels.split())]
    return table.set_axis(labels.split(), axis=1).rename_axis("Date")


@pytest.mark.parametrize(
    "labels",
    [
        "ZARQ CLOSE OLVX PELQ",
        "PRICE ZARQ OLVX",
        "ZARQX LAST ^OLV 7203.T",
        "A-USD NAV B=X",
    ],
)
def test_a_ticker_may_be_the_name_of_a_field(write, labels):
    table = wide(labels)
    assert read_prices(write(table.to_csv())).to_dict() == table.to_dict()


@pytest.mark.parametrize("labels", ["ZARQ CLOSE", "ZARQUONLTD CLOSE OLVX"])
def test_what_may_be_a_ticker_is_not_passed_over_in_silence(write, labels):
    path = write(wide(labels).to_csv())
    with pytest.warns(DataWarning, match="read 'CLOSE' and not 'ZARQ"):
        assert read_prices(path)["coin"].tolist() == [9.52, 9.47]
    assert read_prices(path, price_column="CLOSE").shape == (2, 1)
    relabelled = write(wide(labels.replace("CLOSE", "CLS")).to_csv())
    assert read_prices(relabelled).shape == wide(labels).shape


def test_nor_are_tickers_in_small_letters(write):
    with pytest.warns(DataWarning, match="read 'close' and not 'zarq', 'olvx'"):
        read_prices(write(wide("zarq close olvx").to_csv()))


@pytest.mark.parametrize("labels", ["RSI CLOSE MACD SMA20", "VOLUME CLOSE EMA"])
def test_indicators_are_not_tickers(write, labels):
    assert read_prices(write(wide(labels).to_csv())).to_dict("list") == {
        "coin": [9.52, 9.47]
    }


@pytest.mark.parametrize("label", ["", "Unnamed: 0", "id"])
@pytest.mark.parametrize(("first", "step"), [(1950, 1), (2200, -3), (192601, 1)])
def test_row_numbers_yield_to_dates(write, label, first, step):
    rows = [
        f"{first + step * i},{DAYS[i // 2]:%F},{'AB'[i % 2]},{i}.5" for i in range(6)
    ]
    prices = read_prices(write("\n".join([f"{label},Date,Symbol,Close", *rows])))
    assert prices.to_dict("list") == {"A": [0.5, 2.5, 4.5], "B": [1.5, 3.5, 5.5]}
    assert list(prices.index) == list(DAYS)


def test_years_do_not_yield_to_a_date_of_release(write):
    rows = [f"{1950 + i},2024-03-13,{i}.5" for i in range(4)]
    prices = read_prices(write("\n".join([",Release date,Close", *rows])))
    assert list(prices.index.year) == [1950, 1951, 1952, 1953]


MONTHS = pd.date_range("1926-07", periods=8, freq="MS")


@pytest.mark.parametrize("kind", ["prices", "returns", "observations"])
@pytest.mark.parametrize("label", ["X1", "V1", "Column1"])
def test_months_under_any_label(write, kind, label):
    values = np.random.default_rng(0).uniform(1, 1.1, (8, 3)).round(2)
    table = pd.DataFrame(values, MONTHS.strftime("%Y%m").rename(label), list("abc"))
    text = f"Made-up returns\n\n  Monthly, in percent\n{table.to_csv()}"
    frame = read_table([write(text)], kind=kind).frame
    assert frame.to_dict() == table.set_axis(MONTHS).to_dict()


@pytest.mark.parametrize("first", [0, 501, 1990])
def test_years_and_row_numbers_under_any_label_are_no_returns(write, first):
    rows = [f"{first + i},0.{i},-0.{i}" for i in range(6)]
    frame = read_table([write("\n".join(["X1,a,b", *rows]))], kind="returns").frame
    assert list(frame) == ["a", "b"]
    assert list(frame.index) == list(range(first, first + 6))


@pytest.mark.parametrize(
    ("label", "code"), [("peak_cd", "2,5,8"), ("peak_cd", "2,5"), ("notes", "2,5,8")]
)
def test_qualifiers_are_no_series(write, label, code):
    rows = [f"site_no\tpeak_dt\tpeak_va\t{label}\tgage_ht"]
    rows += [
        f"00000001\t200{i}-04-11\t2{i}10\t{code if i == 2 else 5}\t8.{i}"
        for i in range(7)
    ]
    frame, notes = read_table([write("\n".join(rows))], kind="observations")
    assert list(frame) == ["peak_va", "gage_ht"]
    assert frame.iloc[2].tolist() == [2210, 8.2]
    assert any("did not read" in note and label in note for note in notes)


@pytest.mark.parametrize(
    ("title", "heading"), [("Contents", "Name"), ("Sheet1", "Worksheet Name")]
)
def test_contents_may_name_a_sheet_that_was_renamed(workbook, title, heading):
    contents = [[None, heading, "Description", "# Of Series", "Latest Data for"]]
    contents += [[None, "Data 1", "Made up", 1, "3/15/2024"]]
    rows = [["Date", "Price"], [datetime(2024, 3, 13), 2.5]]
    path = workbook("gas.xlsx", {title: contents, "Spot": rows, "Futures": rows})
    assert read_prices(path).to_dict("list") == {"Spot": [2.5], "Futures": [2.5]}


def test_prices_on_a_sheet_called_contents_are_read(workbook):
    rows = [["Date", "Price"], ["Mar 13, 2024", 2.5], ["Mar 14, 2024", 2.6]]
    path = workbook("gas.xlsx", {"Contents": rows, "Spot": rows})
    assert list(read_prices(path)) == ["Contents", "Spot"]
