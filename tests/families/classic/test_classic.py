"""The classical families keep their digits in every corner, at any parameters."""

import itertools

import mpmath
import numpy as np
import pandas as pd
import pytest
import pyvinecopulib as pv
from arch.data import nasdaq, sp500
from numpy.testing import assert_allclose

import skcopula as sk
from skcopula.families.classic import FAMILIES
from tests.families.classic import twin
from tests.models import CLASSIC, each, ranks

LEVELS = [1e-60, 1e-11, 1e-3, 0.3, 0.75, 1 - 1e-5, 1 - 2.0**-53]
GRID = np.array([*itertools.product(LEVELS, repeat=2)])
# Multiples of 2 ** -53, whose distance from 1 is a float too.
MIRRORED = 1 - (1 - GRID[GRID.min(axis=1) > 1e-16])
ROTATED = pytest.mark.parametrize(
    ("family", "rotation"),
    [(f, r) for f in FAMILIES for r in (0, 90, 180, 270) if f != "frank" or r == 0],
)


def box(family):
    """Every vertex of the box, points just inside two, and some of the interior."""
    lower, upper = np.array([p[1:3] for p in FAMILIES[family].parameters], float).T
    shares = [[1e-9], [1 - 1e-9], *np.random.default_rng(0).random((2, len(lower)))]
    return np.array(
        [
            *itertools.product(*zip(lower, upper, strict=True)),
            *(lower + (upper - lower) * share for share in shares),
            *FAMILIES[family].starts[:2],
            *([[0], [1e-12], [-1e-7]] if family == "frank" else []),
        ]
    )


def law_of(family, rotation, theta):
    return sk.ClassicCopula(family, rotation).as_family().law(np.asarray(theta, float))


def logarithms(law, u):
    return np.column_stack([law.log_cdf(u), law.log_hfunc(u), law.log_pdf(u)])


@pytest.mark.slow
@ROTATED
def test_the_whole_box_agrees_with_the_textbook_cdf(family, rotation):
    rng = np.random.default_rng(rotation)
    for theta in box(family):
        law = law_of(family, rotation, theta)
        found = logarithms(law, GRID)
        assert np.isfinite(found).all()
        # The twin's cost grows with its digits, so it takes a few points each time.
        for row in rng.choice(np.flatnonzero(found.min(axis=1) > -2000), 8, False):
            log_cdf, log_h, log_pdf = found[row]
            log_rest = np.log(max(-np.expm1(log_h), 1e-300))
            least = min(*found[row], log_rest)
            expected = twin.logarithms(family, rotation, theta, GRID[row], least)
            expected[2] = max(expected[2], np.log(1e-300))
            assert_allclose(
                [log_cdf, log_h, log_rest, log_pdf],
                expected,
                rtol=0,
                atol=1e-10,
                err_msg=f"theta={theta}, u={GRID[row]}",
            )


@pytest.mark.slow
@ROTATED
def test_the_inverse_is_within_ten_digits_of_the_quantile(family, rotation):
    for theta in box(family):
        law = law_of(family, rotation, theta)
        quantiles = law.hinv(GRID)
        assert ((quantiles > 0) & (quantiles <= 1)).all()
        for sign in (-1, 1):
            moved = quantiles * (1 + sign * 1e-10)
            u = GRID[moved < 1]
            log_h = law.log_hfunc(np.c_[u[:, 0], moved[moved < 1]])
            assert (sign * (log_h - np.log(u[:, 1])) > 0).all(), theta


@pytest.mark.slow
@ROTATED
def test_each_point_may_have_its_own_parameters(family, rotation):
    thetas = box(family)
    which = np.arange(200 * len(GRID)) % len(thetas)
    u = np.tile(GRID, (200, 1))
    together = law_of(family, rotation, thetas[which])
    found = np.c_[logarithms(together.swapped(), u), np.log(together.hinv(u))]
    taus = law_of(family, rotation, thetas).kendall_taus()
    for k, theta in enumerate(thetas):
        law, rows = law_of(family, rotation, theta), np.flatnonzero(which == k)[-50:]
        alone = np.c_[logarithms(law.swapped(), u[rows]), np.log(law.hinv(u[rows]))]
        assert_allclose(found[rows], alone, rtol=1e-13, atol=1e-10)
        assert taus[k] == pytest.approx(law.kendall_tau(), abs=1e-14)
    assert logarithms(law, u[:0]).size == law.hinv(u[:0]).size == 0


@ROTATED
@pytest.mark.parametrize("axis", [0, 1])
def test_a_flip_mirrors_one_column_and_has_that_corners_limits(family, rotation, axis):
    theta = {"tawn": [0.4, 1, 2], "bb8": [2, 1]}.get(family, FAMILIES[family].starts[0])
    law = law_of(family, rotation, theta)
    flipped, u = law.flipped(axis), MIRRORED.copy()
    u[:, axis] = 1 - u[:, axis]
    assert_allclose(flipped.log_pdf(u), law.log_pdf(MIRRORED), rtol=0, atol=1e-11)
    assert flipped.kendall_tau() == pytest.approx(-law.kendall_tau(), abs=1e-14)
    near, far = flipped.log_cdf(np.array([[1e-40, 1e-40], [1e-60, 1e-60]]))
    chi, eta = flipped.tail(True)
    assert np.exp(far) / 1e-60 == pytest.approx(chi, abs=1e-6)
    assert np.log(1e20) / (near - far) == pytest.approx(eta, abs=0.005)


