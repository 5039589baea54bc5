import zipfile

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from skcopula.prices import read_prices
from skcopula.prices.formats import _files, _workbook

HEAD = "Date,Open,Close\n2021-03-11,1.5,2.5\n"
TAIL = "\n2021-03-15,1.5,2.5\n2021-03-16,1.5,2.5\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no rows"),
        ("Date,Close\n", "no rows"),
        ("Close\n1.5\n2.5\n", "no dates.*--date-column"),
        ("Date,Volume\n2021-03-11,5\n", "--price-column"),
        ("Date,Open,High,Low\n2021-03-11,2,3,1\n", "no closing price"),
        ("Date,Close,Close\n2021-03-11,2,3\n", "columns 2, 3.*--price-column"),
        ("Date,Bid Close,Ask Close\n2021-03-11,2,3\n", "--price-column"),
        ("Date,Close\n2021-03-11,1,234.5\n2021-03-12,1,235.5\n", "line 2.*3 fields"),
        ("Date,Close\nyesterday,1.5\n2021-03-12,2.5\n2021-03-15,2\n", "line 2"),
        ("Date,Close\nyesterday,15\n2021-03-12,25\n2021-03-15,20\n", "line 2"),
        ("t,Close\n16157x,15\n1615766400,25\n1615852800,20\n", "line 2"),
        ("time,Close\n1615680000,15\n16157,25\n1615852800,20\n", "line 3.*not a date"),
        ("time,Close\n1615680000,x\n1615766400,25\n1615852800,20\n", "line 2"),
        ("Date,Close\n13/01/2021,1\n01/14/2021,2\n15/01/2021,3\n", "line 3"),
        ("Date,Close\n2021-12-01,1\n13/01/2021,2\n2021-01-14,2\n", "swapped"),
        ("Symbol,Date,Close\nA,2021-03-11,1\nB,2021-03-11,2\n,2021-03-12,3", "line 4"),
        (HEAD + "2021-03-12,1.5,about 2" + TAIL, "line 3, column 'Close': 'about 2'"),
        (HEAD + "2021-03-12,1.5,1.445.399" + TAIL, "line 3.*'1.445.399'"),
        (HEAD + '2021-03-12,1.5,"2,5"' + TAIL, "line 3.*'2,5'"),
        (HEAD + "2021-03-12,1.5,2.5K" + TAIL, "line 3.*not a number"),
        (HEAD + "2021-03-12,1.5,2.5%" + TAIL, "line 3.*percentage"),
        (HEAD + "2021-03-12,1.5,-2.5" + TAIL, "line 3.*negative"),
        (HEAD + "2021-03-12,1.5,1e999" + TAIL, "line 3.*infinite"),
        (HEAD + "2021-02-30,1.5,2.5" + TAIL, "line 3.*not a date"),
        (HEAD + ",1.5,2.5" + TAIL, "line 3.*not a date"),
        (HEAD + "2021-03-12,1,001.5,2.5" + TAIL, "line 3: found 4 fields"),
        (HEAD + "2021-03-12,2.5" + TAIL, "line 3: found 2 fields"),
        (HEAD + '2021-03-12,"1.5,2.5' + TAIL, "line 3.*quotation"),
        (HEAD + "Date,Close,Open" + TAIL, "line 3"),
        (HEAD + "2021-03-11,1.5,2.6" + TAIL, "line 2 and line 3.*2.5 and 2.6"),
        ("Date,Bid,Ask\n2021-03-11,2,3\n", "no closing price"),
        ("Date;Name;Open;Close\n2021-03-11;A; Inc;1.5;2.5\n", "line 2.*5 fields"),
        (",2021-03-11,2021-03-12,2021-03-15\nA,1.5,2,3\nB,2.5,3,4\n", "Transpose"),
        ("<!DOCTYPE html><html>", "web page"),
        ('{"prices": [[1, 2]]}', "JSON"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "old or encrypted"),
        (b"\x1f\x8b\x08", "compressed"),
        (b"PK\x03\x04 cut short", "damaged workbook"),
        (bytes(range(256)), "not text"),
    ],
)
def test_message_names_the_file_and_the_cause(write, content, message):
    with pytest.raises(ValueError, match=rf"coin\.csv.*{message}") as caught:
        read_prices(write(content))
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize(
    ("bad", "message"),
    [("x", "not a number"), ("1,234.5", "3 fields"), ("inf", "infinite")],
)
def test_bad_cell_far_down_a_file(write, bad, message):
    rows = [f"{1_600_000_000 + 60 * i},{bad if i == 900 else 1.5}" for i in range(999)]
    with pytest.raises(ValueError, match=f"line 902.*{message}"):
        read_prices(write("\n".join(["time,close", *rows])))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"price_column": "Last"}, "--price-column.*'Open'"),
        ({"price_column": 0}, "counted from 1"),
        ({"price_column": "Date"}, "not a number"),
        ({"date_column": "When"}, "--date-column"),
        ({"date_column": "Open"}, "no dates"),
        ({"dayfirst": "dmy"}, "--day-order"),
        ({"decimal": ";"}, "--decimal"),
        ({"encoding": "nonsense"}, "--encoding"),
    ],
)
def test_bad_options(write, options, message):
    with pytest.raises(ValueError, match=message):
        read_prices(write(HEAD), **options)


