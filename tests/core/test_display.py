"""Results print as short text, and as a table in a notebook."""

import pickle

import numpy as np
import pandas as pd
import pytest

import skcopula as sk
from skcopula.inference import BootstrapResult, Significance
from skcopula.risk._estimate import RiskEstimate
from tests.models import garch_returns


@pytest.mark.parametrize(
    ("result", "text"),
    [
        (Significance(2.31456, 2e-9 / 3), "statistic=2.315, pvalue=6.667e-10"),
        (Significance(-np.inf, 0.0), "statistic=-inf, pvalue=0"),
        (RiskEstimate(0.0231234, 0.0), "value=0.02312, std_error=0"),
        (RiskEstimate(1234567.8, np.float64(12.345)), "value=1234568, std_error=12.35"),
    ],
)
def test_a_named_tuple_prints_on_one_line_and_stays_a_tuple(result, text):
    assert repr(result) == f"{result}" == f"{type(result).__name__}({text})"
    for field in text.split(", "):
        name, number = field.split("=")
        assert f"<th>{name}</th>" in result._repr_html_()
        assert f"<td>{number}</td>" in result._repr_html_()
    assert pickle.loads(pickle.dumps(result)) == tuple(result)


def test_a_bootstrap_shows_its_intervals_with_names_escaped():
    draws = pd.DataFrame({"<b>&": np.arange(1, 40) / 40})
    failures = pd.Series(["no fit"])
    result = BootstrapResult(pd.Series({"<b>&": 0.5}), draws, failures)
    title, header, row = repr(result).splitlines()
    assert title == "39 replicates, and 1 that failed"
    assert header.split() == ["estimate", "lower", "upper"]
    assert row.split() == ["<b>&", "0.5", "0.025", "0.975"]
    assert "<th>&lt;b&gt;&amp;</th>" in result._repr_html_()


def test_counted_coefficients_are_a_table_with_names_escaped():
    times = pd.Index([1, 2, 3], name="<day>")
    scores = pd.DataFrame([[0.1, 0.1], [0.2, 0.6], [0.9, 0.9]], times)
    assert "&lt;day&gt;" in sk.empirical_chi(scores, 0.25, window=5)._repr_html_()


@pytest.mark.slow
def test_a_backtest_shows_its_summary_and_its_zone():
    returns = garch_returns(sk.GaussianCopula.from_params(rho=0.5), 150)
    model = sk.CopulaGarch(sk.GaussianCopula())
    result = sk.backtest(model, returns, start=145, level=0.975, n_paths=1000)
    title, _, *lines = repr(result).splitlines()
    shown = dict(map(str.split, lines))
    assert title == "Backtest at the 97.5% level"
    assert shown.pop("traffic_light") == result.traffic_light.zone
    numbers = {name: float(text) for name, text in shown.items()}
    assert numbers == pytest.approx(dict(result.summary()), rel=1e-3)
    assert "<th>kupiec_pvalue</th>" in result._repr_html_()
