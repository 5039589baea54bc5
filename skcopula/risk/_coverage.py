"""How much history each asset has, and whether it still has prices."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from skcopula._typing import BoolArray, FloatArray
from skcopula.core import warn
from skcopula.margins import LONGEST_CLOSURE, rows_missed

# A holding needs so many returns for a figure, and is young until it has the second.
FEWEST_RETURNS = 20
_YOUNG = 100
_MOST_NAMED = 10


def _listed(names: pd.Index, counts: FloatArray, chosen: BoolArray) -> str:
    """Name some assets, each with its count."""
    pairs = zip(names[chosen], counts[chosen], strict=True)
    items = [f"{name!r} ({count:.0f})" for name, count in pairs]
    more = f" and {len(items) - _MOST_NAMED} more" if len(items) > _MOST_NAMED else ""
    return ", ".join(items[:_MOST_NAMED]) + more


class Coverage(NamedTuple):
    """Each asset's number of returns, and of missing rows since its last one.

    Both have shape (n_assets,), or (n_rows, n_assets) for the times before some rows.
    """

    n_returns: FloatArray
    n_missed: FloatArray

    @classmethod
    def of(cls, returns: FloatArray) -> "Coverage":
        """Return that of a whole history, of shape (n_rows, n_assets)."""
        n_assets = returns.shape[1]
        return cls(np.zeros(n_assets), np.full(n_assets, np.inf)).after(returns)

    def along(self, returns: FloatArray) -> "Coverage":
        """Return that before each of some later rows, and after the last."""
        missing = np.isnan(returns)
        counts = np.vstack([self.n_returns, ~missing]).cumsum(axis=0)
        return Coverage(counts, rows_missed(missing, self.n_missed))

    def after(self, returns: FloatArray) -> "Coverage":
        """Return that after some later rows."""
        n_returns, n_missed = self.along(returns)
        return Coverage(n_returns[-1], n_missed[-1])

    @property
    def exists(self) -> BoolArray:
        """Which assets have enough returns for a figure, and have not stopped."""
        return (self.n_returns >= FEWEST_RETURNS) & (self.n_missed <= LONGEST_CLOSURE)

    def check_holdings(self, names: pd.Index, held: BoolArray) -> None:
        """Refuse holdings with too short a history for a figure, and warn of others."""
        too_young = held & (self.n_returns < FEWEST_RETURNS)
        if too_young.any():
            raise ValueError(
                f"A holding needs {FEWEST_RETURNS} returns, and these have fewer: "
                f"{_listed(names, self.n_returns, too_young)}. Give them no weight, or "
                "hold a similar asset in their place."
            )
        self.warn_of_short_histories(names, held)

    def warn_of_short_histories(self, names: pd.Index, among: BoolArray) -> None:
        """Warn of assets that are young, and of those whose returns have stopped."""
        young = among & (self.n_returns < _YOUNG)
        if young.any():
            warn(
                "These assets have few returns: "
                f"{_listed(names, self.n_returns, young)}. Their volatilities, tails "
                "and correlations are partly their peers'."
            )
        stopped = among & (self.n_missed > LONGEST_CLOSURE) & (self.n_returns > 0)
        if stopped.any():
            warn(
                "These assets have had no return for so many rows: "
                f"{_listed(names, self.n_missed, stopped)}. They are forecast as if "
                "they traded as before. If they have stopped for good, leave them out."
            )
