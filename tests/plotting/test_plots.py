import io

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from statsmodels.tsa.stattools import acf

import skcopula as sk
from skcopula import plotting
from tests.models import GAUSSIAN, LAPLACE, dated, shifting

X = dated(shifting(300)).set_axis(["$x^$", "_b"], axis=1)


@pytest.fixture
def ax():
    figure = Figure()
    yield figure.subplots()
    # A name that was taken for a formula would fail here.
    figure.savefig(io.BytesIO(), format="png")


@pytest.fixture(scope="module")
def local():
    family = sk.AsymLaplaceCopula(fixed={"delta_u": 0.3, "rho": 0})
    return sk.LocalCopulaCV(family, bandwidths=[100, 200, np.inf]).fit(X)


def labels(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_prices_start_at_one_and_keep_their_names(ax):
    assert plotting.plot_prices(X + 1, ax=ax) is ax
    assert [line.get_ydata()[0] for line in ax.lines] == [1, 1]
    assert labels(ax) == [r"\$x^\$", " _b"]


def test_returns_have_a_strip_each(ax):
    first, second = plotting.plot_returns(X - 0.5, ax=ax).lines
    assert first.get_ydata().min() >= second.get_ydata().max()


def test_the_autocorrelations_are_statsmodels(ax):
    line = plotting.plot_residuals(X, kind="acf_squared", ax=ax).lines[0]
    assert_allclose(line.get_ydata(), acf(X.iloc[:, 0] ** 2, nlags=20)[1:])


@pytest.mark.parametrize("scale", ["normal", "uniform"])
def test_the_scatter_has_every_point_and_contours(ax, scale):
    points, contours = plotting.plot_scatter(X, LAPLACE, scale=scale, ax=ax).collections
    assert len(points.get_offsets()) == 300
    assert len(contours.levels) >= 3


@pytest.mark.parametrize(("scheme", "rest"), [(1, 10), (2, 6), (3, 4)])
def test_the_censoring_regions(ax, scheme, rest):
    patches = plotting.plot_censoring(sk.Censoring(scheme=scheme), X, ax=ax).patches
    assert sum(patch.get_facecolor() == (1, 1, 1, 1) for patch in patches) == rest


def test_the_curves_of_chi_and_the_ranking(ax):
    comparison = sk.ModelComparison({"$a^$": GAUSSIAN, "t": "student-t"}).fit(X)
    t, chi = plotting.plot_chi(X, comparison, tail="upper", ax=ax).lines[1].get_data()
    assert_allclose(chi, comparison.best_estimator_.chi(t, tail="upper"))
    bars = plotting.plot_ranking(comparison, ax=ax.figure.add_subplot()).patches
    assert_allclose([bar.get_width() for bar in bars], comparison.results_["delta"])
    texts = [text.get_text() for text in bars[0].axes.texts]
    assert texts == ["best", f"{bars[1].get_width():.1f}"]


def test_the_matrix_has_losses_below_the_diagonal(ax):
    table = sk.fit_pairs(sk.AsymLaplaceCopula(fixed=LAPLACE.params_.to_dict()), X)
    matrix = plotting.plot_tail_matrix(table, ax=ax).images[0].get_array()
    assert (matrix[1, 0], matrix[0, 1]) == (LAPLACE.chi(), 0)


@pytest.mark.slow
def test_paths_have_their_envelope_border_and_empirical_twin(ax, local):
    envelope = sk.bootstrap(local, X, n_resamples=2, random_state=0)
    plotting.plot_parameter_path(local, "delta_l", envelope=envelope, ax=ax)
    assert labels(ax) == ["90% envelope", "local fit", "dependent above 1/2"]
    other = plotting.plot_chi_path(
        local, 0.95, envelope=envelope, ax=ax.figure.add_subplot()
    )
    assert_allclose(other.lines[0].get_ydata(), local.chi(0.95, tail="upper"))
    assert len(other.collections) == 2
    with pytest.raises(ValueError, match="same t"):
        plotting.plot_chi_path(local, 0.1, envelope=envelope, ax=ax)


def test_with_no_axes_it_makes_a_figure_and_does_not_show_it(local, monkeypatch):
    plt.switch_backend("agg")
    monkeypatch.setattr(plt, "show", pytest.fail)
    assert "static fit" in labels(plotting.plot_cv(local))
    plt.close("all")
    with pytest.raises(TypeError, match="LocalCopulaCV"):
        plotting.plot_cv(GAUSSIAN)
