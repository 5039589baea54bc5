"""Counts of joint extremes among columns that have gaps."""

import numpy as np
import pandas as pd
import pytest

import skcopula as sk
from skcopula.core.tails import LOWER
from skcopula.inference.verdicts import (
    chi_interval,
    observed_chi_matrix,
    observed_chi_path,
)


def test_rows_that_one_column_lacks_count_for_nothing():
    u = np.tile(np.random.default_rng(0).random((400, 1)), 3)
    u[:300, 2] = np.nan
    assert observed_chi_matrix(u, LOWER, 0.1) == pytest.approx(np.ones((3, 3)))
    assert (observed_chi_path(pd.DataFrame(u), 0.1, 100)[99:] == 1).all()


def test_the_interval_is_that_of_empirical_chi():
    draws = sk.GaussianCopula.from_params(rho=0.6).sample(400, random_state=0)
    u = pd.DataFrame(draws).rank() / 401
    chi, *band = sk.empirical_chi(u, 0.05)[["estimate", "lower", "upper"]].iloc[0]
    assert chi_interval(np.array(chi), np.array(20)) == pytest.approx(band)
