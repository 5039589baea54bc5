"""Large panels: the memory that they need, their refusal, and their progress."""

import re
import tracemalloc

import numpy as np
import pandas as pd
import pytest

import skcopula as sk
from skcopula.core import _memory, listening
from tests.models import panel

GB = 2**30
WIDE = pd.DataFrame(np.random.default_rng(0).normal(0, 0.01, (150, 3000)))


@pytest.fixture
def small_machine(monkeypatch):
    monkeypatch.setattr(_memory, "memory_limit", lambda: GB)


@pytest.mark.parametrize(
    ("work", "message"),
    [
        (lambda: sk.RiskForecaster().fit(WIDE), "let an index stand"),
        (
            lambda: sk.backtest(sk.RiskForecaster(), WIDE, start=120, weights={0: 1}),
            "^Modelling",
        ),
        (lambda: sk.CopulaGarch(calibrate=True).fit(WIDE.iloc[:, :800]), "to Risk"),
        (lambda: sk.CopulaGarch().fit(WIDE), "let an index stand"),
        (lambda: sk.MultivariateCopula().fit(WIDE.rank() / 151), "on its side"),
        (lambda: sk.PooledCopula().fit(WIDE.rank() / 151), "on its side"),
    ],
    ids=["forecaster", "backtest", "calibration", "garch", "matrix", "pool"],
)
def test_what_cannot_fit_is_refused_before_any_work(small_machine, work, message):
    stages = []
    with listening(stages.append), pytest.raises(ValueError, match=message) as refusal:
        work()
    assert "this machine allows 1.0 GB" in str(refusal.value)
    assert all(stage.startswith("member") and ":" not in stage for stage in stages)


@pytest.mark.parametrize(("unit", "remedy"), [(1, "an index"), (100, "as fractions")])
@pytest.mark.slow
def test_so_is_a_report(small_machine, unit, remedy):
    table = unit * WIDE.iloc[:, :1500].rename(columns="s{}".format)
    with pytest.raises(ValueError, match=f"Modelling 1,500 assets.*{remedy}"):
        sk.report(table, input="returns", portfolio="equal")


def test_the_size_that_it_advises_fits_and_a_tenth_more_does_not(small_machine):
    model = sk.RiskForecaster()
    with pytest.raises(ValueError, match="Keep about") as refusal:
        model.check_size(150, 3000)
    most = int(
        re.search(r"Keep about ([\d,]+)", str(refusal.value))[1].replace(",", "")
    )
    assert model._bytes_needed(150, most) <= GB < model._bytes_needed(150, 1.1 * most)


def test_too_many_paths_are_refused_on_any_machine():
    model = sk.RiskForecaster(sk.GaussianCopula()).fit(panel(200, 2)[0])
    for horizon, stress in ((2, None), (1, {0: -0.01})):
        with pytest.raises(ValueError, match="Ask for at most"):
            model.value_at_risk(horizon=horizon, n_paths=10**13, conditioning=stress)
    for shape in ((10, 10**13), (10**13, 10)):
        with pytest.raises(ValueError, match=r"Ask for at most [1-9]"):
            model.simulate(*shape)


@pytest.mark.parametrize(
    ("content", "is_binding"), [("max\n", False), ("1000\n", True)]
)
def test_a_containers_limit_counts(tmp_path, monkeypatch, content, is_binding):
    (tmp_path / "limit").write_text(content)
    monkeypatch.setattr(_memory, "_LIMIT_FILES", [tmp_path / "limit", tmp_path / "no"])
    assert (_memory.memory_limit() == 1000) == is_binding


@pytest.mark.parametrize("shape", [(150, 210), (1500, 40)])
@pytest.mark.slow
def test_the_estimate_is_near_the_memory_that_a_fit_takes(shape):
    returns = panel(*shape)[0]
    model = sk.RiskForecaster().fit(returns.iloc[:120, :3])
    tracemalloc.start()
    try:
        model.fit(returns)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert 0.5 < model._bytes_needed(*shape) / peak < 2


def test_a_fit_shows_its_progress_only_if_asked(capsys):
    returns = panel(300, 3)[0]
    stages = []
    with listening(stages.append):
        quiet = sk.RiskForecaster().fit(returns)
    assert capsys.readouterr() == ("", "")
    assert stages[:2] == ["volatilities", "volatilities: step 1"]
    assert "copula: member 3 of 3: row 257 of 300" in stages
    shown = sk.RiskForecaster(progress=True).fit(returns)
    assert "[00:00]" in capsys.readouterr().err
    assert shown.forecast_.equals(quiet.forecast_)
