import json
import subprocess
import sys

import numpy as np
import pytest
from sklearn.pipeline import make_pipeline

import skcopula as sk
from tests.models import LAPLACE, ranks


def only_pair(output):
    (pair,) = json.loads(output)["pairs"]
    return pair


@pytest.mark.slow
def test_with_no_file_it_runs_on_the_built_in_prices():
    arguments = ["--start", "2017", "--json"]
    run = subprocess.run(
        [sys.executable, "-m", "skcopula", *arguments], capture_output=True, check=True
    )
    assert json.loads(run.stdout)["format_version"] == 1
    pair = only_pair(run.stdout)
    assert (pair["assets"], pair["end"], len(pair["ranking"])) == (
        ["S&P 500", "NASDAQ"],
        "2018-12-31",
        6,
    )


@pytest.mark.slow
def test_btc_and_eth_crash_together(command, data_dir):
    path = data_dir / "crypto_2016_2020.csv"
    output = command(
        path,
        "--assets",
        "btc",
        "ETH",
        "--json",
        models="asym-laplace,gaussian,student-t",
    )[1]
    pair = only_pair(output)
    assert pair["best_model"] == "AsymLaplaceCopula"
    assert pair["tails"]["lower"]["verdict"] == "dependent"
    assert pair["tails"]["lower"]["delta"] == pytest.approx(0.72, abs=0.02)


@pytest.mark.parametrize("stem", ["yahoo_classic_null", "binance_klines_1h"])
@pytest.mark.slow
def test_vendors_exports_run_as_they_are(command, data_dir, stem):
    status, output, _ = command(
        *(data_dir / "exports" / f"{stem}_{a}.csv" for a in ("BTC", "ETH"))
    )
    assert status == 0
    assert f"{stem}_BTC and {stem}_ETH: " in output
    assert "Joint losses (lower tail): " in output


@pytest.mark.slow
def test_a_close_that_is_dated_a_day_late_gets_a_warning(command, data_dir):
    names = "yahoo_classic_null_BTC.csv", "coingecko_ETH.csv"
    errors = command(*(data_dir / "exports" / name for name in names))[2]
    assert any("by one row" in line for line in errors)


@pytest.mark.slow
def test_its_figures_are_the_librarys(command, file, prices):
    arguments = "--censor 0.2 --scheme 2 --weights 1 -1 --seed 4 --bootstrap 5 --json"
    pair = only_pair(command(file, *arguments.split(), models="asym-laplace")[1])
    family, returns = (
        sk.AsymLaplaceCopula(sk.Censoring(0.2, scheme=2)),
        sk.log_returns(prices),
    )
    scores = make_pipeline(sk.ArmaGarchFilter(), sk.PseudoObservations()).fit_transform(
        returns
    )
    upper = pair["tails"]["upper"]
    assert upper["pvalue"] == pytest.approx(
        sk.tail_class_test(family, scores, tail="upper").pvalue
    )
    draws = sk.bootstrap(family, scores, n_resamples=5, random_state=4)
    assert upper["bootstrap"]["delta_interval"] == pytest.approx(
        draws.conf_int().loc["delta_u"].tolist()
    )
    var = sk.RiskForecaster(family).fit(returns).value_at_risk((1, -1), 0.95)
    assert pair["risk"]["figures"][0]["value"] == pytest.approx(var.value)


@pytest.mark.slow
def test_each_verdict_is_said_in_words(command, tmp_path):
    path, said = tmp_path / "scores.csv", ""
    for delta_u, n in ((0.1, 1500), (0.5, 200)):
        truth = sk.AsymLaplaceCopula.from_params(delta_l=0.8, delta_u=delta_u, rho=0)
        np.savetxt(
            path, ranks(truth, n), delimiter=",", header="rain,flow", comments=""
        )
        said += command(path, "--input", "uniform")[1]
    for verdict in (
        "(lower tail): asymptotically dependent",
        "(upper tail): asymptotically independent",
        "(upper tail): undecided",
    ):
        assert verdict in said
    assert "Risk" not in said


@pytest.mark.slow
@pytest.mark.usefixtures("blank_pictures")
def test_returns_without_dates_and_a_chosen_bandwidth(command, tmp_path):
    path = tmp_path / "returns.tsv"
    np.savetxt(path, ranks(LAPLACE, 130) - 0.5, delimiter="\t")
    status, output, _ = command(
        path, "--input", "returns", "--bandwidth", "cv", "--out", tmp_path / "out"
    )
    assert status == 0
    assert "Over time" in output
    assert "The choice of the bandwidth" in (tmp_path / "out/report.html").read_text()


@pytest.mark.slow
def test_rows_are_aligned_before_returns_and_a_bad_pair_stops_no_other(
    command, file, prices
):
    prices.loc[prices.index.day_of_week > 4, "b"] = np.nan
    prices.assign(c=5.0).to_csv(file)
    status, output, _ = command(file, "--json")
    good, *bad = json.loads(output)["pairs"]
    assert (status, good["rows_left_out"], good["n_obs"]) == (0, 114, 285)
    assert all("constant" in pair["error"] for pair in bad)
    assert "unchanged" in bad[0]["warnings"][0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("missing.csv", "missing.csv"),
        ("--assets a z", "no asset 'z'"),
        ("--assets a A", "twice"),
        ("--start 1/2/2020", "such as 2020-01-31"),
        ("--end 2020-13-45", "such as 2020-01-31"),
        ("--start 2031", "run from 2020-01-01"),
        ("--end 2020-01-05", "rows"),
        ("--censor 0.7", "between 0 and 0.5"),
        ("--scheme 2", "--censor"),
        ("--bandwidth 2", "almost empty"),
        ("--bandwidth wide", "'cv'"),
        ("--bootstrap 0", "from 2"),
        ("--weights 0 0", "both zero"),
        ("--input uniform", "between 0 and 1"),
        ("--colour", "unrecognized"),
    ],
)
@pytest.mark.slow
def test_an_error_is_one_line(command, file, arguments, message):
    status, output, errors = command(file, *arguments.split())
    assert (status != 0, output, len(errors)) == (True, "", 1)
    assert message in errors[0]


def test_a_price_below_zero_is_named(command, file, prices):
    prices.iloc[9, 1] = -3
    prices.to_csv(file)
    status, _, (error,) = command(file)
    assert status == 1
    assert "-3" in error


@pytest.mark.parametrize(
    ("text", "line"), [("", "not enough memory"), ("No room.", "skcopula: No room.")]
)
def test_running_out_of_memory_is_one_line(command, file, monkeypatch, text, line):
    def fail(*arguments):
        raise MemoryError(text)

    monkeypatch.setattr("skcopula.app.analysis._run.load_table", fail)
    status, _, (error,) = command(file)
    assert status == 1
    assert line in error
