"""Exact draws of many columns, given some scores and ranges of others.

Given the common terms, the rest is a normal vector with some known coordinates and some
in a box. The common terms are proposed from a step function that follows their law
given the conditions, and the box by tilting. Rejection corrects both.
"""

import numpy as np
from scipy import special

from skcopula._typing import BoolArray, FloatArray, IntArray
from skcopula.core import inside
from skcopula.core.conditions import Conditioned, Conditions
from skcopula.multivariate.laws._envelopes import Steps, Tiles
from skcopula.multivariate.laws._latent import Latent, blocks
from skcopula.multivariate.laws._tilting import Box
from skcopula.multivariate.laws._whitening import whitener

# A range is a point if its width is below this share of its distance from the edges.
_POINT = 1e-8
_FEWEST_PROPOSALS = 4000
_MOST_SCORES = 4e8


def _regression(
    corr: FloatArray, known: IntArray, other: IntArray
) -> tuple[FloatArray, FloatArray]:
    """Regress some normal coordinates on the ``known`` ones.

    Returns the coefficients (n_known, n_other), and the residual covariance.
    """
    across = corr[np.ix_(known, other)]
    within = corr[np.ix_(known, known)]
    coefficients = np.asarray(np.linalg.solve(within, across), float)
    return coefficients, corr[np.ix_(other, other)] - across.T @ coefficients


class Proposal:
    """Weighted draws of the common term, and of the normal coordinates in question.

    A weight's mean is the known scores' density times the ranges' chance given them.
    """

    def __init__(self, law: Latent, corr: FloatArray, conditions: Conditions):
        low, high = conditions
        self.law = law
        self.points = np.flatnonzero(conditions.points)
        # The least likely ranges go first, where they cost nothing.
        order = np.lexsort([-corr.sum(axis=0).round(9), high - low])
        self.ranges = order[conditions.ranges[order]]
        x, log_margins = law.margin(inside(np.array([low, high])))
        self.x = x[0, self.points]
        ends = x[:, self.ranges]
        is_open = np.array([low == 0, high == 1])[:, self.ranges]
        self.ends = np.where(is_open, [[-np.inf], [np.inf]], ends)
        self.coefficients, covariance = _regression(corr, self.points, self.ranges)
        self.box = Box(covariance)
        self.whitening = np.empty((0, 0))
        half_log_det = 0.0
        if len(self.points):
            known_corr = corr[np.ix_(self.points, self.points)]
            self.whitening, half_log_det = whitener(known_corr)
        self.constant = -half_log_det - len(self.x) * np.log(2 * np.pi) / 2
        self.constant -= log_margins[0, self.points].sum()
        grids = law.common_grids(np.r_[self.x, ends[~is_open]])
        kind = Steps if law.n_common == 1 else Tiles
        self.envelope: Steps | Tiles = kind(self._bounds, *grids)
        #: No log weight should exceed this.
        self.bound = self.constant + self.envelope.bound

    def _given(self, v: FloatArray) -> tuple[FloatArray, ...]:
        """Condition on values V of the common terms, (n, n_common).

        Returns the log density of V with the known scores (n,), the Z of those
        (n, n_points), and the two ends of the centred box, each (n, n_ranges).
        """
        z = self.law.to_normal(self.x, v)
        terms = self.law.log_jacobian(self.x, v) - (z @ self.whitening) ** 2 / 2
        means = z @ self.coefficients
        low, high = self.law.to_normal(self.ends[:, None], v) - means
        log_density = terms.sum(axis=1) + self.law.common_log_pdf(v).sum(axis=1)
        return log_density, z, low, high

    def _bounds(self, v: FloatArray) -> FloatArray:
        """Return a row for each V: itself, the largest log weight, and the tilts."""
        log_density, _, low, high = self._given(v)
        tilts, largest = self.box.tilts(low, high)
        return np.column_stack([v, log_density + largest, tilts])

    def draw(
        self, size: int, rng: np.random.Generator
    ) -> tuple[FloatArray, FloatArray]:
        """Return rows of V with the Z of points and ranges, and their log weights."""
        between, log_proposal = self.envelope.draw(size, rng)
        v, _, tilts = np.split(between, self.law.n_common + np.arange(2), axis=1)
        log_density, z, low, high = self._given(v)
        boxed, log_weights = self.box.draw(low, high, tilts, rng)
        log_weights += self.constant + log_density - log_proposal
        return np.column_stack([v, z, boxed + z @ self.coefficients]), log_weights


