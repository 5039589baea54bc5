"""Which rows each fit learns from, and which rows it then filters."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from skcopula._typing import FloatArray
from skcopula.margins.garch._model import SeriesModel, State

# With fewer rows than this, GARCH estimates are rough.
ENOUGH_ROWS = 100
# One fit serves this many rows, or this share of the window if that is longer.
_REFIT_ROWS = 20
_REFIT_SHARE = 1 / 25


class Block(NamedTuple):
    """The training rows that one fit filters, and those that it learns from."""

    rows: slice
    window: slice


def plan_blocks(times: FloatArray, width: float | None, causal: bool) -> list[Block]:
    """Cut sorted times into blocks. Later times never move an earlier block's start."""
    n = len(times)
    if width is None:
        return [Block(slice(0, n), slice(0, n))]

    def first_at(time: float) -> int:
        """Return the first row at or after a time."""
        return int(np.searchsorted(times, time))

    start = max(1, min(ENOUGH_ROWS, first_at(times[0] + width))) if causal else 0
    blocks = []
    while start < n:
        stop = max(start + _REFIT_ROWS, first_at(times[start] + width * _REFIT_SHARE))
        # A gap in the data must not carry a block out of its own window.
        stop = max(start + 1, min(stop, first_at(times[start] + width / 2)))
        if causal:
            window = slice(first_at(times[start] - width), start)
        else:
            centre = times[(start + stop - 1) // 2]
            last = int(np.searchsorted(times, centre + width, side="right"))
            window = slice(first_at(centre - width), last)
        blocks.append(Block(slice(start, stop), window))
        start = stop
    return blocks


class Margin(NamedTuple):
    """The models of one series, one for each block of its training times."""

    times: FloatArray
    blocks: Sequence[Block]
    models: Sequence[SeriesModel]

    def forecasts(self, times: FloatArray, series: FloatArray) -> FloatArray:
        """Return the mean and the volatility of each row of a sorted series.

        It includes every training time. Each fit runs from the start of its window,
        and answers for the times from its block's start to the next one's. A row never
        sees a later row.
        """
        starts = np.searchsorted(times, [self.times[b.rows.start] for b in self.blocks])
        origins = np.searchsorted(
            times, [self.times[b.window.start] for b in self.blocks]
        )
        origins[origins == np.searchsorted(times, self.times[0])] = 0
        if self.blocks[0].rows.start == 0:
            starts[0] = 0
        stops = [*starts[1:], len(times)]

        mean, volatility = forecasts = np.zeros((2, len(times)))
        volatility[: starts[0]] = _warm_up(series[: starts[0]])
        for model, origin, start, stop in zip(
            self.models, origins, starts, stops, strict=True
        ):
            means, variances = model.run(series[origin:stop])[:, start - origin :]
            mean[start:stop] = means
            volatility[start:stop] = np.sqrt(variances)
        return forecasts

    def last_state(self, series: FloatArray) -> State:
        """Return the state after the last row of the training series."""
        return self.models[-1].last_state(series[self.blocks[-1].window.start :])

    def path(self, names: list[str]) -> FloatArray:
        """Return the named parameters of each fit; a lag that it lacks is zero."""
        table = np.zeros((len(self.models), len(names)))
        columns = [names.index(name) for name in self.models[0].spec.names]
        table[:, columns] = [model.params.flat() for model in self.models]
        return table


def _warm_up(series: FloatArray) -> FloatArray:
    """Return the root mean square so far, which needs no fit, or 1 while it is 0."""
    root_mean_square = np.sqrt(np.cumsum(series**2) / np.arange(1, len(series) + 1))
    return np.where(root_mean_square > 0, root_mean_square, 1.0)
