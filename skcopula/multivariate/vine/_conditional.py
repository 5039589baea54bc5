"""Draws from a static vine, given scores or ranges for some of its columns."""

from collections.abc import Hashable, Sequence

import numpy as np
from scipy import special

from skcopula._typing import FloatArray
from skcopula.core import inside, warn
from skcopula.core.conditions import (
    Conditioned,
    Conditions,
    by_rejection,
    choose_by_weight,
)
from skcopula.multivariate.vine._cascade import Cascade, Laws, chunks
from skcopula.multivariate.vine._structure import Structure

# Resampling wants so many effective proposals for each draw, and a least number.
_SURPLUS = 4
_FEWEST = 10_000
# It makes them in batches, and stops at a count of scores.
_BATCH = 20_000
_MOST_SCORES = 6_000_000
# A draw with conditions of its own chooses among so many.
_TRIES = 200
# Rejection may draw so many scores for each row that it keeps, within these limits.
_REJECTED = 1e4
_LIMITS = (1e6, 3e7)


class _ConditionedColumns:
    """The head of an order of drawing: its columns up to the last with a condition.

    Once those are drawn, the rest follow exactly, by inverse h-functions.
    """

    def __init__(self, structure: Structure, laws: Laws, conditions: Conditions):
        self.structure = structure
        self.laws = laws
        self.conditions = conditions
        points = conditions.points
        has_condition = points | conditions.ranges
        # Known scores go first, and then the ranges, narrowest first.
        urgency = points + has_condition * (2 + conditions.low - conditions.high)
        order = structure.order(urgency)
        places = [i for i, turn in enumerate(order) if has_condition[turn.column]]
        size = max(places, default=-1) + 1
        self.turns = order[:size]
        self.rest = order[size:]

    def propose(self, n_rows: int, n_held: int, rng: np.random.Generator) -> FloatArray:
        """Draw the head, holding its first ``n_held`` columns to their conditions.

        The result is (n_rows, n_columns + 1), with each row's log weight last.
        """
        out = np.zeros((n_rows, self.structure.n_columns + 1))
        for rows in chunks(self.structure, n_rows):
            cascade = Cascade(self.structure, self.laws)
            size = rows.stop - rows.start
            for place, turn in enumerate(self.turns):
                low = self.conditions.low[turn.column] if place < n_held else 0.0
                high = self.conditions.high[turn.column] if place < n_held else 1.0
                if low == high:
                    cascade.put(turn.column, inside(np.full(size, low)))
                    out[rows, -1] += cascade.log_pdf(turn.chain)
                else:
                    below, above = (
                        cascade.chance(turn, np.full(size, end)) if 0 < end < 1 else end
                        for end in (low, high)
                    )
                    width = np.maximum(above - below, 1e-300)
                    cascade.draw(turn, below + width * rng.random(size))
                    drawn = np.clip(cascade.score(turn.column), low, high)
                    cascade.put(turn.column, inside(drawn))
                    out[rows, -1] += np.log(width)
                out[rows, turn.column] = cascade.score(turn.column)
        return out

    def log_mass(self, rng: np.random.Generator) -> float:
        """Estimate how likely the conditions are, however rare that is."""
        log_weights = self.propose(_BATCH, len(self.turns), rng)[:, -1]
        return float(special.logsumexp(log_weights) - np.log(_BATCH))

    def is_too_rare(self, n_rows: int, rng: np.random.Generator) -> bool:
        """Say whether `exactly` would reject too many draws."""
        n_held = int(self.conditions.points.sum()) + 1
        if len(self.turns) <= n_held:
            return False
        log_share = self.log_mass(rng) - self.propose(1, n_held, rng)[0, -1]
        budget = np.clip(_REJECTED * n_rows, *_LIMITS)
        return np.log(n_rows * self.structure.n_columns / budget) > log_share

    def exactly(self, n_rows: int, rng: np.random.Generator) -> Conditioned:
        """Draw a head whose known scores all come first.

        Holding those and the next column weighs all rows alike. Any later ranges are
        met by rejection.
        """
        n_held = int(self.conditions.points.sum()) + 1
        log_weight = 0.0

        def draw(size: int) -> FloatArray:
            nonlocal log_weight
            proposals = self.propose(size, n_held, rng)
            log_weight = float(proposals[0, -1])
            return proposals[:, :-1]

        if len(self.turns) <= n_held:
            return Conditioned(draw(n_rows), log_weight)
        u, log_share = by_rejection(draw, self.conditions, n_rows)
        return Conditioned(u, log_weight + log_share)

    def by_resampling(
        self, n_rows: int, rng: np.random.Generator
    ) -> tuple[Conditioned, float]:
        """Draw any head by importance resampling. Also return the effective size."""
        batches = list[FloatArray]()
        effective_size = 0.0
        most = max(_MOST_SCORES // self.structure.n_columns, n_rows)
        while (
            effective_size < max(_SURPLUS * n_rows, _FEWEST)
            and len(batches) * _BATCH < most
        ):
            batches.append(self.propose(_BATCH, len(self.turns), rng))
            log_weights = np.concatenate([batch[:, -1] for batch in batches])
            weights = special.softmax(log_weights)
            effective_size = 1 / (weights @ weights)
        # Evenly spaced picks repeat a proposal no more often than its weight demands.
        levels = (rng.permutation(n_rows) + rng.random()) / n_rows
        picks = weights.cumsum()[:-1].searchsorted(levels)
        log_mass = float(special.logsumexp(log_weights) - np.log(len(log_weights)))
        return Conditioned(
            np.concatenate(batches)[picks, :-1], log_mass
        ), effective_size

    def complete(self, u: FloatArray, rng: np.random.Generator) -> FloatArray:
        """Return rows of the head with the other columns drawn given it."""
        out = np.empty(u.shape)
        for rows in chunks(self.structure, len(u)):
            cascade = Cascade(self.structure, self.laws)
            for column, _ in self.turns:
                cascade.put(column, u[rows, column])
            chances = rng.random((rows.stop - rows.start, len(self.rest)))
            out[rows] = cascade.fill(self.rest, chances)
        return out


def sample_each(
    structure: Structure, laws: Laws, given: FloatArray, rng: np.random.Generator
) -> tuple[FloatArray, FloatArray]:
    """Complete rows of shape (n_rows, n_columns), whose columns to draw hold NaN.

    Also return the log density of what each row was given. If the vine joins the known
    columns through others, each row chooses among weighted proposals for those.
    """
    known = ~np.isnan(given[0])
    head = _ConditionedColumns(
        structure, laws, Conditions(known * 0.5, 1 - known * 0.5)
    )
    n_tries = 1 if len(head.turns) == known.sum() else _TRIES
    if n_tries > 1:
        warn(
            "The draws are not exact, because the vine joins the given columns through "
            f"others. Each is chosen among {n_tries} weighted proposals. For exact "
            "draws, give scores for one column, or use a MultivariateCopula."
        )
    u = np.empty(given.shape)
    log_densities = np.empty(len(given))
    for start in range(0, len(given), _BATCH // n_tries):
        rows = slice(start, start + _BATCH // n_tries)
        tries = inside(given[rows]).repeat(n_tries, axis=0)
        cascade = Cascade(structure, laws)
        log_weights = np.zeros(len(tries))
        for turn in head.turns:
            if known[turn.column]:
                cascade.put(turn.column, tries[:, turn.column].copy())
                log_weights += cascade.log_pdf(turn.chain)
            else:
                cascade.draw(turn, rng.random(len(tries)))
                tries[:, turn.column] = cascade.score(turn.column)
        by_row = log_weights.reshape(-1, n_tries)
        chosen = choose_by_weight(by_row, rng)
        u[rows] = tries[np.arange(0, len(tries), n_tries) + chosen]
        log_densities[rows] = special.logsumexp(by_row, axis=1) - np.log(n_tries)
    return head.complete(u, rng), log_densities


def log_mass_of(
    structure: Structure, laws: Laws, conditions: Conditions, rng: np.random.Generator
) -> float:
    """Estimate the ``log_mass`` of `sample_given`, and reject no draws for it."""
    return _ConditionedColumns(structure, laws, conditions).log_mass(rng)


def sample_given(
    structure: Structure,
    laws: Laws,
    conditions: Conditions,
    n_rows: int,
    rng: np.random.Generator,
    names: Sequence[Hashable],
) -> Conditioned:
    """Draw exactly if known scores can go first and ranges can be met, or else warn."""
    head = _ConditionedColumns(structure, laws, conditions)
    points = conditions.points
    in_order = all(points[turn.column] for turn in head.turns[: points.sum()])
    if in_order and not head.is_too_rare(n_rows, rng):
        u, log_mass = head.exactly(n_rows, rng)
    else:
        (u, log_mass), effective_size = head.by_resampling(n_rows, rng)
        if in_order:
            given = points | conditions.ranges
            cause = "they are very unlikely together"
            remedy = "widen the ranges, ask for fewer draws"
        else:
            given = points
            cause = "the vine joins those columns through others"
            remedy = "give a score for one column and ranges for the rest"
        known = ", ".join(str(names[k]) for k in np.flatnonzero(given).tolist())
        few = (
            f", which are worth only {effective_size:.0f} draws"
            if effective_size < n_rows
            else ""
        )
        warn(
            f"The draws given {known} are not exact, because {cause}. They are "
            f"resampled from weighted proposals{few}. For exact draws, {remedy}, or "
            "use a MultivariateCopula."
        )
    return Conditioned(head.complete(u, rng), log_mass)
