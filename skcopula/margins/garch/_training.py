"""All that a fit of the filter leaves, and the tables that show it."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
import pandas as pd

from skcopula._typing import FloatArray
from skcopula.core.tables import Clock
from skcopula.margins.garch._model import State
from skcopula.margins.garch._windows import Margin


class Training(NamedTuple):
    """The training rows in time order, and the models of each column."""

    clock: Clock
    values: FloatArray
    names: list[Hashable]
    #: The column that held the times, in a frame without an index.
    time_column: str | None
    margins: list[Margin]
    converged: bool

    def forecasts(self, times: FloatArray, values: FloatArray) -> FloatArray:
        """Return the means and deviations of sorted rows that include these times."""
        pairs = zip(self.margins, values.T, strict=True)
        return np.dstack([margin.forecasts(times, series) for margin, series in pairs])

    def last_states(self) -> list[State]:
        """Return the state of each column after the last row."""
        return list(map(Margin.last_state, self.margins, self.values.T))

    def orders(self) -> pd.DataFrame:
        """Tabulate the number of lags of each term and column."""
        orders = [margin.models[0].spec.orders for margin in self.margins]
        return pd.DataFrame(orders, self.names).T

    def params(self, possible: list[str], *, moving: bool) -> pd.DataFrame:
        """Tabulate those of the possible parameters that any column has."""
        used = {name for margin in self.margins for name in margin.models[0].spec.names}
        parameters = [name for name in possible if name in used]
        paths = [margin.path(parameters) for margin in self.margins]
        if not moving:
            return pd.DataFrame(np.vstack(paths).T, parameters, self.names)
        blocks = self.margins[0].blocks
        lengths = [block.rows.stop - block.rows.start for block in blocks]
        return pd.DataFrame(
            np.repeat(np.hstack(paths), lengths, axis=0),
            self.clock.labels[blocks[0].rows.start :],
            pd.MultiIndex.from_product([self.names, parameters]),
        )
