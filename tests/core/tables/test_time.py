"""One contract, over every kind of index and every part that uses time."""

import json
from datetime import timedelta, timezone
from functools import cache

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from dateutil import tz
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from pandas.testing import assert_index_equal

import skcopula as sk
from tests.models import GAUSSIAN, garch_returns, shifting

pytestmark = pytest.mark.filterwarnings("ignore:.*(only|too little).*")

N = 150
# Every other day, so that a length in days is not one in rows.
DAYS = pd.date_range("2020-01-01", periods=N, freq="2D", name="day")
ZONED = DAYS.tz_localize("UTC").tz_convert("America/New_York")
SCORES, RETURNS = shifting(N), garch_returns(GAUSSIAN, N).to_numpy()
SHUFFLE = np.random.default_rng(0).permutation(N)


def arrow(index, kind):
    return pd.Index(pd.array(list(index), pd.ArrowDtype(kind)))


INDEXES = {
    "seconds": DAYS.as_unit("s"),
    "zoned": ZONED,
    "dateutil": ZONED.tz_convert(tz.gettz("America/New_York")),
    "periods": DAYS.to_period("D"),
    "durations": DAYS - DAYS[0],
    "numbers": pd.Index(2.0 * np.arange(N)),
    "date objects": pd.Index(DAYS.date),
    "datetime objects": pd.Index(DAYS.to_pydatetime(), dtype=object),
    "numpy objects": pd.Index(list(DAYS.to_numpy()), dtype=object),
    "period objects": DAYS.to_period("D").astype(object),
    "duration objects": (DAYS - DAYS[0]).astype(object),
    "number objects": pd.Index(range(0, 2 * N, 2), dtype=object),
    "mixed offsets": pd.Index(
        [t.tz_convert(timezone(timedelta(hours=i % 3))) for i, t in enumerate(ZONED)]
    ),
    "arrow timestamps": arrow(DAYS, pa.timestamp("ns")),
    "arrow zoned": arrow(ZONED, pa.timestamp("us", "America/New_York")),
    "arrow dates": arrow(DAYS.date, pa.date32()),
    "arrow durations": arrow(DAYS - DAYS[0], pa.duration("s")),
    "arrow numbers": arrow(range(0, 2 * N, 2), pa.int64()),
    "categories": pd.CategoricalIndex(DAYS, categories=DAYS[::-1]),
    "a level": pd.MultiIndex.from_arrays([["x"] * N, DAYS]),
    "polars dates": pl.Series("day", DAYS.to_numpy()).cast(pl.Date),
    "polars zoned": pl.Series("day", ZONED.to_pydatetime().tolist()),
}


def table(values, index, rows):
    if isinstance(index, pl.Series):
        return pl.DataFrame(values, ["a", "b"]).with_columns(index)[rows]
    return pd.DataFrame(values, index, ["a", "b"]).iloc[rows]


def numbers(result):
    return np.column_stack([result["a"], result["b"]])


def local(**settings):
    return sk.LocalCopula(sk.GaussianCopula(), **{"bandwidth": 150, **settings})


def the_returns(make, back, path):
    return numbers(sk.log_returns(make(np.exp(RETURNS))))


def the_filter(make, back, path):
    model = sk.ArmaGarchFilter(arma=(0, 0), window=250)
    return numbers(model.fit_transform(make(RETURNS)))[back]


def a_saved_path(make, back, path):
    X = make(SCORES)
    model = local(causal=True).fit(X)
    sk.save(model, path)
    last = model.at(model.params_.index[-1]).params_
    return np.r_[sk.load(path).score_samples(X)[back], last]


def the_bandwidth(make, back, path):
    search = sk.LocalCopulaCV(sk.GaussianCopula(), bandwidths=[150, 300])
    return search.fit(make(SCORES)).cv_results_["mean_test_score"]


def the_moving_chi(make, back, path):
    return sk.empirical_chi(make(SCORES), 0.3, window=60)


def the_blocks(make, back, path):
    options = {"method": "block", "n_resamples": 2, "random_state": 0}
    return sk.bootstrap(sk.GaussianCopula(), make(SCORES), **options).draws


def the_pairs(make, back, path):
    return sk.fit_pairs(local(), make(SCORES))[["loglik", "n_params"]]


