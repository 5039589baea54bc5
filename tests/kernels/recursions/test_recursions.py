"""The recursions, against their formulas written out in NumPy."""

import numpy as np
from numpy.testing import assert_allclose

from skcopula._kernels.recursions import pooling, score_driven


def test_a_pools_weights_follow_the_earlier_rows_only():
    densities = np.random.default_rng(0).exponential(size=(30, 3))
    expected = [np.array([0.5, 0.3, 0.2])]
    for row in densities:
        weights = expected[-1]
        posterior = weights * row / (weights @ row)
        expected.append(0.998 * (0.6 * weights + 0.4 * posterior) + 0.002 / 3)
    assert_allclose(pooling.weight_path(expected[0], np.log(densities)), expected)


def test_the_state_follows_the_slope_of_the_previous_rows_log_density():
    # The spline is exact for these log densities, which are quadratic in the state.
    x = np.random.default_rng(0).normal(size=30)
    knots = score_driven.SPACING * np.arange(-20, 21)
    table = -((x - knots[:, None]) ** 2)[..., None] / 2
    expected = [0.0]
    for value in x:
        state = expected[-1]
        expected.append(0.9 * state + 0.3 * 3 * np.tanh((value - state) / 3))
    states = np.zeros(31)
    terms = np.empty((30, 1))
    assert score_driven.run(table, -20, 0.3, 0.9, states, terms) == 30
    assert_allclose(states, expected, atol=1e-12)
    assert_allclose(terms[:, 0], -((x - expected[:-1]) ** 2) / 2, atol=1e-12)
