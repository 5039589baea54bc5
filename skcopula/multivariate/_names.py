"""What the names of models stand for, for any number of columns."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from skcopula.core import Model
from skcopula.families import Lookup, models_named
from skcopula.multivariate.matrix import MultivariateCopula
from skcopula.multivariate.vine import VineCopula

_FAMILIES = "asym-laplace", "student-t", "gaussian"
# A whole vine's edges grow as the square of the columns.
_MOST_FOR_A_VINE = 10


def _many_named(n_columns: int, name: str) -> list[Model]:
    """Return the model of many columns, or the group of them, with this name."""
    matrices: list[Model] = [MultivariateCopula(family) for family in _FAMILIES]
    groups = {name: [model] for name, model in zip(_FAMILIES, matrices, strict=True)}
    groups["laplace-t"] = [MultivariateCopula("laplace-t")]
    groups |= {"vine": [VineCopula()], "all": [*matrices, VineCopula()]}
    groups["default"] = groups["all"] if n_columns <= _MOST_FOR_A_VINE else matrices
    models = groups.get(name.lower().replace("_", "-"))
    if models is None:
        raise ValueError(
            f"There is no model {name!r} for {n_columns} columns. Choose among "
            f"{', '.join(groups)}, or put families of pairs in a VineCopula."
        )
    return models


def lookup_for(n_columns: int) -> Lookup:
    """Return the names of the models that take so many columns."""
    return models_named if n_columns == 2 else partial(_many_named, n_columns)


def readings_of(name: str) -> list[Sequence[Model]]:
    """Return what a name stands for with two columns and with more, if anything."""
    readings = []
    for n_columns in (2, 3):
        with suppress(ValueError):
            readings.append(lookup_for(n_columns)(name))
    return readings
