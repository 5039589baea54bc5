"""The default pool has skill on dependence that moves."""

import numpy as np
import pytest
from scipy import special, stats

import skcopula as sk
from skcopula.dynamic.pool._defaults import default_members

TRAINING = 150
LATER = 150


def shifted(n_columns, before, after):
    """Return scores whose correlation jumps after the training rows, and an oracle.

    The oracle is how much knowing of the jump adds to the later rows' log density.
    """
    rng = np.random.default_rng(0)
    old = stats.multivariate_normal(cov=before + (1 - before) * np.eye(n_columns))
    new = stats.multivariate_normal(cov=after + (1 - after) * np.eye(n_columns))
    later = new.rvs(LATER, rng)
    z = np.vstack([old.rvs(TRAINING, rng), later])
    return special.ndtr(z), np.mean(new.logpdf(later) - old.logpdf(later))


@pytest.mark.parametrize(
    "n_columns",
    [
        pytest.param(2, id="a pair"),
        pytest.param(3, id="a few", marks=pytest.mark.slow),
        pytest.param(13, id="many", marks=pytest.mark.slow),
    ],
)
def test_it_follows_a_jump_that_its_training_rows_did_not_show(n_columns):
    u, oracle = shifted(n_columns, 0.3, 0.85)
    pool = sk.PooledCopula().fit(u[:TRAINING])
    static = sk.MultivariateCopula("gaussian").fit(u[:TRAINING])
    lead = pool.score(u[TRAINING:]) - static.score(u[TRAINING:])
    assert 0.5 * oracle < lead < 1.1 * oracle


def test_the_members_at_each_size():
    sizes = [2, 3, 5, 6, 7, 10, 11, 12, 13, 20, 105]
    counts = [7, 19, 19, 19, 17, 17, 15, 15, 11, 11, 11]
    assert [len(default_members(n)) for n in sizes] == counts
