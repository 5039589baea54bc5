"""Risk measures of simulated losses, with their Monte Carlo errors."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Protocol, TypeAlias, cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pandas.api.types import is_list_like

from skcopula._typing import BoolArray, FloatArray
from skcopula.core import check
from skcopula.core.tables import as_pandas
from skcopula.risk._estimate import RiskEstimate

_FEWEST_BEYOND = 10


class _Book(Protocol):
    """Holdings, as `read_holdings` returns them."""

    @property
    def amounts(self) -> pd.Series:
        """What is held of each asset."""


#: A number for each asset: in order, by name, or as a book of holdings.
Amounts: TypeAlias = ArrayLike | Mapping[Hashable, float] | _Book
#: Several of those: by name, in order, or as the rows of a table.
Portfolios: TypeAlias = Mapping[Hashable, Amounts] | Sequence[Amounts] | pd.DataFrame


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


def read_amounts(
    values: Amounts, name: str, columns: pd.Index, absent: float = 0.0
) -> FloatArray:
    """Return a finite number for each asset, given in order or by name.

    An asset that is not named gets the ``absent`` value.
    """
    given = np.ones(len(columns), dtype=bool)
    # A Series has an attribute for each of its labels, whatever they are.
    if not hasattr(values, "keys"):
        values = getattr(values, "amounts", values)
    if hasattr(values, "keys"):
        named = dict(cast(Mapping[Hashable, float], values))
        given = columns.isin(list(named))
        if given.sum() < max(len(named), 1):
            raise ValueError(
                f"{name} names {list(named)}, but the assets are {list(columns)}."
            )
        values = [named.get(column, 0.0) for column in columns]
    try:
        amounts = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError):
        amounts = np.empty(0)
    if amounts.shape != (len(columns),) or not np.isfinite(amounts).all():
        count = "two" if len(columns) == 2 else len(columns)
        raise ValueError(
            f"{name} must be {count} finite numbers, one an asset, or a dict of them "
            f"by name, not {values!r}."
        )
    return np.where(given, amounts, absent)


def read_portfolios(
    weights: Amounts | Portfolios, columns: pd.Index
) -> dict[Hashable, FloatArray] | None:
    """Return the amounts of several portfolios by name, or None if it is only one."""
    given: Mapping[Hashable, Any]
    weights = as_pandas(weights)
    if isinstance(weights, pd.DataFrame):
        if not weights.index.is_unique:
            raise ValueError("Two rows of weights have the same name. Rename one.")
        if (
            weights.index.isin(columns).all()
            and not weights.columns.isin(columns).all()
        ):
            raise ValueError(
                "weights must have a row for each portfolio, and the assets as its "
                "columns. Pass weights.T."
            )
        given = dict(weights.iterrows())
    elif isinstance(weights, Mapping):
        given = weights
    elif isinstance(weights, list | tuple) or np.ndim(weights) == 2:
        given = dict(enumerate(cast(Iterable[Any], weights)))
    else:
        return None
    if not any(is_list_like(x) or hasattr(x, "amounts") for x in given.values()):
        return None
    return {
        name: read_amounts(amounts, f"weights[{name!r}]", columns)
        for name, amounts in given.items()
    }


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