def test_one_column_of_numbers_as_both_times_and_symbols(write):
    path = write("time,Close\n1615680000,15\n1615766400,25\n")
    prices = read_prices(path, symbol_column="time")
    assert list(prices) == ["1615680000", "1615766400"]


def test_bad_paths(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"absent\.csv"):
        read_prices(tmp_path / "absent.csv")
    with pytest.raises(OSError, match="readable"):
        read_prices(tmp_path)
    with pytest.raises(ValueError, match="No file"):
        read_prices()
    with pytest.raises(TypeError, match="own argument"):
        read_prices(["a.csv", "b.csv"])


def test_sizes_are_checked_before_any_file_is_read(write, monkeypatch):
    assert _files.MAX_FILE_BYTES > 4 * 5_300_000 * 160
    monkeypatch.setattr(_files, "MAX_FILE_BYTES", 10)
    with pytest.raises(ValueError, match=r"large\.csv.*limit"):
        read_prices(write(""), write(HEAD, "large.csv"))


def test_unpacked_size_of_a_workbook(tmp_path, monkeypatch):
    monkeypatch.setattr(_workbook, "MAX_UNPACKED_BYTES", 2**20)
    path = tmp_path / "small.xlsx"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", " " * 2**21)
    with pytest.raises(ValueError, match=r"unpacked.*limit of 1 MiB"):
        read_prices(path)


CELLS = ["", "Date", "Close", "Symbol", "A", "1", "2.5", "1,5", '"', "2021-03-11"]
CELLS += ["12/03/21", "09:30", "Time", "1615766400", "Year", "Month", "1e99", "²"]


@pytest.mark.filterwarnings("ignore::skcopula.exceptions.DataWarning")
@pytest.mark.slow
@settings(max_examples=120, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.lists(st.sampled_from(CELLS), max_size=4), max_size=6))
def test_any_table_is_read_or_refused_by_name(write, rows):
    try:
        prices = read_prices(write("\n".join(map(";".join, rows))))
    except ValueError as error:
        assert "coin.csv" in str(error)
    else:
        assert prices.index.is_unique and prices.index.is_monotonic_increasing


@pytest.mark.parametrize(
    ("content", "options", "useless"),
    [
        (HEAD, {"date_column": "Open"}, "--date-column"),
        (HEAD + "2021-02-30,1.5,2.5" + TAIL, {}, "--date-column"),
        ("Date,Close\n2021-03-11,0\n", {}, "--price-column"),
        ("Date,Close\n21-03-14,1\n21-03-15,2\n", {"dayfirst": False}, "mdy"),
        (b"\xff\xfeD\x00\x00\xd8a\x00", {}, "--encoding"),
        ("Date,Close\n2021-03-11,1\n2021-03-11,2\n", {}, "--symbol-column"),
    ],
)
def test_no_option_is_named_that_would_not_help(write, content, options, useless):
    with pytest.raises(ValueError, match=r"coin\.csv") as caught:
        read_prices(write(content), **options)
    assert useless not in str(caught.value)


def test_a_header_with_no_row_of_data_is_refused(write):
    with pytest.raises(ValueError, match="no row of data under the header"):
        read_prices(write("1\nDate;Year;Month\n09:30"))
