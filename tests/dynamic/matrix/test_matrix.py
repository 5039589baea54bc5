"""A moving matrix, against a plain twin of its recursion."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import skcopula as sk
from tests.many import (
    SHAPES,
    each_family,
    elliptical_twin,
    laplace_t_twin,
    laplace_twin,
    scores,
    truth,
)

HELD = {"gain": 0.04, "memory": 0.97}


def moving(family, d=4, **constants):
    return sk.DynamicCopula.from_params(truth(family, d), **(HELD | constants))


def estimator(family, fixed=None):
    return sk.DynamicCopula(sk.MultivariateCopula(family), fixed=fixed)


def twin(family, target, u, gain, memory):
    """Yield each row's log density and matrix."""
    state, nu = target.copy(), SHAPES[family].get("nu")
    for row in u:
        scales = np.outer(*[np.sqrt(np.diag(state))] * 2)
        corr = state / scales
        if family == "asym-laplace":
            value, moment = laplace_twin(row, corr, *SHAPES[family].values())
        else:
            z = stats.t.ppf(row, nu) / stats.t.std(nu) if nu else special.ndtri(row)
            value, moment = elliptical_twin(row, corr, nu), np.outer(z, z)
        yield value, corr
        state = (1 - memory) * target + (memory - gain) * state + gain * scales * moment


@pytest.mark.parametrize("family", ["asym-laplace", "student-t", "gaussian"])
@pytest.mark.parametrize("d", [2, 19])
@pytest.mark.slow
def test_the_recursion_is_aiellis(family, d):
    u, target = (model := moving(family, d)).sample(15, 0), truth(family, d).corr_
    values, matrices = zip(*twin(family, target.to_numpy(), u, **HELD), strict=True)
    assert_allclose(model.score_samples(u), values, atol=2e-5)
    state = model.initial_state()
    assert_allclose(state.after_rows(u[:-1]).copula().corr_, matrices[-1], atol=1e-5)
    assert_allclose(state.correlations(u)[-1], state.after_rows(u[:-1]).correlation())


@pytest.mark.parametrize("d", [2, 5])
def test_laplace_t_moves_the_whole_and_leaves_t_the_rest(d):
    model = moving("laplace-t", d, gain=0.2)
    scale_l, scale_u, nu = SHAPES["laplace-t"].values()
    variance = scale_l**2 + scale_u**2 + stats.t.var(nu)
    share = 1 - stats.t.var(nu) / variance
    target = share + (1 - share) * truth("laplace-t", d).corr_.to_numpy()
    most = max(0.95, share * np.linalg.inv(target).sum())
    # Rows whose columns disagree leave too little in common for all of R's share.
    rows = np.random.default_rng(0).normal(0, 3, (8, d))
    rows[3:, :2] = [4, -4]
    rows[3:] += scale_u - scale_l - rows[3:].mean(axis=1, keepdims=True)
    state, u, values, rhos, shares = target, [], [], [], []
    for x in rows:
        scales = np.outer(*[np.sqrt(np.diag(state))] * 2)
        shares.append(min(share, most / np.linalg.inv(state / scales).sum()))
        corr = (state / scales - shares[-1]) / (1 - shares[-1])
        row, value = laplace_t_twin(x, corr, scale_l, scale_u, nu)
        u.append(row)
        values.append(value)
        rhos.append(corr[np.triu_indices(d, 1)].mean())
        z = (x + scale_l - scale_u) / np.sqrt(variance)
        state = 0.03 * target + 0.77 * state + 0.2 * scales * np.outer(z, z)
    assert min(shares) < max(shares) == pytest.approx(share)
    assert_allclose(model.score_samples(u), values, atol=1e-6)
    last = model.initial_state().after_rows(np.array(u[:-1])).copula()
    assert_allclose(last.corr_, corr, atol=1e-7)
    assert_allclose(
        model._dynamics.trajectory(np.array(u)).theta[:, 2], rhos, atol=1e-7
    )


@each_family
@pytest.mark.slow
def test_simulated_constants_come_back(family):
    true = moving(family, 6)
    model = estimator(family).fit(scores(true, 700))
    intervals = model.conf_int(0.001)
    assert true.params_.drop("rho").between(*intervals.drop("rho").T.to_numpy()).all()
    assert np.ptp(intervals.loc["gain"]) < 0.06
    assert model.converged_


@each_family
@pytest.mark.slow
def test_each_day_is_a_static_copula(family):
    U = scores(moving(family), 301)
    model = estimator(family, HELD).fit(U[:300])
    values = model.score_samples(U)
    for row in (0, 127, 128, 200, 300):
        day = model.at(U.index[row])
        assert day.score(U[row : row + 1]) == pytest.approx(values[row], abs=1e-6)
        assert row == 300 or np.allclose(day.params_, model.path_.iloc[row])
    assert model.forecast().corr_.equals(day.corr_)
    assert list(day.corr_) == list(U)
    assert model.loglik_ == pytest.approx(values[:300].sum())
    pair = day.pair("a0", "a1").from_params(**model.path_.iloc[-1])
    assert model.chi(0.05).iloc[-1] == pytest.approx(pair.chi(0.05))


@each_family
def test_a_later_row_changes_no_earlier_score(family):
    u = moving(family).sample(60, 0)
    changed = np.where(np.arange(60)[:, None] == 40, 1e-9, u)
    before, after = map(moving(family).score_samples, (u, changed))
    assert (before[:40] == after[:40]).all()
    assert (before[40:] != after[40:]).all()


