"""The chi of every pair of a vine's columns, most of which share no edge."""

from collections.abc import Sequence

import numpy as np

from skcopula._typing import FloatArray
from skcopula.core import Model
from skcopula.core.tails import TAILS, Tail
from skcopula.multivariate.vine._cascade import Cascade, Laws
from skcopula.multivariate.vine._state import VineState
from skcopula.multivariate.vine._structure import Structure

# The base-2 logarithm of the draws for each column, for a matrix and for one time.
_DRAWS = 12
_DRAWS_OF_A_TIME = 8
_TIMES = 16
# A limit is read at the second of these tail probabilities. It is taken to be zero if
# less than this share is left there of the chi at the first.
_FAR = 1e-6
_FARTHEST = 1e-12
_SETTLED = 0.75


def _simulated(
    structure: Structure,
    laws: Laws,
    tail: Tail,
    level: float | None,
    chances: FloatArray,
) -> FloatArray:
    """Return chi, (n_columns, n_columns), from draws with each column in its tail.

    ``chances`` are the uniform numbers behind the draws, (n_draws, n_columns).
    """

    def at(mass: float) -> FloatArray:
        size = structure.n_columns
        given = chances.copy()
        given[:, 0] = 1 - mass * given[:, 0] if tail.high[0] else mass * given[:, 0]
        shares = np.empty((size, size))
        for column, urgency in enumerate(np.eye(size)):
            u = Cascade(structure, laws).fill(structure.order(urgency), given)
            shares[column] = ((1 - u if tail.high[1] else u) <= mass).mean(axis=0)
        return shares if tail.is_opposite else (shares + shares.T) / 2

    if level is not None:
        return at(float(tail.mass(np.array(level))))
    chi = at(_FARTHEST)
    return np.where(chi < _SETTLED * at(_FAR), 0.0, chi)


def _sobol(structure: Structure, power: int, seed: int) -> FloatArray:
    """Return evenly spread chances, the same on every call."""
    from scipy.stats import qmc

    return qmc.Sobol(structure.n_columns, seed=seed).random_base2(power)


def _set_first_tree(
    chi: FloatArray,
    structure: Structure,
    models: Sequence[Model | None],
    tail: Tail,
    level: float | None,
) -> None:
    """Write the exact values of the pairs that are edges themselves, and the diagonal.

    ``chi`` has shape (n_columns, n_columns), or a leading axis of time too.
    """
    mirror = next(other for other in TAILS.values() if other.high == tail.high[::-1])
    independent = 0.0 if level is None else tail.mass(np.array(level))
    size = structure.n_columns
    for (i, j, _), model in zip(structure.edges[: size - 1], models, strict=False):
        value = independent if model is None else model.chi(level, tail=tail.name)
        chi[..., i, j] = value
        chi[..., j, i] = value
        if model is not None and tail.is_opposite:
            chi[..., j, i] = model.chi(level, tail=mirror.name)
    diagonal = max(2 - 1 / level, 0.0) if level else 0.0
    chi[..., range(size), range(size)] = diagonal if tail.is_opposite else 1.0


def chi_matrix(
    state: VineState, models: Sequence[Model | None], tail: Tail, level: float | None
) -> FloatArray:
    """Return chi(t), or its limit, for a static vine. A row's column comes first."""
    structure = state.structure
    chi = np.empty((2, 2))
    if structure.n_columns > 2:
        chances = _sobol(structure, _DRAWS, 0)
        chi = _simulated(structure, state.laws(), tail, level, chances)
    _set_first_tree(chi, structure, models, tail, level)
    return chi


def chi_path(
    state: VineState,
    models: Sequence[Model | None],
    u: FloatArray,
    tail: Tail,
    level: float | None,
) -> FloatArray:
    """Return the average pair's chi at each row that follows a moving vine's state.

    A pair beyond the first tree is simulated at a few times, from the weakest
    dependence to the strongest, and follows a line in its correlation at the others.
    """
    structure = state.structure
    size = state.structure.n_columns
    chi = np.empty((len(u), size, size))
    pairs = ~np.eye(size, dtype=bool)
    if size > 2:
        strength = np.arctanh(np.clip(state.correlations(u)[:, pairs], -0.9999, 0.9999))
        places = np.linspace(0, len(u) - 1, _TIMES).astype(np.intp)
        rows = np.unique(np.argsort(strength.mean(axis=1))[places])
        found = []
        for seed, passed in enumerate(np.split(u, rows)[:-1]):
            state = state.after_rows(passed)
            chances = _sobol(structure, _DRAWS_OF_A_TIME, seed)
            simulated = _simulated(structure, state.laws(), tail, level, chances)
            found.append(simulated[pairs])
        x = strength - strength[rows].mean(axis=0)
        y = np.array(found)
        # The ridge leaves a pair flat if its correlation hardly moves.
        slopes = (x[rows] * y).sum(axis=0) / ((x[rows] ** 2).sum(axis=0) + 1e-3)
        chi[:, pairs] = np.clip(y.mean(axis=0) + slopes * x, 0, 1)
    _set_first_tree(chi, structure, models, tail, level)
    return chi[:, pairs].mean(axis=1)
