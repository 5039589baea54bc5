"""The figure of a backtest."""

from typing import TYPE_CHECKING

from skcopula.core.tables import read_times
from skcopula.plotting import _style as style
from skcopula.risk import BacktestResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_backtest(result: BacktestResult, *, ax: "Axes | None" = None) -> "Axes":
    """Draw each loss under its value at risk and shortfall, and mark those beyond.

    Parameters
    ----------
    result : BacktestResult
        What `backtest` returned.
    ax : Axes, optional
        Where to draw.

    Returns
    -------
    Axes
        The axes drawn on.

    Examples
    --------
    >>> import numpy as np
    >>> from matplotlib.figure import Figure
    >>> returns = np.random.default_rng(0).normal(0, 0.01, (300, 2))
    >>> import skcopula as sk
    >>> result = sk.backtest(sk.CopulaGarch(calibrate=True), returns, start=250)
    >>> ax = plot_backtest(result, ax=Figure().subplots())
    >>> ax.get_ylabel()
    'loss'
    """
    if not isinstance(result, BacktestResult):
        raise TypeError(f"This figure needs what backtest returns, not {result!r}.")
    table = result.forecasts
    ax = style.axes(ax)
    x = style.time_values(read_times(table, len(table)).labels)
    passed = table["exceeded"].to_numpy()
    ax.plot(x, table["loss"], ".", color=style.GREY, markersize=2, alpha=0.6)
    ax.plot(x, table["es"], color=style.COLOURS[5], linewidth=0.7, label="shortfall")
    label = f"{100 * result.level:g}% value at risk"
    ax.plot(x, table["var"], color=style.BLUE, linewidth=1, label=label)
    label = f"passed: {passed.sum()}, of {len(table) * (1 - result.level):.1f} expected"
    losses = table["loss"][passed]
    ax.plot(x[passed], losses, "x", color=style.VERMILION, markersize=4, label=label)
    ax.set_ylabel("loss")
    style.tidy_dates(ax.xaxis)
    style.legend(ax, loc="lower center", ncols=3, fontsize="x-small", columnspacing=1)
    return ax
