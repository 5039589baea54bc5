"""A vine's trees are pyvinecopulib's, need none of it, and take weights as counts."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import pyvinecopulib as pv
from numpy.testing import assert_array_equal

import skcopula as sk
from tests.multivariate.vine.test_vine import edges_of

pytestmark = pytest.mark.filterwarnings("ignore::skcopula.DataWarning")


def scores(n_rows, n_columns, seed):
    rng = np.random.default_rng(seed)
    mixed = rng.normal(size=(n_rows, n_columns)) @ rng.normal(size=(n_columns,) * 2)
    return sk.PseudoObservations().fit_transform(mixed)


def pairs_of(edges):
    return {(frozenset(edge[:2]), edge.given) for edge in edges}


def assert_the_peers_trees(u, weights, n_trees):
    vine = sk.VineCopula("gaussian", max_trees=n_trees).fit(u, sample_weight=weights)
    controls = pv.FitControlsVinecop(
        [pv.BicopFamily.indep, pv.BicopFamily.gaussian],
        trunc_lvl=n_trees,
        selection_criterion="aic",
        weights=weights,
    )
    # Our search starts from the last column, and the peer's from the first.
    peer = pv.Vinecop.from_data(u[:, ::-1], controls=controls)
    last = u.shape[1] - 1
    theirs = {
        (frozenset(last - k for k in pair), frozenset(last - k for k in given))
        for pair, given in pairs_of(edges_of(peer.structure))
    }
    assert pairs_of(link.edge for link in vine._fitted_edges) == theirs


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_every_tree_is_the_peers(seed):
    u = scores(400, 6, seed)
    weights = np.random.default_rng(seed).exponential(size=400)
    assert_the_peers_trees(u, np.ones(400), 5)
    assert_the_peers_trees(u, weights / weights.mean(), 5)


@pytest.mark.slow
def test_tied_taus_give_the_peers_tree():
    # Twelve rows have 34 values of absolute tau, for these 66 pairs of columns.
    for seed in range(15):
        assert_the_peers_trees(scores(12, 12, seed), np.ones(12), 1)


@pytest.mark.parametrize("n_rows", [4, 6, 10, 11, 60])
@pytest.mark.slow
def test_whole_weights_give_exactly_the_vine_of_repeated_rows(n_rows):
    u = scores(n_rows, 5, n_rows)
    counts = np.random.default_rng(0).integers(3, 9, n_rows)
    counts[1] = 0
    families = ["gaussian", "clayton"]
    weighted = sk.VineCopula(families).fit(u, sample_weight=counts)
    repeated = sk.VineCopula(families).fit(u.repeat(counts, axis=0))
    pd.testing.assert_frame_equal(
        weighted.results_, repeated.results_, check_exact=True
    )
    assert weighted.bic_ == repeated.bic_
    assert_array_equal(weighted.sample(20, 0), repeated.sample(20, 0))


@pytest.mark.slow
def test_a_vine_needs_no_pyvinecopulib(tmp_path):
    program = """
import importlib, pkgutil, sys
sys.modules["pyvinecopulib"] = None
import skcopula as sk
for module in pkgutil.walk_packages(sk.__path__, "skcopula."):
    if not module.name.endswith("__main__"):
        importlib.import_module(module.name)
corr = [[1, 0.2, 0.7], [0.2, 1, 0.6], [0.7, 0.6, 1]]
u = sk.MultivariateCopula.from_params("gaussian", corr=corr).sample(300, 0)
sk.save(sk.VineCopula(["gaussian", "clayton"]).fit(u), sys.argv[1])
assert list(sk.load(sys.argv[1]).results_["given"]) == [(), (), (2,)]
"""
    subprocess.run([sys.executable, "-c", program, tmp_path / "vine.json"], check=True)
