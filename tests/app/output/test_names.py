"""Names in scripts that Matplotlib's own font lacks."""

import codecs
import io
import warnings

import matplotlib
import pandas as pd
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

from skcopula import Censoring, plotting
from tests.models import LAPLACE, ranks

NAMES = ["贵州茅台", "トヨタ 7203", "삼성전자"]


def drawn(plot, *data):
    """Return a figure's texts, and fail if any has a letter that is not drawn."""
    figure = Figure()
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        plot(*data, ax=figure.subplots())
        figure.savefig(io.BytesIO())
    return {text.get_text().split(",")[0] for text in figure.findobj(Text)}


def scores(names):
    return pd.DataFrame(ranks(LAPLACE, 60), columns=names)


@pytest.mark.parametrize(
    "plot",
    [
        plotting.plot_prices,
        plotting.plot_returns,
        plotting.plot_residuals,
        plotting.plot_scatter,
        lambda X, ax: plotting.plot_censoring(Censoring(), X, ax=ax),
    ],
)
def test_series_that_cannot_be_spelled_are_numbered(plot):
    assert drawn(plot, scores(NAMES[:2])) >= {"series 1", "series 2 (7203)"}


@pytest.mark.slow
def test_other_names_are_kept_unless_they_look_alike():
    texts = drawn(plotting.plot_prices, scores(["Nestle\u0301", "Газпром"]))
    assert texts >= {"Nestl\u00e9", "Газпром"}
    texts = drawn(
        plotting.plot_prices, scores([f"{'x' * 30}{c}{'y' * 30}" for c in "ab"])
    )
    assert sum(text.startswith("series") for text in texts) == 2


@pytest.mark.slow
def test_a_font_that_has_the_letters_is_used():
    names = ["\u210a", "b"]
    assert "series 1" in drawn(plotting.plot_prices, scores(names))
    with matplotlib.rc_context({"font.family": ["DejaVu Sans", "STIXGeneral"]}):
        assert names[0] in drawn(plotting.plot_prices, scores(names))


def test_the_matrix_tells_its_assets_apart():
    pairs = pd.DataFrame({"first": NAMES[:1] * 2, "second": NAMES[1:]})
    pairs = pairs.assign(chi_lower=0.5, chi_upper=0.2)
    drawn(plotting.plot_tail_matrix, pairs)
    ax = plotting.plot_tail_matrix(pairs, ax=Figure().subplots())
    assert len({label.get_text() for label in ax.get_yticklabels()}) == 3


@pytest.mark.slow
def test_the_report_has_a_key_and_tables_for_excel(command, file, prices, tmp_path):
    wide = prices.assign(c=prices["a"].to_numpy()[::-1]).set_axis(NAMES, axis=1)
    wide[:150].to_csv(file)
    status, _, errors = command(file, "--out", tmp_path / "out")
    assert status == 0
    assert not any("Glyph" in line for line in errors)
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert (
        "series 1 is 贵州茅台; series 2 (7203) is トヨタ 7203; series 3 is 삼성전자."
        in page
    )
    assert "series 1 is 贵州茅台; series 2 is 삼성전자." in page
    table = tmp_path / "out/tails.csv"
    assert table.read_bytes().startswith(codecs.BOM_UTF8)
    assert set(pd.read_csv(table)["first"]) == set(NAMES[:2])
