"""Figures of prices, returns and residuals."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy import special

from skcopula._typing import TableLike
from skcopula.core import check
from skcopula.core.tables import as_pandas, read_times
from skcopula.plotting import _style as style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARKERS = "o^sDvP"
_LAGS = 20


def _columns(table: TableLike) -> list[tuple[str, pd.Series]]:
    """Return the label and the values of each column that has any."""
    frame = pd.DataFrame(as_pandas(table))
    clock = read_times(frame, len(frame), allow_text=True)
    frame = frame.set_axis(clock.labels).iloc[clock.order()]
    labelled = zip(style.labels(frame), frame.items(), strict=True)
    columns = [(name, x.dropna()) for name, (_, x) in labelled if x.notna().any()]
    if not columns:
        raise ValueError("There is nothing to plot. Give a table that holds numbers.")
    return columns


def plot_prices(prices: TableLike, *, ax: "Axes | None" = None) -> "Axes":
    """Draw each price over its first value, on a logarithmic scale.

    Parameters
    ----------
    prices : DataFrame
        A column for each asset.
    ax : Axes, optional
        Where to draw.

    Returns
    -------
    Axes
        The axes drawn on.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> returns = np.random.default_rng(0).normal(0, 0.01, (300, 2))
    >>> ax = plot_prices(np.exp(returns.cumsum(axis=0)), ax=Figure().subplots())
    >>> ax.get_yscale()
    'log'
    """
    from matplotlib import ticker

    columns = _columns(prices)
    ax = style.axes(ax)
    for number, (name, column) in enumerate(columns):
        x = style.time_values(column.index)
        relative = column / column.iloc[0]
        ax.plot(x, relative, label=name, linewidth=1, **style.line_style(number))
    ax.set(yscale="log", ylabel="price over its first value")
    low, high = ax.get_ylim()
    ax.yaxis.set_major_formatter("{x:g}")
    ax.yaxis.set_minor_formatter("{x:g}" if high < 8 * low else ticker.NullFormatter())
    style.tidy_dates(ax.xaxis)
    style.legend(ax, loc="upper left")
    return ax


def plot_returns(returns: TableLike, *, ax: "Axes | None" = None) -> "Axes":
    """Draw each asset's returns in its own strip, all to one scale.

    Parameters
    ----------
    returns : DataFrame
        A column for each asset.
    ax : Axes, optional
        Where to draw.

    Returns
    -------
    Axes
        The axes drawn on.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> returns = np.random.default_rng(0).normal(0, 0.01, (300, 2))
    >>> ax = plot_returns(returns, ax=Figure().subplots())
    >>> ax.get_ylabel()
    'return'
    """
    columns = _columns(returns)
    ax = style.axes(ax)
    reach = max(column.abs().max() for _, column in columns) or 1.0
    tick = float(f"{reach / 2:.1g}")
    ticks = []
    labels = []
    for number, (name, column) in enumerate(columns):
        offset = -2 * reach * number
        colour = style.line_style(number)["color"]
        x = style.time_values(column.index)
        ax.plot(x, column + offset, color=colour, linewidth=0.5)
        ticks += [offset + tick, offset, offset - tick]
        labels += [f"{tick:+g}", name, f"{-tick:+g}"]
    ax.set_yticks(ticks, labels)
    ax.set_ylabel("return")
    style.tidy_dates(ax.xaxis)
    return ax


def plot_residuals(
    residuals: TableLike, *, kind: str = "qq", ax: "Axes | None" = None
) -> "Axes":
    """Draw a diagnostic of standardised residuals.

    Parameters
    ----------
    residuals : DataFrame
        A column for each asset, as `ArmaGarchFilter` gives.
    kind : {"qq", "acf", "acf_squared"}, default="qq"
        Their quantiles against the normal's; or the autocorrelations of the residuals
        or of their squares, with the 95% band of white noise.
    ax : Axes, optional
        Where to draw.

    Returns
    -------
    Axes
        The axes drawn on.

    See Also
    --------
    skcopula.ArmaGarchFilter : Gives the residuals.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> returns = np.random.default_rng(0).normal(0, 0.01, (300, 2))
    >>> ax = plot_residuals(returns / 0.01, kind="acf", ax=Figure().subplots())
    >>> ax.get_xlabel()
    'lag'
    """
    check.check_choice(kind, "kind", ("qq", "acf", "acf_squared"))
    columns = _columns(residuals)
    ax = style.axes(ax)
    for number, (name, column) in enumerate(columns):
        z = column.to_numpy()
        if kind == "qq":
            x = special.ndtri((np.arange(len(z)) + 0.5) / len(z))
            y = np.sort(z)
        else:
            z = z if kind == "acf" else z * z
            z = z - z.mean()
            x = np.arange(1, _LAGS + 1)
            y = np.array([z[lag:] @ z[:-lag] for lag in x]) / (z @ z)
        colour = style.line_style(number)["color"]
        marker = _MARKERS[number % len(_MARKERS)]
        size = 3 if kind == "qq" else 5
        ax.plot(x, y, marker, color=colour, markersize=size, label=name)
    if kind == "qq":
        ax.axline((0, 0), slope=1, color=style.GREY, linewidth=1)
        ax.set(xlabel="normal quantile", ylabel="residual")
    else:
        reach = 1.96 / np.sqrt(min(len(column) for _, column in columns))
        ax.axhspan(-reach, reach, color=style.GREY, alpha=0.15, linewidth=0)
        subject = "residuals" if kind == "acf" else "squared residuals"
        ax.set(xlabel="lag", ylabel=f"autocorrelation of {subject}")
        ax.set_xticks([1, 5, 10, 15, 20])
    style.legend(ax)
    return ax
