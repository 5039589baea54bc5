"""Conditional draws of many columns, against rejection and closed forms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import skcopula as sk
from skcopula.core.conditions import read_conditions
from tests.many import SHAPES, each_family, truth


def draws_and_mass(model, conditioning, n=20_000):
    conditions = read_conditions(conditioning, list(model.corr_), 1)
    return model.sample_given(conditions, n, np.random.default_rng(0))


def assert_same_law(first, second):
    """Compare each column, and a function of all of them."""
    for a, b in zip(
        [*first.T, first.min(axis=1)], [*second.T, second.min(axis=1)], strict=True
    ):
        assert stats.ks_2samp(a, b).pvalue > 1e-4


@each_family
def test_ranges_agree_with_rejection(family):
    u = (model := truth(family, 5)).sample(400_000, 1)
    kept = u[(u[:, 0] <= 0.15) & (u[:, 2] >= 0.2) & (u[:, 2] <= 0.6) & (u[:, 3] >= 0.3)]
    draws, mass = draws_and_mass(
        model, {"a0": (0, 0.15), "a2": (0.2, 0.6), 3: (0.3, 1)}
    )
    assert_same_law(draws, kept)
    assert mass == pytest.approx(np.log(len(kept) / len(u)), abs=4 / np.sqrt(len(kept)))


@each_family
def test_points_with_ranges_agree_with_the_density(family):
    model, rng = truth(family), np.random.default_rng(2)
    u = rng.uniform([0.02, 0.7, 0.1, 0.2], [0.02, 0.7, 0.5, 0.9], (30_000, 4))
    density = model.pdf(u)
    draws, mass = draws_and_mass(model, {0: 0.02, 1: 0.7, 2: (0.1, 0.5), 3: (0.2, 0.9)})
    assert (draws[:, :2] == [0.02, 0.7]).all()
    assert_allclose(draws.mean(axis=0), np.average(u, 0, density), atol=0.005)
    assert mass == pytest.approx(np.log(density.mean() * 0.4 * 0.7), abs=0.025)


@pytest.mark.parametrize(
    "model",
    [
        *map(truth, ["asym-laplace", "student-t"]),
        sk.MultivariateCopula.from_params("student-t", corr=np.eye(3), nu=1),
        sk.MultivariateCopula.from_params(corr=np.eye(3), delta_l=0.999, delta_u=0.01),
    ],
)
@pytest.mark.parametrize("score", [1e-9, 0.4, 0.999])
def test_one_score_gives_the_pairs_conditional_law(model, score):
    u = model.sample(10_000, 0, conditioning={0: score})
    assert stats.kstest(model.pair(0, 2).hfunc1(u[:, [0, 2]]), "uniform").pvalue > 1e-4


def test_gaussian_points_give_the_closed_form():
    corr = (model := truth("gaussian", 5)).corr_.to_numpy()
    z = special.ndtri(model.sample(100_000, 0, conditioning={"a0": 0.01, "a1": 0.8}))
    slopes = np.linalg.solve(corr[:2, :2], corr[:2, 2:])
    assert_allclose(z[:, 2:].mean(axis=0), z[0, :2] @ slopes, atol=0.015)
    assert_allclose(
        np.cov(z[:, 2:].T), corr[2:, 2:] - corr[2:, :2] @ slopes, atol=0.015
    )


@each_family
@pytest.mark.parametrize("width", [1e-5, 1e-14])
def test_narrow_ranges_that_disagree_are_like_points(family, width):
    model, points = truth(family, 6), {0: 0.001, 1: 0.999, 2: 0.002, 3: 0.5}
    ranges = {k: (value, value + width) for k, value in points.items()}
    (u, mass), (exact, density) = (
        draws_and_mass(model, c, 5000) for c in (ranges, points)
    )
    assert ((u[:, :4] >= exact[:, :4]) & (u[:, :4] <= exact[:, :4] + width)).all()
    assert_same_law(u[:, 4:], exact[:, 4:])
    assert mass == pytest.approx(density + 4 * np.log(width), abs=0.06)


@each_family
def test_many_assets_can_crash_together(family):
    model = truth(family, 40)
    u = model.sample(500, 0, conditioning=dict.fromkeys(range(25), (0, 0.001)))
    assert u[:, :25].max() <= 0.001
    assert np.median(u[:, 25:]) < 0.05


def test_every_column_may_be_known():
    model, point = truth("asym-laplace"), [0.1, 0.2, 0.3, 0.4]
    u, mass = draws_and_mass(model, dict(enumerate(point)), 3)
    assert u.tolist() == [point] * 3
    assert mass == pytest.approx(model.score([point]))


@each_family
def test_near_duplicates_may_be_far_apart(family):
    corr = [[1, 0.998, 0.3], [0.998, 1, 0.3], [0.3, 0.3, 1]]
    model = sk.MultivariateCopula.from_params(family, corr=corr, **SHAPES[family])
    u, mass = draws_and_mass(model, {0: (0, 0.05), 1: (0.95, 1)}, 1000)
    assert u[:, 0].max() <= 0.05 < 0.95 <= u[:, 1].min()
    if family != "gaussian":  # whose chance is below the smallest float
        corner = model.pair(0, 1).joint_exceedance(0.05, tail="lower-upper")
        assert mass == pytest.approx(np.log(corner), abs=0.02)
