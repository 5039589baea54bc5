"""Files are read in blocks, in little memory."""

import gzip
import tracemalloc

import numpy as np
import pandas as pd
import pytest

from skcopula.prices import read_prices
from skcopula.prices.formats import _files, _sheets, _text


def walk(n_rows, n_assets, freq):
    steps = np.random.default_rng(0).normal(0, 1e-4, (n_rows, n_assets))
    times = pd.date_range(
        "2001-01-01", periods=n_rows, freq=freq, name="date", unit="ns"
    )
    names = [f"S{i:02}" for i in range(n_assets)]
    return pd.DataFrame(200 * np.exp(steps.cumsum(axis=0)), times, names).round(4)


def as_bars(frame):
    close = frame["S00"]
    return pd.DataFrame(dict.fromkeys(["S00 Open", "S00 High", "S00 Close"], close))


LAYOUTS = {
    "bars": ((1, "min"), lambda frame: as_bars(frame).to_csv()),
    "wide": ((10, "h"), lambda frame: frame.to_csv()),
    "long": ((20, "D"), lambda frame: frame.stack().to_csv()),
    "commas": (
        (4, "h"),
        lambda f: f.to_csv(sep=";", decimal=",", lineterminator="\r\n"),
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("layout", LAYOUTS)
def test_memory_grows_by_less_than_three_times_the_file(write, monkeypatch, layout):
    monkeypatch.setattr(_files, "_CHUNK_BYTES", 2**14)
    (n_assets, freq), spell = LAYOUTS[layout]
    frame = walk(40_000 // n_assets, n_assets, freq)
    data = spell(frame).encode()
    path = write(gzip.compress(data, 1), "coin.csv.gz")
    read_prices(path)  # Fills the caches of dates and words, which are bounded.
    tracemalloc.start()
    try:
        prices = read_prices(path)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    np.testing.assert_array_equal(prices, frame)
    assert peak < 3 * len(data)


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.slow
def test_a_block_may_end_anywhere(write, monkeypatch, end, encoding):
    monkeypatch.setattr(_text, "_CHARACTERS_PER_COLUMN", 1)
    frame = walk(60, 1, "D")
    notes = ["één", f'"two{end}lines"', '"a ""b"", c"', ""] * 15
    rows = [
        f"{t:%F},{n},{p}" for (t, p), n in zip(frame.S00.items(), notes, strict=True)
    ]
    text = end.join(["Title", "", "Date,Note,Close", *rows])
    for size in range(201, 230, 4):
        monkeypatch.setattr(_files, "_CHUNK_BYTES", size)
        np.testing.assert_array_equal(
            read_prices(write(text, encoding=encoding)), frame
        )
        with pytest.raises(ValueError, match="line 79, column 'Close'"):
            read_prices(write(f"{text}{end}2002-01-01,,oops", encoding=encoding))


def test_a_code_page_that_shows_late(write, monkeypatch):
    monkeypatch.setattr(_files, "_CHUNK_BYTES", 256)
    frame = walk(60, 1, "D")
    path = write(frame.to_csv() + "Clôture\n", encoding="cp1252")
    np.testing.assert_array_equal(read_prices(path), frame)


def test_running_out_of_memory_is_one_line(write, monkeypatch):
    def fail(*_):
        raise MemoryError

    monkeypatch.setattr(_sheets.Sheet, "body", fail)
    with pytest.raises(MemoryError, match=r"^There is not enough.*coin\.csv.*fewer"):
        read_prices(write("Date,Close\n2021-03-11,1.5\n"))
