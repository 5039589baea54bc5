"""Static vines, against pyvinecopulib's own and the Gaussian's closed forms."""

import json
import pickle
import re

import numpy as np
import pandas as pd
import pytest
import pyvinecopulib as pv
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special, stats
from sklearn.exceptions import FitFailedWarning, NotFittedError

import skcopula as sk
from skcopula.core.conditions import read_conditions
from skcopula.multivariate.vine._base import _static_vine
from skcopula.multivariate.vine._structure import Edge
from tests.models import LAPLACE, ranks

NAMES = list("abcde")
PAIRS = [
    ("tawn", 0, {"psi1": 0.4, "psi2": 0.95, "theta": 3.0}),
    ("clayton", 90, {"theta": 2.0}),
    ("tawn", 270, {"psi1": 0.9, "psi2": 0.5, "theta": 2.5}),
    ("gumbel", 180, {"theta": 2.2}),
    ("tawn", 90, {"psi1": 0.3, "psi2": 0.9, "theta": 2.0}),
    ("joe", 270, {"theta": 1.5}),
    ("tawn", 180, {"psi1": 0.95, "psi2": 0.4, "theta": 1.8}),
    ("clayton", 270, {"theta": 0.5}),
    ("frank", 0, {"theta": 1.5}),
    ("gumbel", 90, {"theta": 1.2}),
]


def edges_of(structure):
    for tree in range(structure.trunc_lvl):
        for place in range(structure.dim - 1 - tree):
            *given, second = (
                structure.struct_array(t, place) - 1 for t in range(tree + 1)
            )
            yield Edge(structure.order[place] - 1, second, frozenset(given))


def given_vine(edges, models):
    size = max(max(edge[:2]) for edge in edges) + 1
    return _static_vine(sk.VineCopula, edges, range(size), None, models)


def twins(seed, n_trees=4):
    """The same vine of lopsided pairs on random trees, as ours and as the peer's."""
    structure = pv.RVineStructure.sample(5, seeds=[seed])
    structure.truncate(n_trees)
    edges, trees = list(edges_of(structure)), [[] for _ in range(n_trees)]
    for edge, (family, rotation, params) in zip(edges, PAIRS, strict=False):
        values = np.array([[*params.values()]]).T
        pair = pv.Bicop(getattr(pv.BicopFamily, family), rotation, values)
        trees[len(edge.given)].append(pair)
    ours = [sk.ClassicCopula.from_params(f, r, **p) for f, r, p in PAIRS[: len(edges)]]
    return given_vine(edges, ours), pv.Vinecop.from_structure(
        structure=structure, pair_copulas=trees
    )


@pytest.fixture(scope="module")
def gaussian():
    """A vine along the path 0-1-2-3 that is a Gaussian copula, and its matrix."""
    corr = np.array(
        [
            [1, 0.7, 0.3, 0.5],
            [0.7, 1, 0.6, 0.4],
            [0.3, 0.6, 1, -0.2],
            [0.5, 0.4, -0.2, 1],
        ]
    )
    edges, models = [], []
    for gap in (1, 2, 3):
        for i in range(4 - gap):
            inverse = np.linalg.inv(corr[i : i + gap + 1, i : i + gap + 1])
            rho = -inverse[0, -1] / np.sqrt(inverse[0, 0] * inverse[-1, -1])
            edges.append(Edge(i, i + gap, frozenset(range(i + 1, i + gap))))
            models.append(sk.GaussianCopula.from_params(rho=rho))
    return given_vine(edges, models), corr


@pytest.fixture(scope="module")
def data():
    return pd.DataFrame(twins(1, 2)[0].sample(500, 0), columns=NAMES)


@pytest.fixture(scope="module")
def fitted(data):
    return sk.VineCopula(["clayton", "tawn"], max_trees=2).fit(data)


def assert_same_law(u, v):
    """Compare each column, and the chance of a lopsided corner for each pair."""
    for a, b in zip(u.T, v.T, strict=True):
        assert stats.ks_2samp(a, b).pvalue > 1e-4
    first, second = ((x < 0.3).T.astype(float) @ (x < 0.6) / len(x) for x in (u, v))
    assert np.abs(first - second).max() < 2 * np.sqrt(1 / len(u) + 1 / len(v))


