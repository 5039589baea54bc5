"""Figures that compare the tails of models, and of pairs."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from skcopula._typing import TableLike
from skcopula.core import Model, as_copula, check, name_of
from skcopula.core.tails import read_tail
from skcopula.inference import ModelComparison, empirical_chi
from skcopula.plotting import _style as style

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _named_models(models: Any) -> list[tuple[str, Model]]:
    """Return each model's label, and its copula for the next row."""
    if isinstance(models, ModelComparison):
        check_is_fitted(models)
        static = [
            (k, m) for k, m in models.estimators_.items() if not m.parameter_path()
        ]
        models = dict(static[: len(style.COLOURS)])
    if isinstance(models, Mapping):
        named = list(models.items())
    else:
        models = models if isinstance(models, list | tuple) else [models]
        named = [(name_of(model), model) for model in models]
    return [(name, as_copula(model).next_state().copula()) for name, model in named]


def plot_chi(
    X: TableLike, models: Any = (), *, tail: str = "lower", ax: "Axes | None" = None
) -> "Axes":
    """Draw the empirical chi(t) with its 95% band, under the curves of models.

    Parameters
    ----------
    X : array-like of shape (n_samples, 2)
        Uniform scores.
    models : copula, list, dict or ModelComparison, optional
        Fitted copulas. One that moves is drawn as it stands after its last row. Of a
        comparison, the best six static ones are drawn.
    tail : {"lower", "upper", "lower-upper", "upper-lower"}, default="lower"
        Joint losses, joint gains, or a loss with a gain, the first column named
        first. In those opposite corners a threshold is a tail probability, as 0.05.
    ax : Axes, optional
        Where to draw.

    Returns
    -------
    Axes
        The axes drawn on.

    See Also
    --------
    skcopula.empirical_chi : The figures behind the band.
    plot_chi_path : The same chance over time.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> import skcopula as sk
    >>> model = sk.GaussianCopula.from_params(rho=0.5)
    >>> X = model.sample(300, random_state=0)
    >>> ax = plot_chi(X, model, tail="upper", ax=Figure().subplots())
    >>> ax.get_ylabel()
    'chi(t), upper tail'
    """
    named = _named_models(models)
    u = check.check_scores(X)
    corner = read_tail(tail)
    # The empirical curve starts where a few points lie in the tail.
    deepest = np.sort(corner.fold(u).min(axis=1))[min(8, len(u) - 1)]
    masses = np.linspace(0.03, 1, 40) ** 2 / 2
    levels = corner.mass(masses)
    empirical = empirical_chi(u, levels[masses >= min(deepest, 0.5)], tail=tail)
    ax = style.axes(ax)
    style.draw_band(ax, empirical, style.GREY, None)
    ax.plot(
        empirical["estimate"], color="black", linewidth=1, label="empirical, 95% band"
    )
    for number, (name, model) in enumerate(named):
        chi = model.chi(levels, tail=tail)
        ax.plot(levels, chi, label=style.literal(name), **style.line_style(number))
    ax.set(xlabel="threshold t", ylabel=f"chi(t), {tail} tail", ylim=(0, 1))
    place = "upper" if empirical["estimate"].median() < 0.45 else "lower"
    style.legend(ax, loc=f"{place} center", ncols=2, fontsize="x-small")
    return ax


def plot_ranking(comparison: ModelComparison, *, ax: "Axes | None" = None) -> "Axes":
    """Draw how far each model's criterion is above the best.

    Parameters
    ----------
    comparison : ModelComparison
        A fitted comparison.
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
    >>> comparison = sk.ModelComparison(["gaussian", "clayton"]).fit(X)
    >>> ax = plot_ranking(comparison, ax=Figure().subplots())
    >>> ax.get_xlabel()
    'AIC above the best'
    """
    if not isinstance(comparison, ModelComparison):
        raise TypeError(
            f"This figure needs a fitted ModelComparison, not {comparison!r}."
        )
    check_is_fitted(comparison)
    ax = style.axes(ax)
    delta = comparison.results_["delta"]
    bars = ax.barh(range(len(delta)), delta.fillna(0), color=style.BLUE)
    labels = ["failed" if np.isnan(gap) else f"{gap:.1f}" for gap in delta]
    if not np.isnan(delta.iloc[0]):
        labels[0] = "best"
    ax.bar_label(bars, labels, padding=3, fontsize="small")
    size = "medium" if len(delta) <= 12 else "xx-small"
    names = [style.literal(name) for name in delta.index]
    ax.set_yticks(range(len(delta)), names, fontsize=size)
    ax.set(xlim=(0, 1.2 * max(delta.max(), 1)), ylim=(len(delta) - 0.4, -0.6))
    ax.set_xlabel(f"{comparison.criterion.upper()} above the best")
    return ax


def plot_tail_matrix(pairs: pd.DataFrame, *, ax: "Axes | None" = None) -> "Axes":
    """Draw chi for all pairs: the lower tail below the diagonal, the upper above.

    Parameters
    ----------
    pairs : DataFrame
        What `fit_pairs` returns for a static copula, or any table with the columns
        ``first``, ``second``, ``chi_lower`` and ``chi_upper``.
    ax : Axes, optional
        Where to draw.

    Returns
    -------
    Axes
        The axes drawn on.

    See Also
    --------
    skcopula.fit_pairs : Gives the table.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> import skcopula as sk
    >>> model = sk.GaussianCopula.from_params(rho=0.5)
    >>> X = model.sample(300, random_state=0)
    >>> pairs = sk.fit_pairs(sk.ClassicCopula("clayton"), np.c_[X, X[::-1, 0]])
    >>> ax = plot_tail_matrix(pairs, ax=Figure().subplots())
    >>> ax.images[0].get_array().shape
    (3, 3)
    """
    columns = ["first", "second", "chi_lower", "chi_upper"]
    if not set(columns) <= set(getattr(pairs, "columns", ())):
        raise ValueError(
            f"pairs needs the columns {columns}. Use fit_pairs with a static copula."
        )
    names = list(dict.fromkeys(pairs[columns[:2]].to_numpy().ravel()))
    matrix = np.full((len(names), len(names)), np.nan)
    for first, second, lower, upper in pairs[columns].itertuples(index=False):
        i, j = sorted(map(names.index, (first, second)))
        matrix[j, i] = lower
        matrix[i, j] = upper
    ax = style.axes(ax)
    few = len(names) <= 10
    image = ax.imshow(matrix, vmin=0, vmax=1, cmap="cividis_r")
    ax.figure.colorbar(image, cax=ax.inset_axes((1.03, 0, 0.035, 1)), label="chi")
    for i, j in np.argwhere(~np.isnan(matrix) & few):
        colour = "white" if matrix[i, j] > 0.45 else "black"
        text = f"{matrix[i, j]:.2f}"
        ax.text(j, i, text, ha="center", va="center", color=colour, fontsize="small")
    labels = style.labels(names)
    size = "medium" if few else "xx-small"
    ax.set_xticks(range(len(names)), labels, rotation=90, fontsize=size)
    ax.set_yticks(range(len(names)), labels, fontsize=size)
    ax.set_title("losses below the diagonal, gains above", fontsize="medium")
    return ax
