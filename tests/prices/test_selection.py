"""The assets and the range that were asked for, and names in any Unicode form."""

from unicodedata import normalize

import pandas as pd
import pytest

from skcopula.prices import Selection, read_prices, read_table

pytestmark = pytest.mark.filterwarnings("error")

EARLY = "Date,A,B,C\n2020-04-16,1.5,2.5,3.5\n2020-04-17,1.5,2.5,3.5\n"
LATE = "2020-04-21,1.5,2.5,3.5\n2021-01-04,4.5,5.5,6.5\n2021-01-05,7.5,8.5,9.5\n"
BAD_CELLS = ["-5.5", "about 2", "inf", "5%", '"2,5"']
BAD_ROWS = [
    *(f"2020-04-20,1.5,2.5,{cell}" for cell in BAD_CELLS),
    "2020-04-17,1.5,2.5,3.6",
    "2020-04-31,1.5,2.5,3.5",
    "2020-04-20,1.5,2.5",
    "2020-04-20,1.5,2,002.5,3.5",
]


def select(*paths, kind="prices", **selection):
    return read_table(paths, kind=kind, selection=Selection(**selection)).frame


@pytest.mark.parametrize("row", BAD_ROWS)
@pytest.mark.slow
def test_a_bad_row_blocks_only_a_range_that_holds_it(write, row):
    path = write(f"{EARLY}{row}\n{LATE}")
    assert select(path, start="2021")["A"].tolist() == [4.5, 7.5]
    assert len(select(path, end="2020-04-16")) == 1
    for selection in ({}, {"start": "2020-04-17"}, {"end": "2020-04-20"}):
        with pytest.raises(ValueError, match="line 4"):
            select(path, **selection)


def test_a_bad_date_at_the_edge_of_the_range_may_be_in_it(write):
    with pytest.raises(ValueError, match=r"line 4.*not a date"):
        select(write(f"{EARLY}2020-04-31,1,2,3\n{LATE}"), start="2020-04-20")


@pytest.mark.parametrize("cell", [*BAD_CELLS, "0", "Eqp"])
@pytest.mark.slow
def test_a_bad_cell_of_another_asset_blocks_nothing(write, cell):
    wide = write(f"{EARLY}2020-04-20,{cell},2.5,3.5\n2020-04-20,9,2.5,3.5\n{LATE}")
    assert list(select(wide, assets=("c", "B"))) == ["C", "B"]
    rows = [f"2021-03-1{day},{name},{day}.5" for day in (1, 2, 3) for name in "ABC"]
    rows[3:3] = [f"2021-03-11,A,{cell}", "2021-02-30,A,1.5"]
    long = write("\n".join(["Date,Symbol,Close", *rows]))
    assert select(long, assets=("B", "C"))["C"].tolist() == [1.5, 2.5, 3.5]
    with pytest.raises(ValueError, match="line 6"):
        select(long, assets=("A", "B"))


@pytest.mark.slow
def test_a_row_that_may_be_of_any_asset_blocks(write):
    rows = [f"2021-03-1{day},{name},{day}.5" for day in (1, 2, 3) for name in "ABC"]
    path = write("\n".join(["Date,Symbol,Close", "2021-03-10,,4.5", *rows]))
    with pytest.raises(ValueError, match="names no asset"):
        select(path, assets=("A", "B"))
    assert select(path, start="2021-03-11").shape == (3, 3)


def test_other_files_are_not_read(write):
    good = "Date,Close\n2021-03-11,1.5\n2021-03-12,2.5\n"
    paths = [write(good, "x/a.csv"), write(good, "y/a.csv"), write(good, "b.csv")]
    paths.append(write("Date,Close\n01/02/2021,-1\n", "c.csv"))
    with pytest.warns(UserWarning, match="kept apart"):
        table = read_table(paths, selection=Selection(("b", "a (y)")))
    assert [note.split(":")[0] for note in table.notes] == ["b", "a (y)"]


