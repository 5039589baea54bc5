"""Figures on the unit square."""

import itertools
import math
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import special

from skcopula._typing import TableLike
from skcopula.core import Model, as_copula, check
from skcopula.core.tables import History, as_pandas, format_label, read_times
from skcopula.families.likelihood import DENSITY, REST, Censoring, regions_of
from skcopula.plotting import _style as style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MASSES = np.array([0.99, 0.9, 0.5])
_DENSITIES = [0.5, 1, 2, 4, 8]
_MOST_POINTS = 20_000


def _draw_contours(ax: "Axes", model: Model, normal: bool, reach: float) -> None:
    """Draw a model's density out to the normal scores -``reach`` and ``reach``."""
    z = np.linspace(-reach, reach, 91)
    u = special.ndtr(z)
    grid = np.dstack(np.meshgrid(u, u)).reshape(-1, 2)
    density = model.pdf(grid).reshape(len(z), -1)
    if normal:
        density *= np.exp(-np.add.outer(z * z, z * z) / 2)
        heights = np.sort(density, axis=None)[::-1]
        levels = heights[(np.cumsum(heights) / heights.sum()).searchsorted(_MASSES)]
        labels = {
            level: f"{mass:.0%}" for level, mass in zip(levels, _MASSES, strict=True)
        }
    else:
        labels = {level: f"{level:g}" for level in _DENSITIES}
    if np.ptp(density) > 1e-6:
        x = z if normal else u
        lines = ax.contour(
            x, x, density, sorted(labels), colors=style.VERMILION, linewidths=1
        )
        ax.clabel(lines, fmt=labels, fontsize="x-small")


def plot_scatter(
    X: TableLike,
    model: Model | None = None,
    *,
    scale: str = "normal",
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw the scores, shaded by time, under a model's density contours.

    Parameters
    ----------
    X : array-like of shape (n_samples, 2)
        Uniform scores. Of more than 20,000, an even spread is drawn.
    model : copula, optional
        A copula, as it stands after its last row. On the normal scale its contours hold
        50%, 90% and 99% of the mass, and on the uniform scale they are labelled by the
        density.
    scale : {"normal", "uniform"}, default="normal"
        The scale of both axes.
    ax : Axes, optional
        Where to draw.

    Returns
    -------
    Axes
        The axes drawn on.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> import skcopula as sk
    >>> model = sk.GaussianCopula.from_params(rho=0.5)
    >>> X = model.sample(300, random_state=0)
    >>> ax = plot_scatter(X, model, ax=Figure().subplots())
    >>> ax.get_xlabel()
    'first, normal scale'
    """
    normal = check.check_choice(scale, "scale", ("normal", "uniform")) == "normal"
    X = as_pandas(X)
    u = check.check_scores(X)
    clock, u = History.of(read_times(X, len(u), allow_text=True), u)
    if model is not None:
        model = as_copula(model).next_state().copula()
    ax = style.axes(ax)
    rows = np.arange(0, len(u), math.ceil(len(u) / _MOST_POINTS))
    z = special.ndtri(np.clip(u[rows], 1e-10, 1 - 1e-10))
    x, y = (z if normal else u[rows]).T
    points = ax.scatter(x, y, c=rows, s=5, cmap="cividis_r", linewidths=0)
    if model is not None:
        _draw_contours(ax, model, normal, max(np.abs(z).max(), 3.5))
    bar = ax.figure.colorbar(points, cax=ax.inset_axes((1.03, 0, 0.035, 1)))
    marks = rows[[0, len(rows) // 2, -1]]
    times = [style.literal(format_label(time)) for time in clock.labels[marks]]
    labels = [time[:16].replace(" ", "\n") for time in times]
    bar.set_ticks(marks.tolist(), labels=labels, fontsize="x-small")
    first, second = style.column_names(X)
    ax.set(xlabel=f"{first}, {scale} scale", ylabel=f"{second}, {scale} scale")
    ax.set_aspect("equal")
    return ax


def plot_censoring(
    censoring: Censoring, X: TableLike | None = None, *, ax: "Axes | None" = None
) -> "Axes":
    """Draw the regions in which a point counts exactly, in part, or only as the rest.

    Parameters
    ----------
    censoring : Censoring
        The levels and the scheme.
    X : array-like of shape (n_samples, 2), optional
        Uniform scores to draw over the regions.
    ax : Axes, optional
        Where to draw.

    Returns
    -------
    Axes
        The axes drawn on.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> ax = plot_censoring(Censoring(0.1, scheme=3), ax=Figure().subplots())
    >>> ax.get_legend().get_title().get_text()
    'scheme 3 at 0.1 and 0.9'
    """
    from matplotlib.patches import Patch, Rectangle

    regions = regions_of(censoring)
    if regions is None:
        raise ValueError("The full likelihood has no regions. Pass a Censoring.")
    looks: dict[str, dict[str, Any]] = {
        "density": {"facecolor": style.BLUE},
        "interval": {"facecolor": "#F5D58F"},
        "rest": {"facecolor": "white"},
    }
    ax = style.axes(ax)
    edges = np.unique([0, regions.lower, 0.5, regions.upper, 1])
    for (x, right), (y, top) in itertools.product(itertools.pairwise(edges), repeat=2):
        kind = int(regions.classify(np.array([[x + right, y + top]]) / 2)[0])
        look = looks[{DENSITY: "density", REST: "rest"}.get(kind, "interval")]
        ax.add_patch(Rectangle((x, y), right - x, top - y, edgecolor="#DDDDDD", **look))
    if X is not None:
        u = check.check_scores(X)[:_MOST_POINTS]
        ax.plot(u[:, 0], u[:, 1], ".", color="black", markersize=1.5)
    first, second = style.column_names(as_pandas(X))
    ax.set(xlim=(0, 1), ylim=(0, 1), xlabel=first, ylabel=second, aspect="equal")
    handles = [
        Patch(label=name, edgecolor=style.GREY, **look) for name, look in looks.items()
    ]
    style.legend(
        ax,
        handles=handles,
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        ncols=3,
        handlelength=1,
        columnspacing=1,
        title=str(regions),
    )
    return ax
