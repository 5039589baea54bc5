"""What every package shares: checks, time, tables, warnings and parallel work."""

from skcopula.core import check, contract
from skcopula.core._composite import Composite, distinct_name, read_members
from skcopula.core._conditions import (
    Conditioned,
    Conditioning,
    Conditions,
    by_rejection,
    choose_by_weight,
    column_of,
    read_conditions,
    read_ranges,
)
from skcopula.core._frames import (
    as_pandas,
    foreign_like,
    index_of,
    is_foreign,
    time_column,
)
from skcopula.core._history import History, Timeline
from skcopula.core._model import (
    Censor,
    Description,
    Model,
    Path,
    Replicator,
    Storable,
    Store,
)
from skcopula.core._parallel import (
    Outcome,
    attempt,
    raise_if_interrupted,
    relay_warnings,
    run,
    spawn_seeds,
)
from skcopula.core._replicates import (
    CloneReplicator,
    path_quantities,
    quantities,
    spread_rows,
    tail_limits,
)
from skcopula.core._sequential import SequentialModel
from skcopula.core._step import PairLaw, PairStep, StaticStep, Step
from skcopula.core._summaries import cell, tabulate
from skcopula.core._tables import (
    as_floats,
    column_labels,
    format_label,
    reject_cells,
    reject_gaps,
)
from skcopula.core._tails import (
    DEFAULT_TAIL,
    LOWER,
    OPPOSITE,
    TAILS,
    UPPER,
    Tail,
    nearer_tail,
    read_tail,
    thresholds,
)
from skcopula.core._time import Clock, in_order, read_times
from skcopula.core._unit import LARGEST, SMALLEST, inside
from skcopula.core._warn import collecting, warn

__all__ = [
    "DEFAULT_TAIL",
    "LARGEST",
    "LOWER",
    "OPPOSITE",
    "SMALLEST",
    "TAILS",
    "UPPER",
    "Censor",
    "Clock",
    "CloneReplicator",
    "Composite",
    "Conditioned",
    "Conditioning",
    "Conditions",
    "Description",
    "History",
    "Model",
    "Outcome",
    "PairLaw",
    "PairStep",
    "Path",
    "Replicator",
    "SequentialModel",
    "StaticStep",
    "Step",
    "Storable",
    "Store",
    "Tail",
    "Timeline",
    "as_floats",
    "as_pandas",
    "attempt",
    "by_rejection",
    "cell",
    "check",
    "choose_by_weight",
    "collecting",
    "column_labels",
    "column_of",
    "contract",
    "distinct_name",
    "foreign_like",
    "format_label",
    "in_order",
    "index_of",
    "inside",
    "is_foreign",
    "nearer_tail",
    "path_quantities",
    "quantities",
    "raise_if_interrupted",
    "read_conditions",
    "read_members",
    "read_ranges",
    "read_tail",
    "read_times",
    "reject_cells",
    "reject_gaps",
    "relay_warnings",
    "run",
    "spawn_seeds",
    "spread_rows",
    "tabulate",
    "tail_limits",
    "thresholds",
    "time_column",
    "warn",
]