@pytest.mark.slow
@pytest.mark.parametrize("family", [name for name in FAMILIES if name != "tawn"])
def test_kendalls_tau_is_the_integral_of_the_generator(family):
    def generator(t, a, b=1):
        log, joe = mpmath.log, 1 - (1 - t) ** a if a > 0 else None
        if family == "frank":
            return -log(mpmath.expm1(-a * t) / mpmath.expm1(-a) if a else t)
        if family in ("clayton", "bb1"):
            return (t**-a - 1 if a else -log(t)) ** b
        if family == "bb8":
            return -log((1 - (1 - b * t) ** a) / (1 - (1 - b) ** a))
        if family == "gumbel":
            return (-log(t)) ** a
        return joe**-b - 1 if family == "bb7" else (-log(joe)) ** b

    def ratio(t, theta):
        with mpmath.workdps(70 - int(abs(theta[0]) * mpmath.log10(1 - t))):
            p, step = [mpmath.mpf(x) for x in theta], t * (1 - t) / 10**20
            here = generator(t, *p)
            return here * step / (generator(t + step, *p) - here)

    for theta in box(family):
        area = mpmath.quad(lambda t, p=theta: ratio(t, p), [1e-9, 0.2, 1 - 1e-9])
        tau = law_of(family, 0, theta).kendall_tau()
        assert tau == pytest.approx(float(1 + 4 * area), abs=1e-12), theta


@pytest.mark.slow
def test_tawns_tau_is_the_integral_of_pickands_function():
    for psi1, psi2, theta in box("tawn").tolist():

        def pickands(t, a=psi1, b=psi2, power=theta):
            x, y = a * t, b * (1 - t)
            return 1 - x - y + (x**power + y**power) ** (1 / mpmath.mpf(power))

        def by_parts(t, A=pickands):
            slope = mpmath.diff(A, t) / A(t)
            return slope * (t * (1 - t) * slope - (1 - 2 * t))

        ridge = psi2 / (psi1 + psi2) if psi1 * psi2 else 0.5
        expected = float(mpmath.quad(by_parts, [1e-15, ridge, 1 - 1e-15]))
        tau = law_of("tawn", 0, [psi1, psi2, theta]).kendall_tau()
        assert tau == pytest.approx(expected, abs=1e-12)


@each(CLASSIC)
def test_the_conventions_are_pyvinecopulibs_in_every_rotation(model):
    u = np.asfortranarray(np.random.default_rng(0).random((20, 2)))
    for rotation in [0] if model.family == "frank" else [0, 90, 180, 270]:
        ours = sk.ClassicCopula.from_params(model.family, rotation, **model.params_)
        peer = pv.Bicop(
            family=getattr(pv.BicopFamily, model.family),
            rotation=rotation,
            parameters=model.params_.to_numpy()[:, None].copy(),
        )
        for name in ("pdf", "cdf", "hfunc1", "hfunc2", "hinv1", "hinv2"):
            assert_allclose(getattr(ours, name)(u), getattr(peer, name)(u), atol=1e-8)
        assert ours.kendall_tau() == pytest.approx(peer.tau, abs=1e-6)


def test_bb7_keeps_its_chi_at_the_largest_theta():
    model = sk.ClassicCopula.from_params("bb7", 180, theta=6, delta=1)
    assert model.chi(0.001) == pytest.approx(0.8775, abs=5e-5)


@pytest.mark.slow
def test_bb7_has_its_standard_errors_on_the_stock_indices():
    prices = pd.DataFrame({"SP": sp500.load()["Adj Close"]})
    prices["NQ"] = nasdaq.load()["Adj Close"]
    residuals = sk.ArmaGarchFilter().fit_transform(sk.log_returns(prices))
    scores = sk.PseudoObservations().fit_transform(residuals)
    errors = np.sqrt(np.diag(sk.ClassicCopula("bb7", 180).fit(scores).cov_params()))
    assert_allclose(errors, [0.106, 0.117], atol=5e-4)
    assert sk.ClassicCopula("bb7", 180, fixed={"theta": 5}).fit(scores).converged_


@pytest.mark.parametrize("rotation", [0, 90, 180, 270])
def test_bb7_converges_at_a_theta_of_five(rotation):
    truth = sk.ClassicCopula.from_params("bb7", rotation, theta=5, delta=1)
    for seed in range(3):
        model = sk.ClassicCopula("bb7", rotation).fit(ranks(truth, 3000, seed))
        assert model.converged_
        assert model.params_["theta"] == pytest.approx(5, abs=0.4)


def test_bb1_at_a_theta_of_zero_is_gumbels_copula():
    model = sk.ClassicCopula.from_params("bb1", theta=0, delta=2)
    gumbel = sk.ClassicCopula.from_params("gumbel", theta=2)
    assert model.chi(0.05) == pytest.approx(0.289, abs=5e-4)
    assert_allclose(model.score_samples(GRID), gumbel.score_samples(GRID), atol=1e-10)
    assert (model.chi(), model.eta()) == (gumbel.chi(), gumbel.eta())
