"""The effects of ranks, against ranking the rows again with one weight changed.

Under a true model the effects are uncorrelated with the gradients, so no variance shows
their sign.
"""

import numpy as np
from numpy.testing import assert_allclose
from scipy import special

from skcopula.estimation import rank_effects, smooth_rank_effects

RNG = np.random.default_rng(0)
X = RNG.normal(size=(60, 2)).round(1)
WEIGHTS = RNG.uniform(0.5, 2, 60)


def mid_ranks(weights):
    share_below = (1 + np.sign(X[:, None] - X)) / 2
    return np.einsum("ijc,j->ic", share_below, weights) / WEIGHTS.sum()


def check(effects, terms):
    rises = [
        WEIGHTS @ (terms(mid_ranks(WEIGHTS + step)) - terms(mid_ranks(WEIGHTS - step)))
        for step in 1e-5 * np.eye(len(X))
    ]
    expected = np.array(rises) / 2e-5
    # The effects are defined up to a constant.
    assert_allclose(effects - effects[0], expected - expected[0], atol=1e-5)


def test_the_effects_are_those_of_ranking_again():
    def terms(u):
        return np.c_[u[:, 0] * u[:, 1] ** 2, np.sin(3 * u[:, 0])]

    check(rank_effects(terms, mid_ranks(WEIGHTS), WEIGHTS), terms)


def test_the_smooth_effects_are_exact_for_terms_linear_in_normal_scores():
    def terms(u):
        return special.ndtri(u) @ [[1.0, 0.5], [-2.0, 0.0]]

    u = mid_ranks(WEIGHTS)
    check(smooth_rank_effects(lambda u: WEIGHTS @ terms(u), u, WEIGHTS), terms)
