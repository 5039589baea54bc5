"""Matplotlib figures. Each function draws on ``ax``, or a new one, and returns it."""

from skcopula.plotting._backtest import plot_backtest
from skcopula.plotting._bands import draw_chi_table as draw_chi_table
from skcopula.plotting._data import plot_prices, plot_residuals, plot_returns
from skcopula.plotting._paths import plot_chi_path, plot_cv, plot_parameter_path
from skcopula.plotting._portfolio import draw_histories as draw_histories
from skcopula.plotting._portfolio import draw_record as draw_record
from skcopula.plotting._portfolio import draw_shares as draw_shares
from skcopula.plotting._square import plot_censoring, plot_scatter
from skcopula.plotting._style import legible as legible
from skcopula.plotting._tails import plot_chi, plot_ranking, plot_tail_matrix

__all__ = [
    "plot_backtest",
    "plot_censoring",
    "plot_chi",
    "plot_chi_path",
    "plot_cv",
    "plot_parameter_path",
    "plot_prices",
    "plot_ranking",
    "plot_residuals",
    "plot_returns",
    "plot_scatter",
    "plot_tail_matrix",
]
