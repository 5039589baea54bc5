import multiprocessing
import os
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import settings
from joblib.externals import loky

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=50, database=None
)
settings.load_profile("seeded")


@pytest.fixture
def forked_workers(monkeypatch):
    """Fork joblib's workers from one process that has made the slow imports.

    A new worker takes seconds to import, and tests that kill workers start many.
    """
    if "forkserver" in multiprocessing.get_all_start_methods():
        multiprocessing.set_forkserver_preload(["skcopula.app.analysis"])
        monkeypatch.setattr(loky.backend.context, "_DEFAULT_START_METHOD", "forkserver")
    yield
    # Later tests get workers of the usual kind.
    loky.get_reusable_executor().shutdown()


@pytest.fixture(scope="session")
def data_dir():
    folder = os.environ.get("SKCOPULA_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("needs third-party prices: set SKCOPULA_DATA to their folder")
    return Path(folder)


@pytest.fixture(scope="session")
def crypto_scores(data_dir):
    path = data_dir / "crypto_2016_2020_uniform.csv"
    return pd.read_csv(path, index_col=0, parse_dates=True)


@pytest.fixture(scope="session")
def btc_eth(crypto_scores):
    return crypto_scores[["BTC", "ETH"]]
