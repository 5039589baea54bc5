"""Workbooks, archives and Parquet, with their limits."""

import bz2
import gzip
import io
import lzma
import sys
import zipfile
from datetime import datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from skcopula.exceptions import DataWarning
from skcopula.prices import read_prices, read_table
from skcopula.prices.formats import _files

TEXT = b"Date,Close\n2021-03-11,1.5\n2021-03-12,2.5\n"
DAYS = [datetime(2021, 3, 11), datetime(2021, 3, 12)]
ROWS = [["Date", "Close"], [DAYS[0], 1.5], [DAYS[1], 2.5]]
PRICES = dict(zip(DAYS, [1.5, 2.5], strict=True))
both_workbooks = pytest.mark.parametrize("name", ["book.xlsx", "book.xls"])


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return buffer.getvalue()


PACKERS = {
    "coin.csv.gz": gzip.compress,
    "coin.csv.bz2": bz2.compress,
    "coin.xz": lzma.compress,
    "download.zip": lambda data: zipped({"data/coin.csv": data}),
}


@pytest.mark.parametrize("name", PACKERS)
@pytest.mark.parametrize("inner", ["text", "utf-16", "xlsx", "xls", "parquet"])
def test_packed_files_read_as_unpacked(write, workbook, name, inner):
    if inner.startswith("xls"):
        data = workbook(f"inner.{inner}", {"Data": ROWS}).read_bytes()
    elif inner == "parquet":
        data = pd.DataFrame({"Close": PRICES}).to_parquet()
    else:
        data = TEXT if inner == "text" else TEXT.decode().encode(inner)
    assert read_prices(write(PACKERS[name](data), name)).to_dict() == {"coin": PRICES}


def test_an_archive_of_several_files(write):
    members = {"a.csv": TEXT, "x/b.csv": TEXT, "README.txt": b"Made up in 2021."}
    members |= {"__MACOSX/._a.csv": b"\0\5", "terms.pdf": b"%PDF", "x/": b""}
    path = write(zipped(members), "all.zip")
    assert read_prices(path).to_dict() == {"a": PRICES, "b": PRICES}
    for sheet in ("b", "b.csv", "x/b.csv", 2):
        assert list(read_prices(path, sheet=sheet)) == ["b"]
    with pytest.raises(ValueError, match=r"no file 'c'.*--sheet.*'a.csv'"):
        read_prices(path, sheet="c")


@pytest.mark.parametrize("name", PACKERS)
def test_the_limit_is_on_unpacked_bytes(write, monkeypatch, name):
    monkeypatch.setattr(_files, "MAX_FILE_BYTES", 2**20)
    packed = PACKERS[name](TEXT + b"\n" * 2**22)
    # Were all of it unpacked first, the damage at its end would be met.
    packed = packed[:-8] if name.endswith("gz") else packed
    with pytest.raises(ValueError, match=r"unpacked, .* larger than the limit"):
        read_prices(write(packed, name))


def test_the_limit_is_on_all_members_and_on_parquet_cells(write, monkeypatch):
    monkeypatch.setattr(_files, "MAX_FILE_BYTES", 2**20)
    archive = zipped({f"{i}.csv": TEXT + b"\n" * 2**19 for i in range(3)})
    table = pd.DataFrame({"Close": np.ones(2**18)}).to_parquet()
    for data in (archive, table):
        with pytest.raises(ValueError, match=r"unpacked, .* larger than the limit"):
            read_prices(write(data))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (gzip.compress(TEXT)[:-6], "cut short"),
        (gzip.compress(gzip.compress(TEXT)), "Unpack it"),
        (zipped({"a.zip": zipped({"a.csv": TEXT})}), "Unpack it"),
        (zipped({}), "empty"),
        (zipped({"a.json": b'{"a": 1}'}), "JSON"),
        (b"PAR1\x15 cut short", "Parquet file is damaged"),
    ],
    ids=range(6),
)
def test_refused_containers(write, data, message):
    with pytest.raises(ValueError, match=rf"coin\.csv.*{message}"):
        read_prices(write(data))


@pytest.mark.parametrize(
    ("module", "extra", "start"),
    [("xlrd", "xls", b"\xd0\xcf\x11\xe0"), ("pyarrow.parquet", "parquet", b"PAR1\x15")],
)
def test_a_missing_library_names_its_extra(write, monkeypatch, module, extra, start):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match=rf"skcopula\[{extra}\]"):
        read_prices(write(start))


