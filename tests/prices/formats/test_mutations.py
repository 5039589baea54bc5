"""A damaged file is read or clearly refused, and never makes the reader crash."""

import bz2
import gzip
import io
import lzma
import random
import zipfile

import numpy as np
import pandas as pd
import pytest

from skcopula.prices import Selection, read_table

N_MUTATIONS = 30
DATES = pd.bdate_range("2021-03-10", periods=20, name="Date")
WIDE = pd.DataFrame({"A": np.arange(20) + 1000.25, "B": 50.5 - np.arange(20)}, DATES)
BARS = pd.DataFrame({"Open": WIDE.A, "High": WIDE.A + 2, "Low": WIDE.A - 1})
BARS = BARS.assign(Close=WIDE.A + 0.75, Volume=7000)
ROWS = [["Date", "A", "B"], *([t.to_pydatetime(), *r] for t, r in WIDE.iterrows())]
TEXTS = {
    "wide": WIDE.to_csv(),
    "long": WIDE.stack().rename_axis(["Date", "Symbol"]).rename("Close").to_csv(),
    "european": BARS.to_csv(sep=";", decimal=",", date_format="%d.%m.%Y"),
    "epochs": BARS.set_axis(DATES.as_unit("ms").asi8).to_csv(header=False),
    "zoned": WIDE.tz_localize("America/New_York").to_csv(quoting=1),
    "six digits": BARS.to_csv(date_format="%y%m%d"),
    "parts": WIDE.set_index([DATES.year, DATES.month, DATES.day]).to_csv(
        index_label=["Year", "Month", "Day"]
    ),
    "clocks": WIDE.assign(Time="09:30").to_csv(date_format="%Y%m%d"),
    "two tables": f"Title\n\n{WIDE.to_csv()}\nYears\nDate,A,B\n2021,1.5,2.5\n",
}
SCRAPS = [
    b"",
    *b'\n \r " , ; . - : \0 \xff 0 9 e999 NA Eqp % Date 2021-03-12'.split(b" "),
]


def mutate(data, rng):
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(data) + 1)
        stop = start + rng.choice([0, 1, 1, 1, 2, 8, 40])
        other = rng.randrange(len(data) + 1)
        scrap = rng.choice(
            [
                rng.choice(SCRAPS),
                rng.choice(SCRAPS),
                rng.randbytes(stop - start),
                data[other : other + stop - start],
            ]
        )
        data = data[:start] + scrap + (data[stop:] if rng.random() < 0.95 else b"")
    return data


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def mutants(form, workbook, rng):
    text = TEXTS.get(form, TEXTS["wide"]).encode()
    if form in ("sheet", "xlsx"):
        with zipfile.ZipFile(workbook("book.xlsx", {"Data": ROWS})) as archive:
            parts = {name: archive.read(name) for name in archive.namelist()}
        del parts["docProps/core.xml"]  # It has the time of writing.
    if form == "sheet":
        name = "xl/worksheets/sheet1.xml"
        return lambda: zipped(parts | {name: mutate(parts[name], rng)})
    data = {
        "gz": lambda: gzip.compress(text, mtime=0),
        "bz2": lambda: bz2.compress(text),
        "xz": lambda: lzma.compress(text),
        "zip": lambda: zipped({"a.csv": text, "b.csv": TEXTS["european"]}),
        "xlsx": lambda: zipped(parts),
        "xls": lambda: workbook("book.xls", {"Data": ROWS}).read_bytes(),
        "parquet": WIDE.to_parquet,
    }.get(form, lambda: text)()
    return lambda: mutate(data, rng)


@pytest.mark.filterwarnings("ignore::skcopula.exceptions.DataWarning")
@pytest.mark.parametrize(
    "form", [*TEXTS, "gz", "bz2", "xz", "zip", "xlsx", "sheet", "xls", "parquet"]
)
@pytest.mark.slow
def test_a_damaged_file_is_read_or_refused_by_name(write, workbook, capfd, form):
    rng = random.Random(form)
    mutant = mutants(form, workbook, rng)
    for _ in range(N_MUTATIONS):
        kind = rng.choice(["prices", "prices", "returns", "observations"])
        selection = rng.choice([None, None, Selection(start="2021-03-20")])
        try:
            frame = read_table([write(mutant())], kind=kind, selection=selection).frame
        except ValueError as error:
            message = str(error)
            assert type(error) is ValueError or selection
            assert "coin.csv" in message or "--start" in message
            assert "\n" not in message and message.endswith(".")
        else:
            assert frame.index.is_unique and frame.index.is_monotonic_increasing
            assert frame.notna().any().all() and not np.isinf(frame).any(axis=None)
            assert kind != "prices" or not (frame <= 0).any(axis=None)
            if form in ("gz", "bz2", "xz"):  # These have a checksum.
                assert frame.equals(WIDE.loc[frame.index].set_axis(frame.index))
    assert capfd.readouterr() == ("", "")
