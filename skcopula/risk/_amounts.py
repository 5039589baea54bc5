"""A number for each asset, such as a portfolio's weights, as a user gives them."""

import reprlib
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, Protocol, TypeAlias, cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pandas.api.types import is_list_like

from skcopula._typing import FloatArray
from skcopula.core.tables import as_pandas

# Shortens a long list in a message.
_BRIEF = reprlib.Repr()
_BRIEF.maxlist = 20


class _Book(Protocol):
    """Holdings, as `read_holdings` returns them."""

    @property
    def amounts(self) -> pd.Series:
        """What is held of each asset."""


#: A number for each asset: in order, by name, or as a book of holdings.
Amounts: TypeAlias = ArrayLike | Mapping[Hashable, float] | _Book
#: Several of those: by name, in order, or as the rows of a table.
Portfolios: TypeAlias = Mapping[Hashable, Amounts] | Sequence[Amounts] | pd.DataFrame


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
            unknown = [key for key in named if key not in columns]
            raise ValueError(
                f"{name} names {_BRIEF.repr(unknown)}, but the assets are "
                f"{_BRIEF.repr(list(columns))}."
            )
        values = [named.get(column, 0.0) for column in columns]
    try:
        amounts = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError):
        amounts = np.empty(0)
    if amounts.shape != (len(columns),) or not np.isfinite(amounts).all():
        shown = _BRIEF.repr(amounts.tolist() if amounts.size else values)
        count = "two" if len(columns) == 2 else len(columns)
        raise ValueError(
            f"{name} must be {count} finite numbers, one an asset, or a dict of them "
            f"by name, not {shown}."
        )
    return np.where(given, amounts, absent)


def _rows_of(table: pd.DataFrame, columns: pd.Index) -> dict[Hashable, Any]:
    """Return a table's portfolios by name. Columns with no labels go by position."""
    if table.empty or not table.index.is_unique:
        raise ValueError("weights must have a row for each portfolio, of its own name.")
    if not table.columns.isin(columns).all():
        if table.index.isin(columns).all():
            raise ValueError(
                "weights must have a row for each portfolio, and the assets as its "
                "columns. Pass weights.T."
            )
        if table.columns.equals(pd.RangeIndex(table.shape[1])):
            return dict(zip(table.index, table.to_numpy(), strict=True))
    return dict(table.iterrows())


def read_portfolios(
    weights: Amounts | Portfolios, columns: pd.Index
) -> dict[Hashable, FloatArray] | None:
    """Return the amounts of several portfolios by name, or None if it is only one."""
    given: Mapping[Hashable, Any]
    weights = as_pandas(weights)
    if isinstance(weights, pd.DataFrame):
        given = _rows_of(weights, columns)
    elif isinstance(weights, Mapping):
        given = weights
    elif isinstance(weights, list | tuple) or np.ndim(weights) == 2:
        given = dict(enumerate(cast(Iterable[Any], weights)))
    else:
        return None
    if not any(is_list_like(x) or hasattr(x, "amounts") for x in given.values()):
        return None
    is_by_asset = isinstance(weights, Mapping) and set(given) == set(columns)
    if is_by_asset and all(
        isinstance(x, Sequence | np.ndarray) for x in given.values()
    ):
        raise ValueError(
            "weights has several numbers for each asset. For several portfolios, pass "
            "pd.DataFrame(weights), which has a row for each."
        )
    return {
        name: read_amounts(amounts, f"weights[{name!r}]", columns)
        for name, amounts in given.items()
    }