def the_backtest(make, back, path):
    model = sk.CopulaGarch(local(), filter=sk.ArmaGarchFilter(arma=(0, 0)))
    options = {"start": 146, "level": 0.9, "n_paths": 200, "random_state": 0}
    return sk.backtest(model, make(RETURNS), **options).forecasts.astype(float)


def a_saved_pool(make, back, path):
    X = make(SCORES)
    sk.save(sk.PooledCopula([sk.DynamicCopula(GAUSSIAN), "frank"]).fit(X), path)
    return sk.load(path).score_samples(X)[back]


def the_scatter(make, back, path):
    ax = sk.plotting.plot_scatter(make(SCORES), ax=Figure().subplots())
    return ax.collections[0].get_offsets()


USES = [
    the_returns,
    the_filter,
    a_saved_path,
    the_bandwidth,
    the_moving_chi,
    the_blocks,
    the_pairs,
    the_backtest,
    a_saved_pool,
    the_scatter,
]


@cache
def expected(use, folder):
    rows = np.arange(N)
    return use(lambda values: table(values, DAYS, rows), rows, folder / "plain.json")


@pytest.mark.parametrize("kind", INDEXES)
@pytest.mark.slow
def test_every_part_reads_every_index_alike(kind, tmp_path, tmp_path_factory):
    for use in USES:
        found = use(
            lambda values: table(values, INDEXES[kind], SHUFFLE),
            np.argsort(SHUFFLE),
            tmp_path / "model.json",
        )
        wanted = expected(use, tmp_path_factory.getbasetemp())
        assert_allclose(found, wanted, rtol=1e-9, err_msg=use.__name__)


@pytest.mark.parametrize("kind", ["arrow dates", "date objects", "polars zoned"])
def test_a_backtest_starts_at_a_date(kind):
    X = table(RETURNS, INDEXES[kind], SHUFFLE)
    options = {"start": "2020-10-18 12:00", "level": 0.9, "n_paths": 200}
    assert len(sk.backtest(sk.CopulaGarch(GAUSSIAN), X, **options).forecasts) == 4


def test_dates_as_text_are_not_taken_for_rows_in_silence():
    X = pd.DataFrame(RETURNS, DAYS.strftime("%Y-%m-%d"))[::-1]
    with pytest.warns(sk.DataWarning, match="to_datetime"):
        sk.ArmaGarchFilter(arma=(0, 0)).fit(X)


def test_times_with_and_without_a_zone_are_refused():
    X = pd.DataFrame(SCORES, pd.Index([*ZONED[:-1], DAYS[-1]]))
    with pytest.raises(ValueError, match="with and without a zone"):
        local().fit(X)


class ZoneOfAFile(tz.tzfile):
    """As dateutil 2.9 has it: with a path, and no key."""

    key = None

    def __repr__(self):
        return "tzfile('/any/zoneinfo/America/New_York')"


@pytest.mark.parametrize("has_key", [True, False])
def test_a_zone_keeps_its_summer_time(has_key, tmp_path):
    zone = tz.gettz.nocache("America/New_York")
    if not has_key:
        zone.__class__ = ZoneOfAFile
    sk.save(local().fit(pd.DataFrame(SCORES, ZONED.tz_convert(zone))), tmp_path / "m")
    index = sk.load(tmp_path / "m").params_.index
    assert_index_equal(index, ZONED.tz_convert("America/New_York"))


@pytest.mark.parametrize("time", [10**12, -(10**12), 253_402_300_799, 2**62, 10**30])
def test_a_stored_time_out_of_range_is_damage(time, tmp_path):
    if pd.__version__.startswith("2.") and abs(time) <= 10**12:
        pytest.skip("the zones of pandas 2 reach beyond the years 1 to 9999")
    index = ZONED.tz_convert("Asia/Tokyo").as_unit("s")
    sk.save(local().fit(pd.DataFrame(SCORES, index)), path := tmp_path / "m")
    document = json.loads(path.read_text())
    document["model"]["fit"]["times"]["values"][-1] = time
    path.write_text(json.dumps(document))
    with pytest.raises(ValueError, match="damaged"):
        sk.load(path)
