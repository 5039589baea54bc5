"""A level above 1/2 with no tail named gives the lower tail's figure, and a warning."""

import inspect
import warnings
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import skcopula as sk
from tests.surface import public_callables

GUMBEL = sk.ClassicCopula.from_params("gumbel", theta=2)
U = GUMBEL.sample(150, random_state=0)
TWO = sk.MultivariateCopula.from_params("gaussian", corr=[[1, 0.5], [0.5, 1]])


def pool():
    members = {"gaussian": sk.GaussianCopula(), "frank": sk.ClassicCopula("frank")}
    return sk.PooledCopula(members).fit(U)


def moving():
    return sk.DynamicCopula(sk.GaussianCopula(), fixed={"gain": 0.05, "memory": 0.9})


MAKERS = {
    "chi": lambda: GUMBEL.chi,
    "joint_exceedance": lambda: GUMBEL.joint_exceedance,
    "conditional_exceedance": lambda: GUMBEL.conditional_exceedance,
    "empirical_chi": lambda: partial(sk.empirical_chi, U),
    "empirical_chi in a window": lambda: partial(sk.empirical_chi, U, window=50),
    "empirical_eta": lambda: partial(sk.empirical_eta, U),
    "local": lambda: sk.LocalCopula(sk.GaussianCopula()).fit(U).chi,
    "dynamic": lambda: moving().fit(U).chi,
    "multivariate": lambda: TWO.chi,
    "multivariate joint_exceedance": lambda: TWO.joint_exceedance,
    "vine": lambda: sk.VineCopula("gaussian").fit(U).chi,
    "moving vine": lambda: sk.VineCopula([moving()]).fit(U).chi,
    "pool": lambda: pool().chi,
    "mixture": lambda: pool().forecast().chi,
}


@pytest.mark.parametrize("name", MAKERS)
def test_a_high_level_warns_once_unless_a_tail_is_named(name):
    figure = MAKERS[name]()
    with pytest.warns(sk.DataWarning, match='No tail was named.*tail="upper"') as seen:
        unnamed = figure(0.95)
    assert [warning.filename for warning in seen] == [__file__]
    with warnings.catch_warnings(action="error"):
        assert_array_equal(unnamed, figure(0.95, tail="lower"))
        figure(0.5)
        figure(0.3, tail="upper")


def test_the_figure_is_still_the_lower_tails():
    # On its diagonal, Gumbel's copula is t ** (2 ** (1 / theta)).
    with pytest.warns(sk.DataWarning, match="No tail was named"):
        assert GUMBEL.chi(0.95) == pytest.approx(0.95 ** (np.sqrt(2) - 1))


def test_any_one_of_the_levels_warns():
    with pytest.warns(sk.DataWarning, match="No tail was named"):
        GUMBEL.chi([0.05, 0.95])
    with pytest.warns(sk.DataWarning, match="No tail was named"):
        GUMBEL.conditional_exceedance(0.05, 0.95)
    with pytest.warns(sk.DataWarning, match="No tail was named"):
        pool().forecast().joint_exceedance(0.05, 0.95)


def test_every_lower_default_beside_a_level_can_be_told_from_a_named_tail():
    defaults = {}
    for name, item in public_callables():
        arguments = inspect.signature(item).parameters
        if "tail" in arguments and arguments.keys() & {"t", "t1"}:
            defaults[name] = arguments["tail"].default
    lower = {name: tail for name, tail in defaults.items() if tail is not None}
    assert len(lower) > 30
    for name, tail in lower.items():
        assert (tail, str(tail), repr(tail)) == ("lower", "lower", "'lower'"), name
        with pytest.warns(sk.DataWarning, match="No tail was named"):
            GUMBEL.chi(0.95, tail=tail)
