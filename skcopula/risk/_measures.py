"""Risk measures of simulated losses, with their Monte Carlo errors."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from skcopula._typing import BoolArray, FloatArray
from skcopula.core import check
from skcopula.risk._estimate import RiskEstimate

_FEWEST_BEYOND = 10


class Simulated(NamedTuple):
    """A figure of simulated losses, and what each path adds to its error."""

    value: float
    #: The influence function at each path, of shape (n_paths,), up to a constant.
    influence: FloatArray

    def estimate(self) -> RiskEstimate:
        """Return the figure with its standard error."""
        error = self.influence.std() / len(self.influence) ** 0.5
        return RiskEstimate(self.value, float(error))


def check_confidence(level: ArrayLike, name: str = "level") -> float:
    """Return a confidence level, and refuse what looks like a tail probability."""
    if (value := check.check_level(level, name)) < 0.5:
        raise ValueError(
            f"{name} is a confidence, such as 0.99, and {value} is below 1/2. For the "
            f"worst {value:.3g} of outcomes, pass {1 - value:.6g}."
        )
    return value


def check_size(n_paths: int, level: float) -> None:
    """Refuse too few paths for a quantile."""
    if n_paths * (1 - level) < _FEWEST_BEYOND - 1e-6:
        raise ValueError(
            f"Under {_FEWEST_BEYOND} simulated paths lie beyond the level {level}. "
            "Raise n_paths, or lower the level."
        )


def value_at_risk(losses: FloatArray, level: float) -> Simulated:
    """Return the quantile of losses of shape (n_paths,).

    The density there is measured over two binomial errors of the level to either side.
    """
    check_size(len(losses), level)
    reach = 2 * np.sqrt(level * (1 - level) / len(losses))
    low, value, high = np.quantile(losses, [level - reach, level, level + reach])
    return Simulated(float(value), (losses > value) * (high - low) / (2 * reach))


def _boundary_path(losses: FloatArray, level: float) -> int:
    """Return the path whose loss is the least among the worst 1 - ``level``."""
    check_size(len(losses), level)
    place = int(level * len(losses))
    return int(np.argpartition(losses, place)[place])


def expected_shortfall(losses: FloatArray, level: float) -> Simulated:
    """Return the mean of the worst 1 - ``level`` of losses of shape (n_paths,)."""
    boundary = losses[_boundary_path(losses, level)]
    excess = np.maximum(losses - boundary, 0) / (1 - level)
    return Simulated(float(boundary + excess.mean()), excess)


def tail_means(table: FloatArray, losses: FloatArray, level: float) -> FloatArray:
    """Return the mean of a table's rows over the paths of `expected_shortfall`.

    The table has shape (n_paths, n_columns), and the losses (n_paths,).
    """
    path = _boundary_path(losses, level)
    excess = table[losses > losses[path]] - table[path]
    return table[path] + excess.sum(axis=0) / (len(losses) * (1 - level))


def probability(events: BoolArray) -> RiskEstimate:
    """Return the share of events. With none, the error is still that of one."""
    share = float(np.mean(events))
    size = len(events)
    return RiskEstimate(share, max(share * (1 - share) / size, size**-2.0) ** 0.5)
