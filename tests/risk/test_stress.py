"""A stress of any size moves the other assets as far as it should, and no further."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import skcopula as sk
from tests.models import panel

MEMBERS, _ = panel(1000, 12)
FUND = np.log1p(np.expm1(MEMBERS).mean(axis=1))
BOOK = np.r_[np.full(12, 1 / 12), 0]


@pytest.fixture(scope="module")
def risk():
    copula = sk.MultivariateCopula("student-t")
    model = sk.RiskForecaster(copula, returns="simple", random_state=0)
    return model.fit(np.expm1(MEMBERS.assign(fund=FUND)).rename(columns=str))


@pytest.mark.parametrize("move", [-0.5, -0.1, -0.03, -0.01, 0.02, 0.1])
def test_a_funds_move_is_that_of_its_members(risk, move):
    draws = risk.sample(2000, {"fund": move})
    assert_allclose(draws[:, -1], move)
    assert (draws @ BOOK).mean() == pytest.approx(move, rel=0.1)
    assert (draws @ BOOK).std() < 0.003 + 0.1 * abs(move)


def test_one_stocks_collapse_stays_its_own(risk):
    others = [risk.sample(4000, {"0": -x})[:, 1:12] for x in (0.02, 0.1, 0.3, 0.9)]
    means = np.mean(others, axis=(1, 2))
    assert (np.diff(means) < 0.001).all()
    assert -0.08 < means[-1] < 0
    assert others[-1].std() < 0.1


def test_many_stocks_that_fall_together_are_a_crash(risk):
    draws = risk.sample(2000, dict.fromkeys("01234", -0.15))
    assert draws[:, 5:12].mean() == pytest.approx(-0.15, rel=0.3)


def test_a_remote_range_and_a_value_for_each_draw_hold_too(risk):
    beyond = risk.sample(2000, {"fund": (None, -0.1)})
    assert beyond[:, -1].max() <= -0.1
    assert np.median(beyond @ BOOK / beyond[:, -1]) == pytest.approx(1, abs=0.15)
    each = np.linspace(-0.2, 0.0, 500)
    assert np.polyfit(each, risk.sample(500, {"fund": each}) @ BOOK, 1)[0] == (
        pytest.approx(1, abs=0.1)
    )


def test_a_crash_raises_the_volatility_of_the_next_day(risk):
    calm = risk.simulate(2, 2000)[:, 1] @ BOOK
    after = risk.simulate(2, 2000, conditioning={"fund": -0.1})[:, 1] @ BOOK
    assert after.std() > 1.2 * calm.std()


def test_a_fund_against_its_members_is_no_profit_under_any_stress(risk):
    for move in -0.05, -0.3:
        flat = risk.sample(2000, {"fund": move}) @ (BOOK - np.eye(13)[12])
        assert abs(flat.mean()) < 0.03 * abs(move)


@pytest.mark.parametrize("chance", [0.05, 0.005])
def test_a_range_has_the_tail_of_the_unstressed_draws(risk, chance):
    free = risk.sample(100_000)
    limit = np.quantile(free[:, -1], chance)
    wanted = free[free[:, -1] <= limit]
    draws = risk.sample(4000, {"fund": (None, limit)})
    assert draws[:, -1].mean() == pytest.approx(wanted[:, -1].mean(), rel=0.05)
    assert (draws @ BOOK).mean() == pytest.approx((wanted @ BOOK).mean(), rel=0.15)


def test_a_stress_in_percent_is_pointed_out(risk):
    with pytest.warns(sk.DataWarning, match="Is it in percent"):
        risk.sample(1, {"fund": 10})


def test_the_shape_that_two_freak_days_suggest_is_drawn_toward_the_usual():
    returns = MEMBERS.iloc[:, :3].copy()
    returns.iloc[[300, 700], 0] = -12 * returns.iloc[:, 0].std()
    risk = sk.RiskForecaster(sk.MultivariateCopula("gaussian")).fit(returns)
    free = sk.CopulaGarch(sk.MultivariateCopula("gaussian")).fit(returns)
    shapes = risk.tails_["shape"].iloc[0], free.tails_["shape"].iloc[0]
    assert 0.1 < shapes[0] < shapes[1]
