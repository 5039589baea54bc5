"""What Parquet stores in other ways than as a plain column."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from skcopula.prices import read_prices, read_table

DAYS = pd.date_range("2021-03-01", periods=400)
CLOSES = 1.5 + np.arange(400)
# A memory pool must outlive every buffer that came from it.
POOLS = []


@pytest.fixture
def save(tmp_path):
    def save(columns, **options):
        path = tmp_path / "coin.parquet"
        pq.write_table(
            pa.table({"Date": DAYS, "Close": CLOSES} | columns), path, **options
        )
        return path

    return save


@pytest.mark.parametrize("name", [None, "year", "season"])
@pytest.mark.parametrize(("start", "step"), [(1950, 1), (2020, -1), (5, 2)])
def test_files_are_matched_by_their_range_index(write, name, start, step):
    index = pd.RangeIndex(start, start + 60 * step, step, name=name)
    values = pd.Series(np.random.default_rng(0).normal(size=60), index)
    early = write(values.iloc[:50].to_frame("A").to_parquet(), "A.parquet")
    late = write(values.iloc[10:].to_frame("B").to_parquet(), "B.parquet")
    frame = read_table([early, late], kind="returns").frame
    expected = values.iloc[10:50].to_dict()
    assert frame.dropna().to_dict() == {"A": expected, "B": expected}


@pytest.mark.slow
def test_a_range_index_runs_on_through_the_batches(write):
    table = pd.DataFrame({"A": 1.5 + np.arange(70_000)}).iloc[7:]
    prices = read_prices(write(table.to_parquet()))
    pd.testing.assert_frame_equal(prices, table, check_index_type=False)


@pytest.mark.parametrize("start", [0, 1950, 40_000, 192_601])
def test_a_range_index_yields_to_dates(write, start):
    table = pd.DataFrame({"Date": DAYS, "A": CLOSES, "B": CLOSES})
    table.index += start
    prices = read_prices(write(table.to_parquet()))
    assert prices.to_dict() == table.set_index("Date").to_dict()


@pytest.mark.parametrize(
    "column",
    [
        pa.array([b"\xff\xfe\0"] * 400),
        pa.array([b"\xff" * 16] * 400, pa.binary(16)),
        pa.array([b"\xff" * 999] * 400, pa.binary(999)),
        pa.array([[1, 2]] * 400),
        pa.array([{"a": "x"}] * 400),
    ],
    ids=lambda column: str(column.type),
)
def test_columns_that_hold_no_series_are_passed_over(save, column):
    prices = read_prices(save({"blob": column, "Symbol": [b"ZARQ"] * 400}))
    assert prices.to_dict("list") == {"ZARQ": CLOSES.tolist()}


def test_text_in_a_delta_encoding(save):
    options = {
        "use_dictionary": False,
        "column_encoding": {"Symbol": "DELTA_BYTE_ARRAY"},
    }
    assert list(read_prices(save({"Symbol": ["ZARQ"] * 400}, **options))) == ["ZARQ"]


@pytest.mark.parametrize("store_schema", [True, False])
def test_a_long_text_that_rows_share_is_not_copied(save, store_schema):
    notes = pa.DictionaryArray.from_arrays(np.zeros(400, np.int32), ["x" * 2**17])
    path = save({"notes": notes}, store_schema=store_schema)
    usual = pa.default_memory_pool()
    pa.set_memory_pool(counting := pa.proxy_memory_pool(usual))
    POOLS.append(counting)
    try:
        assert read_prices(path)["coin"].tolist() == CLOSES.tolist()
    finally:
        pa.set_memory_pool(usual)
    assert counting.max_memory() < 2**22
