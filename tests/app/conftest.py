import contextlib
import io
import json

import numpy as np
import pandas as pd
import pytest

from skcopula.app.cli import main
from tests.models import LAPLACE, garch_returns


@pytest.fixture
def prices():
    return 100 * np.exp(garch_returns(LAPLACE, 400).cumsum()).rename_axis("date")


@pytest.fixture
def file(tmp_path, prices):
    prices.to_csv(tmp_path / "prices.csv")
    return tmp_path / "prices.csv"


@pytest.fixture(scope="session")
def market():
    """Prices of four assets: a and b crash together, c less so, and d on its own."""
    rng = np.random.default_rng(0)
    common = rng.standard_t(4, (401, 1)) * [1, 1, 0.4, 0]
    returns = 0.01 * (common + rng.normal(size=(401, 4)) * [0.5, 0.5, 1, 1])
    times = pd.date_range("2020", periods=401, name="date")
    return pd.DataFrame(100 * np.exp(returns.cumsum(axis=0)), times, list("abcd"))


@pytest.fixture(scope="session")
def market_file(market, tmp_path_factory):
    market.to_csv(path := tmp_path_factory.mktemp("portfolio") / "prices.csv")
    return path


@pytest.fixture(scope="session")
def portfolio_report(market_file):
    """The JSON, the text and the folder of one whole run on a portfolio."""
    flags = "--portfolio A=0.5,b=30%,c=-0.2,d=0.4 --stress a=-0.04 --stress B=0.02,d=0"
    out = market_file.parent / "out"
    with contextlib.redirect_stdout(text := io.StringIO()):
        assert not main([str(market_file), *flags.split(), "--out", str(out)])
    document = json.loads((out / "results.json").read_text())
    return document, " ".join(text.getvalue().split()), out


@pytest.fixture
def blank_pictures(monkeypatch):
    """Draw every figure, but skip its pixels, which take most of the time."""
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *a, **options: None)


@pytest.fixture
def command(capsys):
    """Run the command, by default with two quick models, and return what it said."""

    def run(*arguments, models="asym-laplace,gaussian"):
        chosen = ["--models", models] if models else []
        try:
            status = main(["--jobs", "1", *map(str, arguments), *chosen])
        except SystemExit as stop:
            status = stop.code
        out, err = capsys.readouterr()
        return (
            status,
            out,
            [line for line in err.splitlines() if "compiling" not in line],
        )

    return run
