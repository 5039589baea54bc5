"""Figures of models that move."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from skcopula.core import Model, Path, as_copula, check, collecting
from skcopula.core.tails import nearer_tail, read_tail
from skcopula.inference import BootstrapResult, empirical_chi
from skcopula.plotting import _style as style

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _path_of(model: Model) -> Path:
    """Return how a model has moved, and refuse one that does not."""
    path = as_copula(model).parameter_path()
    if path is None:
        raise TypeError(
            f"This figure needs a model that moves, such as a fitted LocalCopula, not "
            f"{model!r}."
        )
    return path


def _draw_path(
    ax: "Axes",
    path: pd.Series,
    name: str,
    legend: str,
    envelope: BootstrapResult | None,
    alpha: float,
) -> None:
    """Draw the quantity ``name`` over time, in any envelope from the bootstrap."""
    if envelope is not None:
        if envelope.draws.columns.nlevels < 2 or name not in envelope.draws:
            raise ValueError(
                f"The envelope has no path of {name}. Pass what bootstrap returns for "
                "this model, with the same t."
            )
        label = f"{1 - alpha:.0%} envelope"
        style.draw_band(ax, envelope.conf_int(alpha).loc[name], style.BLUE, label)
    ax.plot(style.time_values(path.index), path, color=style.BLUE, label=legend)
    style.tidy_dates(ax.xaxis)
    ax.set_ylabel(name)


def plot_parameter_path(
    model: Model,
    name: str,
    *,
    envelope: BootstrapResult | None = None,
    alpha: float = 0.1,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw one parameter over time. A tail's delta has the line at 1/2.

    Parameters
    ----------
    model : copula
        A fitted model that moves, such as a `LocalCopula`.
    name : str
        The parameter, such as "delta_l".
    envelope : BootstrapResult, optional
        What `bootstrap` returned for this model.
    alpha : float, default=0.1
        One minus the pointwise coverage of the envelope.
    ax : Axes, optional
        Where to draw.

    Returns
    -------
    Axes
        The axes drawn on.

    See Also
    --------
    plot_chi_path : Is easier to read, since chi does not jump.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> import skcopula as sk
    >>> model = sk.GaussianCopula.from_params(rho=0.5)
    >>> X = model.sample(300, random_state=0)
    >>> moving = sk.DynamicCopula(model).fit(X)
    >>> ax = plot_parameter_path(moving, "rho", ax=Figure().subplots())
    >>> ax.get_ylabel()
    'rho'
    """
    path = _path_of(model)
    check.check_choice(name, "name", list(path.parameters))
    ax = style.axes(ax)
    _draw_path(ax, path.parameters[name], name, path.label, envelope, alpha)
    if name in ("delta_l", "delta_u"):
        label = "dependent above 1/2"
        ax.axhline(0.5, color=style.GREY, linestyle="--", linewidth=1, label=label)
        ax.set_ylim(-0.02, 1)
    style.legend(ax)
    return ax


def plot_chi_path(
    model: Model,
    t: float = 0.05,
    *,
    tail: str | None = None,
    envelope: BootstrapResult | None = None,
    alpha: float = 0.1,
    empirical: bool = True,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw chi(t) over time, beside the empirical moving estimate.

    Parameters
    ----------
    model : copula
        A fitted model that moves, such as a `LocalCopula`.
    t : float, default=0.05
        The threshold. One up to 1/2 is for the lower tail, and one above for the upper.
    tail : {"lower", "upper", "lower-upper", "upper-lower"}, optional
        Another corner than the one that `t` stands for.
    envelope : BootstrapResult, optional
        What `bootstrap` returned for this model.
    alpha : float, default=0.1
        One minus the pointwise coverage of the envelope and of the empirical band.
    empirical : bool, default=True
        Whether to draw `empirical_chi`, over a window with about the model's memory:
        0.7 bandwidths on either side, for a local fit.
    ax : Axes, optional
        Where to draw.

    Returns
    -------
    Axes
        The axes drawn on.

    See Also
    --------
    skcopula.bootstrap : Gives the envelope.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> import skcopula as sk
    >>> model = sk.GaussianCopula.from_params(rho=0.5)
    >>> X = model.sample(300, random_state=0)
    >>> moving = sk.DynamicCopula(model).fit(X)
    >>> ax = plot_chi_path(moving, 0.05, ax=Figure().subplots())
    >>> ax.get_ylabel()
    'chi_lower(0.05)'
    """
    path = _path_of(model)
    n_columns = path.scores.shape[1]
    if n_columns != 2:
        raise ValueError(
            f"This figure is of one pair, and the model has {n_columns} columns. Fit "
            "it to two of them, or draw all the pairs with plot_tail_matrix."
        )
    t = check.check_level(t, "t")
    corner = nearer_tail(t) if tail is None else read_tail(tail)
    tail = corner.name
    ax = style.axes(ax)
    chi = model.chi(t, tail=tail)
    _draw_path(ax, chi, corner.label("chi", t), path.label, envelope, alpha)
    if empirical:
        scores = pd.DataFrame(path.scores, path.clock.labels)
        # A window with no point in the tail shows as a gap, which needs no warning.
        with collecting():
            moving = empirical_chi(
                scores, t, tail=tail, window=path.window, alpha=alpha
            )
        style.draw_band(ax, moving, style.VERMILION, None)
        x = style.time_values(moving.index)
        label = f"empirical, {1 - alpha:.0%} band"
        ax.plot(
            x, moving["estimate"], "--", color=style.VERMILION, linewidth=1, label=label
        )
    ax.set_ylim(0, 1)
    style.legend(ax)
    return ax


def plot_cv(model: Model, *, ax: "Axes | None" = None) -> "Axes":
    """Draw the held-out score against the bandwidth.

    Parameters
    ----------
    model : LocalCopulaCV
        A fitted search.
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
    >>> search = sk.LocalCopulaCV(model, bandwidths=[100, np.inf]).fit(X)
    >>> ax = plot_cv(search, ax=Figure().subplots())
    >>> ax.get_xlabel()
    'bandwidth'
    """
    if not hasattr(model, "bandwidths"):
        raise TypeError(f"This figure needs a fitted LocalCopulaCV, not {model!r}.")
    clock = _path_of(model).clock
    table = model.cv_results_
    widths = [
        clock.length(width, "bandwidth") / clock.unit for width in table["bandwidth"]
    ]
    held_out = table["mean_test_score"].set_axis(widths).sort_index().dropna()
    ax = style.axes(ax)
    finite = held_out[np.isfinite(held_out.index)]
    ax.plot(finite, "o-", color=style.BLUE, label="local fits")
    if len(finite) < len(held_out):
        ax.axhline(
            held_out.iloc[-1], color=style.GREY, linestyle="--", label="static fit"
        )
    best = held_out.idxmax()
    if np.isfinite(best):
        top = held_out.max()
        ax.plot(best, top, "*", color=style.VERMILION, markersize=15, label="chosen")
    if len(finite):
        ax.set_xscale("log")
        ax.set_xticks(finite.index, [f"{width:g}" for width in finite.index])
        ax.minorticks_off()
    ax.set_xlabel("bandwidth, days" if clock.in_days else "bandwidth")
    ax.set_ylabel("mean held-out score")
    style.legend(ax)
    return ax
