"""The members of the default pool."""

from collections.abc import Mapping

from skcopula.core import Model
from skcopula.dynamic._copula import DynamicCopula
from skcopula.dynamic.pool._vine_members import vine_members
from skcopula.families import AsymLaplaceCopula, ClassicCopula, StudentTCopula
from skcopula.multivariate import MultivariateCopula

# Each moving matrix's family, its gain in units that shrink as columns are added, and
# its memory. examples/studies/matrix_choice.py compares them on training rows alone.
_MATRICES = {
    "Laplace, slow": ("asym-laplace", 0.5, 0.9995),
    "Laplace": ("asym-laplace", 1.0, 0.99),
    "Student-t, slow": ("student-t", 1.0, 0.9995),
    "Student-t, calm": ("student-t", 1.0, 0.99),
    "Student-t": ("student-t", 2.0, 0.99),
    "Student-t, fast": ("student-t", 4.0, 0.97),
}
# These three forecast crashes as well as any larger set did, on training rows alone.
_FOR_CRASHES = {
    "Laplace-t, slowest": ("laplace-t", 0.5, 0.9995),
    "Laplace-t, slow": ("laplace-t", 1.0, 0.9995),
    "Laplace-t, fast": ("laplace-t", 4.0, 0.97),
}
# With these, every Student-t has a rival at its own speed, and wins no weight by speed.
_OTHER_SPEEDS = {
    "Laplace-t, calm": ("laplace-t", 1.0, 0.99),
    "Laplace-t": ("laplace-t", 2.0, 0.99),
}
_TAIL_LEVEL = 0.05
# A few assets can change their dependence for good, which the next members can follow.
# They add about a second to a fit of 600 rows. The cut-off is not a sensitive one: on
# 4, 7, 11 and 13 stocks, they moved the held-out score by under 1.5 standard errors.
_FEW_COLUMNS = 12
_MORE_MATRICES = {
    "Laplace, lasting": ("asym-laplace", 4.0, 0.997),
    "Student-t, lasting": ("student-t", 4.0, 0.997),
    "Student-t, brief": ("student-t", 1.0, 0.9),
    "Gaussian, slow": ("gaussian", 1.0, 0.9995),
}


def _at_speed(estimator: Model, **constants: float) -> Model:
    """Return a moving model that holds some constants of its recursion."""
    return DynamicCopula(estimator, fixed=constants)


def _static(family: str) -> Model:
    """Return a family of many columns, fitted to the tails too if it can be."""
    level = _TAIL_LEVEL if family == "laplace-t" else None
    return MultivariateCopula(family, tail_level=level)


def _moving_matrices(
    chosen: Mapping[str, tuple[str, float, float]], n_columns: int
) -> dict[str, Model]:
    """Return members that have one matrix, from their families and speeds."""
    unit = 0.08 / n_columns**0.85
    return {
        name: _at_speed(_static(family), gain=units * unit, memory=memory)
        for name, (family, units, memory) in chosen.items()
    }


def fast_members(n_columns: int) -> dict[str, Model]:
    """Return a few members that foresee crashes, and are cheap to fit and simulate."""
    return _moving_matrices(_FOR_CRASHES, n_columns)


def default_members(n_columns: int, *, gaps: bool = False) -> dict[str, Model]:
    """Return the best forecasters that we know of, for so many columns.

    A few years of rows say little about a gain and a memory, and forecasts are better
    for holding them at a spread of speeds and letting the weights choose. These were
    chosen on training rows alone, by examples/studies/pool_choice.py. Only the
    matrices take rows with ``gaps``.
    """
    if n_columns > 2 or gaps:
        chosen = _MATRICES | _FOR_CRASHES | _OTHER_SPEEDS
        if n_columns <= _FEW_COLUMNS:
            chosen |= _MORE_MATRICES
        vines = {} if gaps else vine_members(n_columns)
        return _moving_matrices(chosen, n_columns) | vines
    laplace = AsymLaplaceCopula()
    student = StudentTCopula()
    return {
        "Laplace, slow": _at_speed(laplace, gain=0.05, memory=0.999),
        "Laplace, fast": _at_speed(laplace, gain=0.2, memory=0.98),
        "Laplace, deltas alone": DynamicCopula(AsymLaplaceCopula(fixed={"rho": 0.0})),
        "Student-t, slow": _at_speed(student, gain=0.03, memory=0.9995),
        "Student-t, lasting": _at_speed(student, memory=0.998),
        "Student-t, fast": _at_speed(student, gain=0.4, memory=0.97),
        "Frank": _at_speed(ClassicCopula("frank"), gain=0.04, memory=0.995),
    }
