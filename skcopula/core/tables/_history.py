"""Where new rows fall among the training rows."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from skcopula._typing import BoolArray, FloatArray, IntArray
from skcopula.core.tables._time import Clock

# So many equal rows in a run are the same rows, not a coincidence.
_RUN = 5


class History(NamedTuple):
    """The training rows of a model that runs through them, in the order of time."""

    clock: Clock
    values: FloatArray  #: of shape (n_rows, n_columns)

    @classmethod
    def of(cls, clock: Clock, values: FloatArray) -> "History":
        """Return the history of rows that may be in any order."""
        order = clock.order()
        return cls(clock.take(order), values[order])

    def merge(self, clock: Clock, values: FloatArray) -> "Timeline":
        """Place new rows by time among these, replacing any at the same time."""
        placed = _place_rows(clock, values, self.clock, self.values)
        times = np.union1d(self.clock.times, placed)
        known = times.searchsorted(self.clock.times)
        rows = times.searchsorted(placed)
        merged = np.empty((len(times), values.shape[1]))
        merged[known] = self.values
        merged[rows] = values
        return Timeline(times, merged, rows, known)


class Timeline(NamedTuple):
    """Training rows and new rows together, in the order of time."""

    times: FloatArray
    values: FloatArray
    rows: IntArray  #: the positions of the new rows, in the order they were given
    known: IntArray  #: the positions of the training rows, or of their replacements


def _are_same(first: FloatArray, second: FloatArray) -> BoolArray:
    """Compare values cell by cell. Two missing ones are the same."""
    return (first == second) | (np.isnan(first) & np.isnan(second))


def _place_rows(
    clock: Clock, values: FloatArray, known: Clock, known_values: FloatArray
) -> FloatArray:
    """Return the times of new rows on the clock of the sorted training rows.

    ``values`` has shape (n_new, n_columns), and ``known_values`` (n_known, n_columns).
    Rows with no comparable times are matched by their values to a run of training rows,
    and any that are left come after the last.
    """
    if not len(known_values):
        return clock.times
    if clock.in_days and known.in_days and clock.kind != known.kind:
        raise ValueError(
            f"The model was fitted on an index of {known.kind}, and X has an index "
            f"of {clock.kind}, so they cannot be compared. Use one kind of index; "
            "X.tz_localize(...) adds or removes a time zone."
        )
    # An index that counts from 0 again, over other values, is only a row number.
    renumbered = (
        clock.kind == "numbers"
        and np.array_equal(clock.times, np.arange(len(values)))
        and known.times[0] == 0
        and not _are_same(values[0], known_values[0]).all()
    )
    if clock.kind == known.kind and clock.kind != "rows" and not renumbered:
        return clock.times

    order = clock.order()
    start = _find_run(values[order], known_values)
    overlap = known.times[start : start + len(values)]
    step = np.diff(known.times).max()
    later = known.times[-1] + step * np.arange(1, len(values) - len(overlap) + 1)
    times = np.empty(len(values))
    times[order] = np.concatenate([overlap, later])
    return times


def _find_run(values: FloatArray, known: FloatArray) -> int:
    """Return the row of ``known`` at which ``values`` begin, or else its length.

    Both have shape (any number of rows, n_columns), and are in the order of time.
    """
    lead = values[:_RUN]
    # A first row that is the same in several columns is no coincidence either.
    n_telling = np.count_nonzero(np.nan_to_num(lead[0]))
    if n_telling > 1 and _are_same(lead[0], known[0]).all():
        return 0
    if np.isnan(lead).all():
        return len(known)
    if np.array_equal(lead, known[: len(lead)], equal_nan=True):
        return 0
    if len(lead) == _RUN:
        runs = sliding_window_view(known, _RUN, axis=0)
        matches = np.flatnonzero(_are_same(runs, lead.T).all(axis=(1, 2)))
        if len(matches) == 1 and not _are_same(lead, lead[0]).all():
            return int(matches[0])
    return len(known)
