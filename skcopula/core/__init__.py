"""What every package shares: the contract of a model, and warnings.

Other packages may also import `tables`, and the modules whose names have no underscore.
"""

from skcopula.core._composite import Composite, distinct_name, read_members
from skcopula.core._display import printable
from skcopula.core._memory import check_memory
from skcopula.core._model import (
    Censor,
    Description,
    Model,
    Path,
    Replicator,
    Storable,
    Store,
    as_copula,
    name_of,
    unfrozen,
)
from skcopula.core._progress import listening, showing_progress, tell, telling_of
from skcopula.core._sequential import SequentialModel
from skcopula.core._state import CopulaState, PairLaw, PairState, StaticState
from skcopula.core._summaries import cell, tabulate
from skcopula.core._unit import LARGEST, SMALLEST, inside
from skcopula.core._warn import collecting, warn

__all__ = [
    "LARGEST",
    "SMALLEST",
    "Censor",
    "Composite",
    "CopulaState",
    "Description",
    "Model",
    "PairLaw",
    "PairState",
    "Path",
    "Replicator",
    "SequentialModel",
    "StaticState",
    "Storable",
    "Store",
    "as_copula",
    "cell",
    "check_memory",
    "collecting",
    "distinct_name",
    "inside",
    "listening",
    "name_of",
    "printable",
    "read_members",
    "showing_progress",
    "tabulate",
    "tell",
    "telling_of",
    "unfrozen",
    "warn",
]
