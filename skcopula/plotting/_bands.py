"""The report's figure of a path whose band is known already."""

from typing import TYPE_CHECKING

import pandas as pd

from skcopula.plotting import _style as style

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw_chi_table(
    chi: pd.DataFrame, label: str, whole: float, today: float | None, ax: "Axes"
) -> None:
    """Draw an ``estimate``, any band and the ``observed`` share, over a static chi."""
    ax = style.axes(ax)
    x = style.time_values(chi.index)
    legend = "model"
    ax.plot(x, chi["observed"], color="#999999", linewidth=0.7, label="observed")
    if "lower" in chi and chi["lower"].notna().any():
        style.draw_band(ax, chi, style.BLUE, None)
        legend += ", 95% band"
    ax.plot(x, chi["estimate"], color=style.BLUE, linewidth=1, label=legend)
    ax.axhline(
        whole, color=style.VERMILION, linestyle="--", linewidth=1, label="whole period"
    )
    if today is not None:
        ax.plot(x[-1:], today, "o", color="black", markersize=4, label="today")
    ax.set(ylabel=label, ylim=(0, 1))
    style.tidy_dates(ax.xaxis)
    style.legend(
        ax,
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        ncols=4,
        columnspacing=0.8,
        handlelength=1.2,
    )
