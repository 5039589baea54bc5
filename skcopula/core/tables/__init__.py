"""Users' tables: their kinds, their cells, and the times of their rows."""

from skcopula.core.tables._cells import (
    as_floats,
    column_labels,
    format_label,
    reject_cells,
    reject_gaps,
)
from skcopula.core.tables._frames import (
    as_pandas,
    foreign_like,
    index_of,
    is_foreign,
    time_column,
)
from skcopula.core.tables._history import History, Timeline
from skcopula.core.tables._time import Clock, in_order, read_times

__all__ = [
    "Clock",
    "History",
    "Timeline",
    "as_floats",
    "as_pandas",
    "column_labels",
    "foreign_like",
    "format_label",
    "in_order",
    "index_of",
    "is_foreign",
    "read_times",
    "reject_cells",
    "reject_gaps",
    "time_column",
]