@pytest.mark.parametrize(
    ("start", "end", "count"),
    [
        ("2021", "2021", 48),
        ("2020-12", "2021-1-1", 48),
        ("2021-01-01 10:00", "2021-01-01T12", 3),
        ("1000", "9999", 72),
    ],
)
def test_a_bound_covers_its_whole_period(write, start, end, count):
    times = pd.date_range("2020-12-31", periods=72, freq="h")
    path = write(pd.DataFrame({"Close": 1.5}, times).to_csv())
    assert len(select(path, start=start, end=end)) == count


def test_a_range_of_undated_rows(write):
    path = write("a,b\n0.5,oops\n1.5,2\n2.5,3\n3.5,4\n4.5,5\n")
    frame = select(path, kind="observations", start="1", end="2")
    assert frame["a"].to_dict() == {1: 1.5, 2: 2.5}
    with pytest.raises(ValueError, match=r"^--start '2020-01'.*row's number"):
        select(path, kind="observations", start="2020-01")


@pytest.mark.slow
def test_a_range_of_claims_that_share_dates(write):
    path = write("date,a,b\n2020-05-04,1,2\n2021-03-11,3,4\n2021-03-11,5,6\n")
    assert select(path, kind="observations", start="2021")["a"].tolist() == [3, 5]


def test_a_range_with_no_values(write):
    path = write("Date,A,B,C\n2020-04-16,1.5,2.5,3.5\n2021-01-04,,5.5,6.5\n")
    assert list(select(path, start="2021")) == ["B", "C"]
    with pytest.raises(ValueError, match="'A' has no value between"):
        select(path, start="2021", assets=("A", "B"))
    with pytest.raises(ValueError, match="run from 2020-04-16 to 2021-01-04"):
        select(path, start="2022")


@pytest.mark.parametrize("name", ["Nestlé", "삼성전자", "ソフトバンク"])
@pytest.mark.parametrize(("stored", "typed"), [("NFD", "NFC"), ("NFC", "NFD")])
@pytest.mark.slow
def test_names_match_in_either_unicode_form(write, workbook, name, stored, typed):
    a, b = normalize(stored, name), normalize(typed, name)
    for text, file in [
        ("Date,Close\n2021-03-11,1.5\n", f"{a}.csv"),
        (f"Date,X,{a}\n2021-03-11,7,1.5\n", "wide.csv"),
        (f"Date,X Close,{a} Close\n2021-03-11,7,1.5\n", "fields.csv"),
        (f"Date,Symbol,Close\n2021-03-11,X,7\n2021-03-11,{a},1.5\n", "long.csv"),
    ]:
        assert select(write(text, file), assets=(b.upper(),)).iloc[0].tolist() == [1.5]
    path = write(f"Date,X,{a}\n2021-03-11,7,1.5\n")
    assert read_prices(path, price_column=b).iloc[0].tolist() == [1.5]
    path = write(f"Date,{a},Close\n2021-03-11,2021-03-15,1.5\n")
    assert read_prices(path, date_column=b).index[0].day == 15
    path = write(f"Date,{a},Close\n2021-03-11,X,7\n2021-03-12,Y,1.5\n")
    assert list(read_prices(path, symbol_column=b)) == ["X", "Y"]
    sheets = {
        t: [["Date", "Close"], ["2021-03-11", p]] for t, p in (("X", 7), (a, 1.5))
    }
    assert read_prices(workbook("book.xlsx", sheets), sheet=b).iloc[0, 0] == 1.5


def test_decomposed_labels_keep_their_meaning(write):
    path = write(normalize("NFD", "Séance,Plus Haut,Clôture\n2021-03-11,2.5,1.5\n"))
    assert read_prices(path)["coin"].tolist() == [1.5]


def test_an_accent_tells_two_columns_apart(write):
    path = write("Date,Cafe,Café\n2021-03-11,7,1.5\n")
    assert read_prices(path, price_column=normalize("NFD", "Café")).iloc[0, 0] == 1.5
