"""What is known of a row: some of its scores, or ranges that they lie in."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from numbers import Integral
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from skcopula._typing import BoolArray, FloatArray, IntArray

# Rejection gives up once it would need about so many draws of one score.
_MOST_DRAWS = 4e8
# The most scores that are drawn at once.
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
    """Return the position of a column that is given by name, or else by position."""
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
    is_per_draw = values.shape == (n_rows,) and n_rows != 2
    if (is_per_draw or values.ndim == 0) and np.isfinite(values).all():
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
    """Draw a column for each row, with probabilities in proportion to its weights.

    ``log_weights`` has shape (n_rows, n_choices). This is the Gumbel-max trick.
    """
    return np.asarray((log_weights + rng.gumbel(size=log_weights.shape)).argmax(axis=1))


def _in_ranges(u: FloatArray, conditions: Conditions) -> BoolArray:
    """Flag the rows of ``u``, of shape (n_rows, n_columns), that meet every range."""
    ranges = conditions.ranges
    values = u[:, ranges]
    meets = (conditions.low[ranges] <= values) & (values <= conditions.high[ranges])
    return np.asarray(meets.all(axis=1))


def each_by_rejection(
    complete: Callable[[FloatArray], FloatArray], conditions: Conditions
) -> FloatArray:
    """Draw a row for each row of conditions, again until it lies in the ranges.

    ``complete`` fills the NaN of an array of shape (n_rows, n_columns) with draws that
    are conditional on its other scores.
    """
    u = np.where(conditions.points, conditions.low, np.nan)
    # Only exact values differ by draw, so the first row's ranges are those of all.
    shared = Conditions(conditions.low[0], conditions.high[0])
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
        meets = _in_ranges(draws, shared)
        u[rows[meets]] = draws[meets]
        pending = np.setdiff1d(pending, rows[meets])
        n_tries *= 2
    return u


def by_rejection(
    draw: Callable[[int], FloatArray], conditions: Conditions, n_rows: int
) -> Conditioned:
    """Keep the draws that lie in every range. The mass is the share that was kept."""
    n_columns = len(conditions.low)
    kept = []
    n_kept = 0
    n_tried = 0
    while n_kept < n_rows:
        share = (n_kept + 1) / (n_tried + 1)
        if n_tried and n_rows / share * n_columns > _MOST_DRAWS:
            raise ValueError(
                f"Only {n_kept} of {n_tried} draws meet all the ranges in "
                "conditioning. Widen them, give exact values, or ask for fewer draws."
            )
        # A few more than should be needed, so that one more round is usually the last.
        n_wanted = int((n_rows - n_kept) / share * 1.05) + 16
        u = draw(min(n_wanted, _BATCH // n_columns))
        kept.append(u[_in_ranges(u, conditions)])
        n_kept += len(kept[-1])
        n_tried += len(u)
    return Conditioned(np.concatenate(kept)[:n_rows], float(np.log(n_kept / n_tried)))
