"""Run every study at a tiny size."""

import runpy
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

from tests.models import LAPLACE, dated, garch_returns, ranks

EXAMPLES = Path(__file__).parents[1] / "examples"

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("line", "printed"),
    [
        ("studies/paper_samples.py --replicates 2", "empirical chi(t)"),
        ("studies/paper_well_specified.py --replicates 1", "IQR"),
        ("studies/paper_misspecified.py --replicates 1", "Coles-Tawn"),
        ("studies/paper_dynamic.py --replicates 1 --rows 330", "median"),
        (
            "studies/paper_application.py prices.csv --replicates 2 --models "
            "asym-laplace gaussian",
            "censored by scheme 1",
        ),
        ("studies/interval_coverage.py --replicates 1", "gof_test, Gaussian"),
        ("studies/verdicts.py --replicates 1 --rows 300", "days filled"),
        ("studies/global_search.py --replicates 2 --sizes 100 --starts 3", "2 of 2"),
        ("studies/path_accuracy.py scores.csv --step 100", "largest shortfall"),
        ("studies/class_test_level.py --replicates 2 --rows 200", "bootstrap"),
        ("studies/crashes.py prices.csv --start 250", "Laplace-t"),
        ("studies/matrix_choice.py .", "the default pool"),
        ("benchmarks/books.py --parts portfolios --rows 120", "x arch"),
        ("benchmarks/many.py --parts fits --rows 120 --columns 3 4", "moving R + W"),
        ("benchmarks/run.py --parts density", "a million draws"),
        ("benchmarks/vine.py --parts inverse", "x our density"),
    ],
    ids=lambda text: text.split()[0],
)
def test_it_runs(line, printed, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    np.exp(garch_returns(LAPLACE, 300).cumsum()).to_csv("prices.csv")
    dated(ranks(LAPLACE, 300)).to_csv("scores.csv")
    script, *arguments = line.split()
    monkeypatch.syspath_prepend((EXAMPLES / script).parent)
    monkeypatch.setattr(sys, "argv", [script, *arguments])
    runpy.run_path(str(EXAMPLES / script), run_name="__main__")
    assert printed in capsys.readouterr().out
    assert bool(list(tmp_path.rglob("*.png"))) == script.startswith(
        ("studies/paper_", "studies/crashes")
    )


@pytest.mark.parametrize(
    ("line", "printed"),
    [
        ("studies/league.py . --parts pairs", "PooledCopula()"),
        ("studies/pool_choice.py .", "forgetting 0.03"),
    ],
)
def test_a_study_of_the_league_runs(line, printed, tmp_path, monkeypatch, capsys):
    names = ["USD", "JPY", "GBP", "AUD", "NZD", "CAD", "SEK", "NOK", "PLN", "HUF"]
    draws = np.random.default_rng(0).random((120, len(names)))
    table = pd.DataFrame(draws, pd.date_range("2020", periods=120), names)
    table.rank().to_csv(tmp_path / "currencies.csv")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", line.split())
    runpy.run_path(str(EXAMPLES / line.split()[0]), run_name="__main__")
    assert printed in capsys.readouterr().out


def test_the_study_of_hedges_runs(data_dir, monkeypatch, capsys):
    options = ["--pairs", "JPM-BAC", "--start", "2900", "--levels", "0.95"]
    monkeypatch.setattr(sys, "argv", ["studies/hedges.py", str(data_dir), *options])
    runpy.run_path(str(EXAMPLES / "studies/hedges.py"), run_name="__main__")
    assert "long-short JPM-BAC" in capsys.readouterr().out


def test_the_risk_league_runs(tmp_path, monkeypatch, capsys):
    prices = np.exp(garch_returns(LAPLACE, 221).cumsum())
    prices.to_csv(tmp_path / "crypto_2014_2025.csv")
    options = [str(tmp_path), "--markets", "coins", "--start", "200"]
    monkeypatch.setattr(sys, "argv", ["studies/risk_league.py", *options])
    runpy.run_path(str(EXAMPLES / "studies/risk_league.py"), run_name="__main__")
    assert "coins, stresses" in capsys.readouterr().out


@pytest.mark.parametrize("name", ["pair", "portfolio", "against_vix", "extremes"])
def test_a_script_to_copy_draws_its_figure(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(EXAMPLES / f"{name}.py"), run_name="__main__")
    plt.close("all")
    assert plt.imread(f"{name}.png").shape[0] == 360


def test_the_study_of_shortcuts_runs(tmp_path, monkeypatch, capsys):
    prices = np.exp(garch_returns(LAPLACE, 221).cumsum())
    prices.set_axis(["BTC", "ETH"], axis=1).to_csv(tmp_path / "crypto_2014_2025.csv")
    options = [str(tmp_path), "--panels", "2 coins", "--seeds", "2", "--paths", "2000"]
    monkeypatch.syspath_prepend(EXAMPLES / "studies")
    monkeypatch.setattr(sys, "argv", ["studies/path_shortcuts.py", *options])
    runpy.run_path(str(EXAMPLES / "studies/path_shortcuts.py"), run_name="__main__")
    assert "spread of the seeds" in capsys.readouterr().out