@pytest.mark.parametrize(("seed", "n_trees"), [(1, 4), (2, 4), (3, 2), (4, 1)])
@pytest.mark.slow
def test_lopsided_edges_give_the_peers_density_and_draws(seed, n_trees):
    ours, peer = twins(seed, n_trees)
    u = ours.sample(10_000, seed)
    assert_allclose(ours.score_samples(u[:300]), np.log(peer.pdf(u[:300])), atol=1e-6)
    chances = peer.rosenblatt(u)
    assert_same_law(chances, np.random.default_rng(0).random(u.shape))


@pytest.mark.slow
def test_a_fit_is_the_peers_vine_of_the_same_pairs(data, fitted):
    controls = pv.FitControlsVinecop(
        [pv.BicopFamily.indep, pv.BicopFamily.clayton, pv.BicopFamily.tawn],
        trunc_lvl=2,
        selection_criterion="aic",
        preselect_families=False,
    )
    peer = pv.Vinecop.from_data(data.to_numpy(), controls=controls)
    theirs = {(frozenset(e[:2]), e.given) for e in edges_of(peer.structure)}
    assert {
        (frozenset(k.edge[:2]), k.edge.given) for k in fitted._fitted_edges
    } == theirs
    assert fitted.aic_ < peer.aic() + 0.1
    assert fitted.loglik_ == pytest.approx(fitted.score_samples(data).sum(), abs=1e-6)
    assert fitted.loglik_ > twins(1, 2)[0].score_samples(data).sum() - 15


@pytest.mark.slow
def test_the_table_has_a_row_for_each_edge(data, fitted):
    table = fitted.results_
    assert list(table["tree"]) == [1] * 4 + [2] * 3
    assert list(table["given"].map(len)) == [0] * 4 + [1] * 3
    assert table["aic"].sum() == pytest.approx(fitted.aic_)
    for (_, row), model in zip(table[:4].iterrows(), fitted.estimators_, strict=False):
        pair = data[[row["first"], row["second"]]]
        assert model.loglik(pair) == pytest.approx(row["loglik"])
        assert row["theta"] == model.params_["theta"]
        assert row["chi_upper"] == model.chi(tail="upper")
        assert (row["class_lower"] == "dependent") == (model.chi() > 0)
    assert "Clayton-" in str(fitted.summary())


@pytest.mark.slow
def test_permuting_the_columns_permutes_the_result(data, fitted):
    order = list("daebc")
    other = sk.VineCopula(["clayton", "tawn"], max_trees=2).fit(data[order])
    assert_allclose(
        other.score_samples(data[order]), fitted.score_samples(data), atol=0.01
    )
    draws = pd.DataFrame(other.sample(50, 0), columns=order)
    assert_allclose(draws[NAMES], fitted.sample(50, 0), atol=0.005)


def test_two_columns_are_the_chosen_pair():
    u = ranks(LAPLACE, 800)
    vine, pair = sk.VineCopula().fit(u), sk.AsymLaplaceCopula().fit(u)
    assert (vine.aic_, vine.bic_) == (pair.aic_, pair.bic_)
    assert_allclose(vine.pdf(u), pair.pdf(u))
    assert vine.chi().loc[0, 1] == pair.chi()


@pytest.mark.slow
def test_weights_are_counts(data):
    counts = np.random.default_rng(0).integers(0, 4, 200)
    u, vine = data.to_numpy()[:200], sk.VineCopula(["gumbel", "gaussian"])
    repeated = vine.fit(u.repeat(counts, axis=0)).results_, vine.bic_
    pd.testing.assert_frame_equal(vine.fit(u, None, counts).results_, repeated[0])
    assert vine.bic_ == pytest.approx(repeated[1])


def test_independence_stands_where_nothing_beats_it():
    grid = (np.indices((6, 6, 6)).reshape(3, -1).T + 0.5) / 6
    with pytest.warns(sk.DataWarning, match=r"At \(.*heavy ties"):
        vine = sk.VineCopula("frank").fit(grid)
    assert set(vine.results_["model"]) == {"Independence"}
    assert vine.aic_ == vine.score(grid) == 0
    assert_allclose(vine.chi(0.1), np.where(np.eye(3), 1, 0.1), atol=0.005)
    assert (vine.sample(3, 0, conditioning={0: 0.1, 1: (0.2, 0.3)})[:, 0] == 0.1).all()
    assert "Independence" in str(vine.summary())


@pytest.mark.slow
def test_workers_change_nothing(data):
    from joblib import parallel_config

    with parallel_config("threading"):
        one, two = (sk.VineCopula("frank", n_jobs=n).fit(data) for n in (1, 2))
    pd.testing.assert_frame_equal(one.results_, two.results_)


