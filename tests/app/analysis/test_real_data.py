"""Data as people have it: filled, sorted, tied, hedged, or unlike the model."""

import json

import numpy as np
import pandas as pd
import pytest

import skcopula as sk
from tests.models import LAPLACE, dated, garch_returns, ranks

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("blank_pictures")]

GAUSSIAN = sk.GaussianCopula.from_params(rho=0.6)


@pytest.fixture
def run(command, tmp_path):
    """Run the command on a table, and return its first pair, its text and its page."""

    def run(table, *arguments, **options):
        path, out = tmp_path / "table.csv", tmp_path / "out"
        table.to_csv(path, index=isinstance(table.index, pd.DatetimeIndex))
        status, text, errors = command(path, "--out", out, *arguments, **options)
        assert status == 0, errors
        pair = json.loads((out / "results.json").read_text())["pairs"][0]
        return pair, " ".join(text.split()), (out / "report.html").read_text("utf-8")

    return run


@pytest.fixture
def pair_of(command, tmp_path):
    """Run the command on a table with no report, and return its only pair."""

    def pair_of(table, *arguments):
        path = tmp_path / "table.csv"
        table.to_csv(path, index=isinstance(table.index, pd.DatetimeIndex))
        (pair,) = json.loads(command(path, "--json", *arguments)[1])["pairs"]
        return pair

    return pair_of


def observations(copula, n):
    return pd.DataFrame(-np.log1p(-ranks(copula, n)), columns=["north", "south"])


def test_btc_and_eth_do_not_soar_together_as_the_full_fit_says(pair_of, data_dir):
    path = data_dir / "crypto_2016_2020.csv"
    prices = pd.read_csv(path, index_col=0, parse_dates=True)[["BTC", "ETH"]]
    lower, upper = pair_of(prices)["tails"].values()
    assert (lower["verdict"], lower["censoring"]) == ("dependent", None)
    assert (upper["verdict"], upper["caveat"]) == ("undecided", None)
    shares = upper["observed_chi"], *upper["observed_chi_interval"]
    assert shares == pytest.approx((0.29, 0.21, 0.39), abs=0.005)
    assert upper["chi_at_threshold"] == pytest.approx(0.28, abs=0.005)


def test_a_contradicted_tail_has_all_its_figures_from_the_censored_fit(run):
    table = observations(sk.ClassicCopula.from_params("frank", theta=6), 2000)
    pair, text, page = run(table, "--input", "observations", "--bootstrap", 3)
    lower, u = pair["tails"]["lower"], sk.PseudoObservations().fit_transform(table)
    model = sk.AsymLaplaceCopula(sk.Censoring(0.1)).fit(u)
    draws = sk.bootstrap(model, u, n_resamples=3, random_state=0).conf_int()
    assert lower["censoring"] == "scheme 1 at 0.1 and 0.9"
    assert lower["chi_at_threshold"] == pytest.approx(model.chi(0.05))
    assert lower["delta_interval"] == pytest.approx([*model.conf_int().loc["delta_l"]])
    assert lower["bootstrap"]["delta_interval"] == pytest.approx(
        [*draws.loc["delta_l"]]
    )
    share, low, high = sk.empirical_chi(u, 0.05).iloc[0]
    for output in (text, page):
        assert f"{share:.0%} of the time (95% band {low:.0%} to {high:.0%})" in output
        assert (
            f"censored fit, to the tails alone. It says {model.chi(0.05):.0%}" in output
        )


@pytest.mark.parametrize("kind", ["prices", "returns"])
def test_filled_days_give_the_clean_result(pair_of, command, tmp_path, prices, kind):
    clean = prices if kind == "prices" else sk.log_returns(prices)
    clean = clean.set_axis(pd.bdate_range("2020-01-01", periods=len(clean)))
    filled = clean.asfreq("D")
    filled = filled.ffill() if kind == "prices" else filled.fillna(0)
    expected, pair = (pair_of(table, "--input", kind) for table in (clean, filled))
    count = len(filled) - len(clean)
    assert pair == expected | {"rows_left_out": count, "rows_filled": count}
    text = command(tmp_path / "table.csv", "--input", kind)[1]
    assert f"as on filled holidays: {count}." in " ".join(text.split())


def test_two_constant_prices_are_named(command, file, prices):
    (prices * 0 + 5).to_csv(file)
    status, _, (error,) = command(file)
    assert status == 1
    assert "a and b are constant" in error


def test_observations_are_only_ranked_in_any_order(run, pair_of):
    table = observations(LAPLACE, 600)
    pair, text, page = run(table.sort_values("north"), "--input", "observations")
    fit = sk.GaussianCopula().fit(sk.PseudoObservations().fit_transform(table))
    assert pair["ranking"][1]["rho"] == pytest.approx(fit.params_["rho"])
    assert (pair["risk"], pair["warnings"]) == (None, [])
    unsorted = pair_of(table, "--input", "observations")["tails"]["lower"]
    assert pair["tails"]["lower"]["verdict"] == unsorted["verdict"] == "dependent"
    for output in (text, " ".join(x for x in page.splitlines() if "base64" not in x)):
        assert "Joint low values (lower tail)" in output
        assert not any(w in output for w in ("losses", "gains", "asset'", "GARCH"))