def _accepted(
    proposal: Proposal, n_rows: int, rng: np.random.Generator
) -> tuple[FloatArray, float]:
    """Return exact draws by rejection, and the log of the proposals' mean weight.

    A draw is kept if its weight over a uniform number, its mark, exceeds the bound.
    """
    width = proposal.law.n_common + len(proposal.points) + len(proposal.ranges)
    kept = np.empty((0, width))
    log_marks = np.empty(0)
    bound = proposal.bound
    tried = 0
    log_total = -np.inf
    while len(kept) < n_rows:
        needed = (n_rows - len(kept)) * (tried + 1) / (len(kept) + 1)
        if tried > 10**5 and needed * width > _MOST_SCORES:
            raise ValueError(
                f"Only {len(kept)} of {tried} draws meet the ranges in conditioning. "
                "Give fewer ranges or exact values, or ask for fewer draws."
            )
        size = blocks(max(int(1.2 * needed), _FEWEST_PROPOSALS), width)[0].stop
        draws, log_weights = proposal.draw(size, rng)
        tried += size
        log_total = np.logaddexp(log_total, special.logsumexp(log_weights))
        # Should a weight pass the bound, the earlier draws face the higher one too.
        bound = max(bound, log_weights.max())
        log_marks = np.r_[log_marks, log_weights + rng.standard_exponential(size)]
        kept = np.vstack([kept, draws])[log_marks > bound]
        log_marks = log_marks[log_marks > bound]
    return kept[:n_rows], float(log_total - np.log(tried))


def _too_narrow(conditions: Conditions) -> BoolArray:
    """Return which ranges are too narrow for their normal scores to tell apart."""
    low, high = conditions
    return conditions.ranges & (high - low < _POINT * np.minimum(low, 1 - high))


def draw_the_rest(
    law: Latent,
    corr: FloatArray,
    known: IntArray,
    draws: FloatArray,
    rng: np.random.Generator,
) -> FloatArray:
    """Return whole rows of scores, of shape (n_rows, n_columns).

    ``draws`` has shape (n_rows, n_common + n_known): V, then the known columns' Z.
    """
    free = np.setdiff1d(np.arange(len(corr)), known)
    coefficients, covariance = _regression(corr, known, free)
    root = np.linalg.cholesky(covariance)
    u = np.empty((len(draws), len(corr)))
    for rows in blocks(*u.shape):
        common = draws[rows, : law.n_common]
        z = draws[rows, law.n_common :]
        others = z @ coefficients + rng.standard_normal((len(z), len(free))) @ root.T
        x = law.from_normal(np.hstack([z, others]), common)
        u[rows, np.r_[known, free]] = inside(law.cdf(x))
    return u


def sample_given(
    law: Latent,
    corr: FloatArray,
    conditions: Conditions,
    n_rows: int,
    rng: np.random.Generator,
) -> Conditioned:
    """Return independent draws that meet the conditions, and how likely those were."""
    low, high = conditions
    narrow = _too_narrow(conditions)
    if not (conditions.points | conditions.ranges).any():
        return Conditioned(law.sample(corr, n_rows, rng), 0.0)
    proposal = Proposal(law, corr, Conditions(low, np.where(narrow, low, high)))
    draws, log_mass = _accepted(proposal, n_rows, rng)
    known = np.r_[proposal.points, proposal.ranges]
    u = draw_the_rest(law, corr, known, draws, rng)
    u = inside(u.clip(low, high, out=u))
    u[:, narrow] = rng.uniform(low[narrow], high[narrow], (n_rows, narrow.sum()))
    if len(known) == 1:
        log_mass = float(np.log((high - low)[proposal.ranges]).sum())
    elif not len(proposal.ranges):
        log_mass = law.log_pdf(inside(low[None, known]), corr[np.ix_(known, known)])[0]
    return Conditioned(u, float(log_mass + np.log((high - low)[narrow]).sum()))
