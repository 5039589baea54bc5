"""What is known of a row: some of its scores, or ranges that they lie in."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from numbers import Integral
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from skcopula._typing import BoolArray, FloatArray, IntArray

# Rejection gives up once it would need about so many draws of one score.
_MOST_DRAWS = 4e8
_BATCH = 2_000_000

#: For some columns, by name or position: a value, the two ends of a range, or a value
#: for each draw.
Conditioning: TypeAlias = Mapping[Hashable, Any]


class Conditions(NamedTuple):
    """A range for each column. A known score has equal ends, and a free one 0 and 1.

    Both have shape (n_columns,), or (n_rows, n_columns) if each draw has its own.
    """

    low: FloatArray
    high: FloatArray

    @property
    def points(self) -> BoolArray:
        """Which columns are known exactly."""
        return self.low == self.high

    @property
    def ranges(self) -> BoolArray:
        """Which are known only to lie in a range."""
        return ~self.points & ((self.low > 0) | (self.high < 1))


class Conditioned(NamedTuple):
    """Independent draws given some conditions, and how likely those were."""

    u: FloatArray
    #: The log of the known scores' joint density times the ranges' chance given them.
    #: It weighs the members of a mixture, and may be an estimate.
    log_mass: float


def column_of(key: Hashable, names: Sequence[Hashable], argument: str) -> int:
    """Return the position of a column that is given by its name, or else by that."""
    names = list(names)
    if isinstance(key, Hashable) and key in names:
        return names.index(key)
    if isinstance(key, Integral) and 0 <= int(key) < len(names):
        return int(key)
    raise ValueError(f"{argument} must be among {names}, or a position, not {key!r}.")


def _read_range(key: Hashable, value: Any, n_rows: int) -> FloatArray:
    """Return one column's lowest and highest value, of shape (2,) or (2, n_rows)."""
    try:
        if np.shape(value) == (2,):
            pairs = zip(value, (-np.inf, np.inf), strict=True)
            value = [open_end if end is None else end for end, open_end in pairs]
        values = np.asarray(value, dtype=np.float64)
    except (TypeError, ValueError):
        values = np.array(np.nan)
    if values.shape == (2,) and values[0] < values[1]:
        return values
    if values.size == 1 or (values.shape == (2,) and values[0] == values[1]):
        values = np.array(values.flat[0])
    is_each = values.shape == (n_rows,) and n_rows != 2
    if (is_each or not values.ndim) and np.isfinite(values).all():
        return np.array([values, values])
    found = f"{len(values)} values" if values.size > 2 else f"the value {value!r}"
    raise ValueError(
        f"conditioning gives {key!r} {found}. Give a finite number, a pair (low, high) "
        f"whose open end is None, or a finite number for each of the {n_rows} draws."
    )


def read_ranges(
    conditioning: Conditioning | None, names: Sequence[Hashable], n_rows: int
) -> tuple[FloatArray, FloatArray]:
    """Return each column's lowest and highest value, infinite if it is free.

    Both have shape (n_columns,), or (n_rows, n_columns) if each draw has its own.
    """
    conditioning = {} if conditioning is None else conditioning
    if not isinstance(conditioning, Mapping):
        raise ValueError(
            f"conditioning must be a dict such as {{{names[0]!r}: 0.01}}, not "
            f"{conditioning!r}."
        )
    columns = [column_of(key, names, "A key of conditioning") for key in conditioning]
    if len(set(columns)) < len(columns):
        raise ValueError("conditioning names a column twice. Give each once.")
    lows: list[Any] = [-np.inf] * len(names)
    highs: list[Any] = [np.inf] * len(names)
    for column, (key, value) in zip(columns, conditioning.items(), strict=True):
        lows[column], highs[column] = _read_range(key, value, n_rows)
    low = np.stack(np.broadcast_arrays(*lows), axis=-1)
    high = np.stack(np.broadcast_arrays(*highs), axis=-1)
    return low, high


def read_conditions(
    conditioning: Conditioning | None, names: Sequence[Hashable], n_rows: int
) -> Conditions:
    """Return conditions that the user gave on uniform scores."""
    low, high = read_ranges(conditioning, names, n_rows)
    ends = np.r_[low, high]
    outside = np.isfinite(ends) & ((ends < 0) | (ends > 1))
    if outside.any() or (low == 1).any() or (high == 0).any():
        raise ValueError(
            f"A copula is conditioned on scores between 0 and 1, not {conditioning!r}. "
            "To condition on returns, use CopulaGarch."
        )
    return Conditions(np.maximum(low, 0), np.minimum(high, 1))


def choose_by_weight(log_weights: FloatArray, rng: np.random.Generator) -> IntArray:
    """Draw a column for each row, with chances in proportion to its weights."""
    return np.asarray((log_weights + rng.gumbel(size=log_weights.shape)).argmax(axis=1))


def each_by_rejection(
    complete: Callable[[FloatArray], FloatArray], conditions: Conditions
) -> FloatArray:
    """Complete each row's known scores, again and again until it lies in the ranges."""
    u = np.where(conditions.points, conditions.low, np.nan)
    ranges = conditions.ranges[0]
    low = conditions.low[0, ranges]
    high = conditions.high[0, ranges]
    pending = np.arange(len(u))
    n_tries = 1
    while len(pending):
        if n_tries * len(pending) > max(_BATCH // u.shape[1], len(u)):
            raise ValueError(
                f"For {len(pending)} of the values in conditioning, hardly any draw "
                "meets its ranges. Widen them, or give exact values in their place."
            )
        rows = pending.repeat(n_tries)
        draws = complete(u[rows])
        meets = ((low <= draws[:, ranges]) & (draws[:, ranges] <= high)).all(axis=1)
        u[rows[meets]] = draws[meets]
        pending = np.setdiff1d(pending, rows[meets])
        n_tries *= 2
    return u


def by_rejection(
    draw: Callable[[int], FloatArray], conditions: Conditions, n_rows: int
) -> Conditioned:
    """Keep the draws that lie in every range. The mass is the share that was kept."""
    width = len(conditions.low)
    ranges = conditions.ranges
    low = conditions.low[ranges]
    high = conditions.high[ranges]
    kept = []
    count = 0
    tried = 0
    while count < n_rows:
        share = (count + 1) / (tried + 1)
        if n_rows / share * width > _MOST_DRAWS and tried:
            raise ValueError(
                f"Only {count} of {tried} draws meet all the ranges in conditioning. "
                "Widen them, give exact values, or ask for fewer draws."
            )
        u = draw(min(int((n_rows - count) / share * 1.05) + 16, _BATCH // width))
        kept.append(u[((low <= u[:, ranges]) & (u[:, ranges] <= high)).all(axis=1)])
        count = count + len(kept[-1])
        tried = tried + len(u)
    return Conditioned(np.concatenate(kept)[:n_rows], float(np.log(count / tried)))