def test_observations_take_no_weights(command, file):
    status, _, (error,) = command(file, "--input", "observations", "--weights", 1, 1)
    assert status == 2
    assert "no losses" in error


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda x: x.sort_values("a", ascending=False), "the rows are sorted by it"),
        (lambda x: x.clip(lower=0), "other than zero are positive"),
        (lambda x: x.rolling(20).mean().dropna(), "close to the last"),
    ],
)
def test_what_is_not_returns_is_pointed_to_observations(pair_of, change, reason):
    table = change(garch_returns(GAUSSIAN, 300)).reset_index(drop=True)
    warning = pair_of(table, "--input", "returns")["warnings"][0]
    assert reason in warning
    assert "--input observations" in warning


def test_dry_days_leave_a_fit_to_the_upper_tail(run, tmp_path):
    rain = (observations(GAUSSIAN, 2000) + np.log(0.3)).clip(lower=0)
    pair, text, _ = run(rain, "--input", "observations", "--bandwidth", 1e6)
    lower, upper = pair["tails"].values()
    assert list(lower) == list(upper)
    assert (lower["verdict"], lower["caveat"], lower["chi"]) == (
        "undecided",
        "ties",
        None,
    )
    assert upper["verdict"] != "dependent"
    assert upper["censoring"] == "scheme 2 at 0 and 0.9"
    rho = {row["model"]: row["rho"] for row in pair["ranking"]}["GaussianCopula"]
    assert rho == pytest.approx(0.6, abs=0.06)
    assert (pair["warnings"], pair["local"]["lower"]["classes"]) == ([], [])
    assert "nan" not in text.split("The report is")[0]


def test_a_survey_on_five_points_has_a_ranking_and_no_verdict(run):
    answers = pd.DataFrame(np.ceil(5 * ranks(GAUSSIAN, 300)), columns=["q1", "q2"])
    pair, _, _ = run(answers, "--input", "observations", "--bootstrap", 2)
    assert [tail["caveat"] for tail in pair["tails"].values()] == ["ties", "ties"]
    assert "heavy ties" in pair["warnings"][0]


def test_a_hedge_is_its_mirror_image_in_the_opposite_corners(run, pair_of, tmp_path):
    u = dated(ranks(LAPLACE, 400))
    options = "--input=uniform", "--censor=0.2", "--bandwidth=2000", "--bootstrap=2"
    plain = pair_of(u, *options, "--scheme", 3)
    pair, text, page = run(u.assign(b=1 - u["b"]), *options)
    assert list(pair["tails"]) == ["lower", "upper", "lower_upper", "upper_lower"]
    assert pair["best_model"] == "AsymLaplaceCopula-270"
    assert "censored by scheme 3 at 0.2 and 0.8" in text
    for tail, corner in (("lower", "lower_upper"), ("upper", "upper_lower")):
        found, expected = pair["tails"][corner], plain["tails"][tail]
        assert list(found) == list(pair["tails"][tail]) == list(expected)
        assert (found["verdict"], found["threshold"]) == (expected["verdict"], 0.05)
        for key in ("delta", "chi_at_threshold", "observed_chi", "delta_interval"):
            assert found[key] == pytest.approx(expected[key], abs=1e-3)
        assert found["bootstrap"]["replicates"] == 2
        last = "last_chi_at_threshold"
        assert pair["local"][corner][last] == pytest.approx(
            plain["local"][tail][last], abs=1e-3
        )
    for output in (text, page):
        assert output.index("a falls as b rises (") < output.index("Joint losses (")
    assert list(pd.read_csv(tmp_path / "out/tails.csv")["tail"]) == list(pair["tails"])
    assert "chi_lower_upper(0.05)" in pd.read_csv(tmp_path / "out/paths.csv")


def test_hedges_have_their_own_overview_and_a_rotated_risk_model(run):
    returns = garch_returns(LAPLACE, 400)
    table = returns.assign(b=-returns["b"], c=returns["a"] + returns["b"])
    pair, text, page = run(table, "--input", "returns", models="asym-laplace,clayton")
    names = {row["model"] for row in pair["ranking"]}
    assert names >= {"AsymLaplaceCopula", "Clayton-90", "Clayton-270"}
    model = sk.RiskForecaster(sk.AsymLaplaceCopula(rotation=270)).fit(table[["a", "b"]])
    var, *_, covar, _, _ = (figure["value"] for figure in pair["risk"]["figures"])
    assert var == pytest.approx(model.value_at_risk(level=0.95).value)
    # One day's value at risk is the same under any copula, but CoVaR is not.
    assert covar == pytest.approx(model.covar(0.95, given=0).value)
    others, hedges = text.split("Pairs that move against each other")
    assert ("a and c" in others, "a and b" in hedges, "b and c" in hedges) == (
        True,
    ) * 3
    assert page.index('href="#pair1">a and c') < page.index('href="#pair0">a and b')


def test_the_vix_soars_when_the_index_crashes(pair_of, data_dir):
    from arch.data import sp500

    vix = pd.read_csv(data_dir / "vix_daily.csv", index_col=0, parse_dates=True)
    table = pd.DataFrame({"index": sp500.load()["Adj Close"], "fear": vix["CLOSE"]})
    tails = pair_of(table.dropna().rename_axis("date").add_prefix("the "))["tails"]
    assert tails["lower_upper"]["verdict"] == "dependent"
    assert tails["lower_upper"]["observed_chi"] == pytest.approx(0.61, abs=0.01)
    assert tails["lower"]["verdict"] == tails["upper"]["verdict"] == "independent"