def test_a_gaussian_vine_has_the_matrix_and_density_of_its_copula(gaussian):
    vine, corr = gaussian
    assert_allclose(vine.next_state().correlation(), corr, atol=1e-8)
    z = np.array([[0.3, -1, 2, 0.1], [-2, 2.5, 0, 0], [2, -2.5, 0, 0]])
    exact = stats.multivariate_normal(cov=corr).logpdf(z) - stats.norm.logpdf(z).sum(1)
    assert_allclose(vine.score_samples(special.ndtr(z)), exact, rtol=1e-5)


@pytest.mark.parametrize("known", [[0], [2], [1, 2], [1, 2, 3], [0, 3], [0, 1, 3]])
@pytest.mark.slow
def test_draws_given_scores_have_the_gaussian_closed_form(gaussian, known, recwarn):
    (vine, corr), z = gaussian, np.array([-1.2, -0.6, 0.2, -0.9])[known]
    conditions = read_conditions(
        dict(zip(known, special.ndtr(z), strict=True)), range(4), 1
    )
    u, log_mass = vine.sample_given(conditions, 20_000, np.random.default_rng(0))
    is_exact = np.ptp(known) < len(known)
    assert [("not exact" in str(w.message)) for w in recwarn] == [True] * (not is_exact)
    inner = corr[np.ix_(known, known)]
    slopes, draws = np.linalg.solve(inner, corr[known]).T, special.ndtri(u)
    assert_allclose(draws.mean(axis=0), slopes @ z, atol=0.025)
    assert_allclose(np.cov(draws.T), corr - slopes @ corr[known], atol=0.03)
    exact = stats.multivariate_normal(cov=inner).logpdf(z) - stats.norm.logpdf(z).sum()
    assert log_mass == pytest.approx(exact, abs=1e-9 if is_exact else 0.02)


@pytest.fixture(scope="module")
def many_draws():
    vine = twins(3, 2)[0]
    return vine, vine.sample(150_000, 1)


@pytest.mark.parametrize(
    "conditioning",
    [
        *({column: 0.15} for column in range(5)),
        {1: (0.9, 1)},
        {0: (0, 0.4), 2: (0.3, 0.8), 4: (0.1, 0.7)},
        {3: 0.6, 0: (0.2, 0.7)},
        {4: 0.3, 2: (0.2, 1), 1: (0, 0.8)},
    ],
    ids=str,
)
@pytest.mark.filterwarnings("error")
@pytest.mark.slow
def test_conditional_draws_agree_with_rejection(many_draws, conditioning):
    (vine, draws), conditions = many_draws, read_conditions(conditioning, range(5), 1)
    low, high = conditions.low, conditions.high
    u, log_mass = vine.sample_given(conditions, 4000, np.random.default_rng(0))
    assert ((low <= u) & (u <= high)).all()
    assert_array_equal(u, vine.sample(4000, 0, conditioning=conditioning))
    slack = 0.01 * conditions.points
    kept = draws[((low - slack <= draws) & (draws <= high + slack)).all(axis=1)]
    assert_same_law(u[:, ~conditions.points], kept[:, ~conditions.points])
    mass = len(kept) / len(draws) / 0.02 ** conditions.points.sum()
    assert log_mass == pytest.approx(np.log(mass), abs=4 / np.sqrt(len(kept)) + 0.04)


@pytest.mark.parametrize(
    ("tail", "t"), [("lower", 0.1), ("upper", 0.9), ("lower-upper", 0.1)]
)
@pytest.mark.slow
def test_chi_agrees_with_plain_draws(many_draws, tail, t):
    vine, draws = many_draws
    low, high = (draws < 0.1).astype(float), (draws > 0.9).astype(float)
    first, second = {"lower": (low, low), "upper": (high, high)}.get(tail, (low, high))
    shares = first.T @ second / first.sum(axis=0)[:, None]
    assert_allclose(vine.chi(t, tail=tail), shares, atol=0.015)


def test_chi_is_that_of_the_same_copula_of_many_columns(gaussian):
    vine, corr = gaussian
    same = sk.MultivariateCopula.from_params("gaussian", corr=corr)
    for tail, t in (("lower", 0.01), ("upper-lower", 0.7)):
        assert_allclose(vine.chi(t, tail=tail), same.chi(t, tail=tail), atol=0.005)


