import numpy as np
import pytest
from numpy.testing import assert_array_equal

from skcopula._kernels.dominance import concordance, empirical_copula


def test_the_empirical_copula_counts_ties():
    u = np.random.default_rng(0).integers(1, 12, (300, 2)) / 12
    assert_array_equal(
        empirical_copula(u), (u[None] <= u[:, None]).all(axis=2).mean(axis=1)
    )


@pytest.mark.parametrize("n_rows", [1, 2, 16, 17, 100])
def test_the_concordance_is_the_sum_over_pairs(n_rows):
    rng = np.random.default_rng(n_rows)
    x, y, weights = rng.integers(n_rows, size=(3, n_rows))
    signs = np.sign(x[:, None] - x) * np.sign(y[:, None] - y)
    found = concordance(x.argsort(), x, y, weights.astype(float))
    assert found == weights @ signs @ weights / 2