@pytest.mark.parametrize(
    "shape",
    [
        lambda frame: frame,
        lambda frame: frame.reset_index(),
        lambda frame: frame.tz_localize("Asia/Tokyo"),
        lambda frame: frame.set_axis(frame.index.date),
        lambda frame: frame.to_period("D"),
        lambda frame: frame.astype("float32"),
        lambda frame: frame.astype("Float64"),
        lambda frame: frame.map(Decimal, na_action="ignore"),
        lambda frame: frame.stack().to_frame("close"),
        lambda frame: (
            frame.reset_index().melt("index").astype({"variable": "category"})
        ),
        lambda frame: pd.concat({"Open": frame + 1, "Close": frame}, axis=1),
    ],
)
def test_parquet(write, shape):
    dates = pd.date_range("2021-03-01", periods=400, unit="ns")
    frame = pd.DataFrame({"A": 1.125 + np.arange(400), "B": 7.5}, dates)
    frame.iloc[350, 1] = np.nan
    prices = read_prices(write(shape(frame).to_parquet(), "frame.parquet"))
    pd.testing.assert_frame_equal(prices, frame, check_names=False, check_freq=False)


@both_workbooks
def test_a_table_of_contents_is_not_an_asset(workbook, name):
    contents = [["Contents"], [], ["Sheet", "About", "Series", "Latest data"]]
    contents += [["Data 1", "Made up", 1, "5/19/2025"], [], ["Released:", "5/21/2025"]]
    path = workbook(name, {"Contents": contents, "Data 1": ROWS})
    assert read_prices(path).to_dict() == {"book": PRICES}


@both_workbooks
def test_a_sheet_can_be_named(workbook, write, name):
    broken = [*ROWS, [DAYS[1], 9.5]]
    path = workbook(name, {"Old": broken, "New": ROWS})
    with pytest.raises(ValueError, match=r"sheet 'Old'.*two different.*--sheet"):
        read_prices(path)
    for sheet in ("New", "new", 2, "2"):
        assert read_prices(path, sheet=sheet).to_dict() == {"book": PRICES}
    assert list(read_prices(path, write(TEXT), sheet="New")) == ["book", "coin"]
    with pytest.raises(ValueError, match=r"no sheet 'Data'.*'Old', 'New'"):
        read_prices(path, sheet="Data")
    with pytest.raises(ValueError, match="has no sheets"):
        read_prices(write(TEXT), sheet="New")


@both_workbooks
@pytest.mark.parametrize("day", [43890, datetime(2024, 3, 1)])
def test_workbooks_that_count_from_1904(workbook, name, day):
    path = workbook(name, {"Data": [["Date", "Close"], [day, 100]]}, from_1904=True)
    assert list(read_prices(path).index) == [pd.Timestamp("2024-03-01")]


def test_formulas_with_no_stored_value(workbook):
    rows = [
        ["Date", "Close", "Adj Close"],
        [DAYS[0], 3, "=B2/2"],
        [DAYS[1], 5, "=B3/2"],
    ]
    path = workbook("book.xlsx", {"Data": rows})
    with pytest.raises(ValueError, match=r"row 2, column 'Adj Close'.*recalculate"):
        read_prices(path)
    assert read_prices(path, price_column="Close")["book"].tolist() == [3, 5]


@pytest.mark.parametrize(("stored", "right"), [(b"0", None), (b"1.5", [1.5, 1.5])])
def test_formulas_with_a_stored_value(workbook, write, stored, right):
    rows = [
        ["Date", "Close", "Adj Close"],
        [DAYS[0], 3, "=B2/2"],
        [DAYS[1], 3, "=B3/2"],
    ]
    with zipfile.ZipFile(workbook("book.xlsx", {"Data": rows})) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    for empty in (b"<v />", b"<v/>", b"<v></v>"):
        members = {
            k: v.replace(empty, b"<v>%s</v>" % stored) for k, v in members.items()
        }
    path = write(zipped(members), "coin.xlsx")
    if right:
        assert read_prices(path)["coin"].tolist() == right
    else:
        with pytest.raises(ValueError, match="recalculate"):
            read_prices(path)


def test_dates_that_are_formulas(workbook):
    rows = [*ROWS[:2], *([f"=A{i}+1", 2.5] for i in range(2, 6))]
    with pytest.raises(ValueError, match="recalculate"):
        read_table([workbook("book.xlsx", {"Data": rows})])
    with pytest.warns(DataWarning, match="recalculate"):
        read_prices(workbook("book.xlsx", {"A": ROWS, "B": rows}))