@each_family
@pytest.mark.slow
def test_held_constants_keep_the_static_fit(family):
    U, weights = scores(moving(family), 200), np.arange(200) % 3
    static = sk.MultivariateCopula(family).fit(U, sample_weight=weights)
    still = estimator(family, {"gain": 0.0, "memory": 0.9}).fit(U, None, weights)
    assert_allclose(still.score_samples(U), static.score_samples(U), atol=1e-6)
    assert still.aic_ == pytest.approx(static.aic_)
    assert_allclose(
        still.conf_int().loc["rho"], static.conf_int().loc["rho"], atol=1e-3
    )


@each_family
@pytest.mark.parametrize("shock", ["corner", "corners", "opposite", "identical"])
def test_the_state_recovers_from_a_shock(family, shock):
    model = moving(family, 12, gain=0.03, memory=0.98)
    calm = truth(family, 12).sample(700, 0)
    rows = {
        "corner": np.full((1, 12), 1e-10),
        "corners": np.full((30, 12), 1e-10),
        "opposite": np.tile([1e-10, 1 - 1e-10], (30, 6)),
        "identical": np.tile(calm[:30, :1], 12),
    }[shock]
    values = model.score_samples(np.vstack([rows, calm]))
    assert np.isfinite(values).all()
    assert values[-100:].mean() > model.score_samples(calm)[-100:].mean() - 0.3
    day = model.initial_state().after_rows(rows).copula()
    assert day.score(calm[:1]) == pytest.approx(values[len(rows)], rel=1e-6)
    assert np.isfinite(day.chi(0.05)).all(axis=None)


def test_a_matrix_that_is_too_sure_does_not_run_away():
    u = truth("asym-laplace", 40).sample(300, 0)
    model = moving("asym-laplace", 40, gain=0.03, memory=0.999)
    assert model.score_samples(u)[-100:].mean() > -100
    assert model.initial_state().after_rows(u).copula().params_["rho"] < 0.6


@each_family
@pytest.mark.parametrize(("d", "n_steps"), [(3, 14), (20, 5)])
@pytest.mark.slow
def test_many_paths_move_as_each_would_alone(family, d, n_steps):
    first, rng = moving(family, d).initial_state(), np.random.default_rng(0)
    state, rows, values = first, [], []
    for _ in range(n_steps):
        rows.append(state.draw(6, rng))
        value, state = state.update_paths(rows[-1])
        values.append(value)
    alone = [first.update_rows(path)[0] for path in np.swapaxes(rows, 0, 1)]
    assert_allclose(
        np.transpose(values), alone, atol=0.15 if family == "asym-laplace" else 1e-8
    )


@each_family
def test_many_paths_draw_from_their_own_matrices(family):
    first = moving(family, gain=0.3).initial_state()
    rows = np.array([[0.01, 0.99, 0.01, 0.5], [0.01, 0.01, 0.99, 0.5]])
    many = np.tile(rows, (20_000, 1))
    u = (
        first.after_paths(many)
        .after_paths(many)
        .draw(len(many), np.random.default_rng(0))
    )
    for k in (0, 1):
        expected = first.after_rows(rows[[k, k]]).draw(20_000, np.random.default_rng(1))
        assert_allclose(np.corrcoef(u[k::2].T), np.corrcoef(expected.T), atol=0.04)
        assert stats.kstest(u[k::2, 1], "uniform").pvalue > 1e-3


@each_family
@pytest.mark.slow
def test_a_model_is_saved_and_summarised(family, tmp_path):
    U = scores(moving(family), 150)
    for model in (moving(family), estimator(family, {"memory": 0.95}).fit(U[:120])):
        sk.save(model, tmp_path / "model.json")
        for copy in (
            sk.load(tmp_path / "model.json"),
            pickle.loads(pickle.dumps(model)),
        ):
            assert (copy.score_samples(U) == model.score_samples(U)).all()
            assert copy.forecast().corr_.equals(model.forecast().corr_)
        assert "memory" in str(copy.summary())
    assert sk.load(tmp_path / "model.json").bic_ == model.bic_


@pytest.mark.slow
def test_the_bootstrap_gives_bands():
    U = scores(moving("student-t", 3), 200)
    result = sk.bootstrap(estimator("student-t"), U, n_resamples=4, random_state=0)
    assert result.n_failed == 0
    assert result.conf_int().loc["rho"].shape == (200, 2)


@pytest.mark.slow
def test_permuting_columns_changes_no_score():
    U = scores(moving("asym-laplace"), 200)
    first, second = (estimator("asym-laplace").fit(X) for X in (U, U.iloc[:, ::-1]))
    assert_allclose(first.path_, second.path_, atol=1e-4)


def test_mistakes_are_named():
    with pytest.raises(ValueError, match="cannot be the larger"):
        moving("gaussian", gain=0.5, memory=0.2)
    cauchy = sk.MultivariateCopula.from_params("student-t", corr=np.eye(3), nu=1)
    with pytest.raises(ValueError, match="above 2"):
        sk.DynamicCopula.from_params(cauchy, **HELD)
    model = estimator("student-t", HELD).fit(cauchy.sample(300, 0))
    assert model.at_bound_["nu"]


@pytest.mark.filterwarnings("ignore::skcopula.DataWarning")
@pytest.mark.slow
def test_the_default_pool_beats_the_best_rival_on_twenty_stocks(data_dir):
    ranks = pd.read_csv(data_dir / "league/stocks20.csv", index_col=0, parse_dates=True)
    U, n = ranks / (len(ranks) + 1), int(0.6 * len(ranks))
    assert sk.PooledCopula().fit(U[:n]).score(U[n:]) > 5.65