@pytest.mark.slow
def test_the_limits_are_those_of_elliptical_copulas(gaussian):
    assert_array_equal(gaussian[0].chi(), np.eye(4))
    # With these degrees of freedom the vine is a Student copula, every rho 1/2.
    edges = [
        Edge(0, 1, frozenset()),
        Edge(1, 2, frozenset()),
        Edge(0, 2, frozenset([1])),
    ]
    pair = sk.StudentTCopula.from_params(rho=0.5, nu=3)
    vine = given_vine(
        edges, [pair, pair, sk.StudentTCopula.from_params(rho=1 / 3, nu=4)]
    )
    for tail in ("lower", "upper"):
        assert vine.chi(tail=tail).loc[0, 2] == pytest.approx(pair.chi(), abs=0.01)


@pytest.mark.slow
def test_it_is_saved_and_pickled(data, fitted, tmp_path):
    sk.save(fitted, path := tmp_path / "vine.json")
    for copy in (sk.load(path), pickle.loads(pickle.dumps(fitted))):
        assert_array_equal(copy.score_samples(data), fitted.score_samples(data))
        assert_array_equal(copy.sample(5, 0), fitted.sample(5, 0))
        assert str(copy.summary()) == str(fitted.summary())
    text = path.read_text()
    pair = json.dumps(list(fitted._fitted_edges[0].edge[:2]))[1:-1].replace(" ", r"\s*")
    path.write_text(re.sub(rf'("pair":\s*\[\s*){pair}', r"\g<1>0, 0", text, count=1))
    with pytest.raises(ValueError, match="do not form a vine"):
        sk.load(path)


@pytest.mark.slow
def test_the_bootstrap_keeps_the_edges(gaussian):
    u = gaussian[0].sample(400, 0)[:, :3]
    result = sk.bootstrap(sk.VineCopula("gaussian"), u, n_resamples=40, random_state=0)
    # The standard error of a correlation.
    spread = (1 - 0.7**2) / np.sqrt(400)
    assert result.draws["rho", "0, 1"].std() == pytest.approx(spread, rel=0.35)
    assert result.draws.notna().all(axis=None)
    assert not result.share_dependent.to_numpy().any()


@pytest.mark.slow
def test_it_is_ranked_and_pooled(data):
    vines = {name: sk.VineCopula(name, max_trees=1) for name in ("frank", "clayton")}
    pair = ranks(sk.ClassicCopula.from_params("clayton", 90, theta=2), 300)
    assert sk.ModelComparison(vines).fit(pair).results_.index[0] == "clayton"
    pool = sk.PooledCopula(vines).fit(data)
    assert pool.score(data) > min(m.score(data) for m in pool.estimators_.values())
    assert pool.chi(0.1).between(0, 1).all()


def test_a_candidate_that_fails_is_left_out(data):
    broken = sk.GaussianCopula(fixed={"nu": 3})
    with pytest.warns(FitFailedWarning, match="and 1 more: GaussianCopula is left out"):
        sk.VineCopula([broken, "frank"], max_trees=1).fit(data)
    with pytest.raises(ValueError, match="No candidate could be fitted"):
        sk.VineCopula([broken]).fit(data)


@pytest.mark.slow
def test_identical_columns_are_named(data):
    with pytest.warns(
        sk.DataWarning, match=r"At \(a, f\): The two columns are identical"
    ):
        vine = sk.VineCopula("gaussian").fit(data.assign(f=data["a"]))
    assert np.isfinite(vine.next_state().correlation()).all()


@pytest.mark.parametrize(
    ("settings", "error", "words"),
    [
        ({"max_trees": 0}, ValueError, "max_trees must be"),
        ({"estimators": [sk.LocalCopula()]}, TypeError, "cannot be an edge"),
        (
            {"estimators": [sk.GaussianCopula(sk.Censoring(0.1))]},
            ValueError,
            "censored",
        ),
    ],
)
def test_bad_settings_are_refused(data, settings, error, words):
    with pytest.raises(error, match=words):
        sk.VineCopula(**settings).fit(data)


@pytest.mark.slow
def test_bad_calls_are_refused(data, fitted):
    with pytest.raises(NotFittedError):
        sk.VineCopula().sample()
    with pytest.raises(ValueError, match="Column 1 of X is constant"):
        sk.VineCopula().fit(data.assign(b=0.5))
    with pytest.raises(ValueError, match="must have 5 columns"):
        fitted.score(data.to_numpy()[:, :4])
