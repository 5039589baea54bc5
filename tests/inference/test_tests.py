import numpy as np
import pytest
from scipy import stats

import skcopula as sk
from tests.models import CLASSIC, GAUSSIAN, LAPLACE, STUDENT, ranks


@pytest.mark.slow
def test_the_class_statistic_is_standard_normal_on_the_border():
    truth = sk.AsymLaplaceCopula.from_params(delta_l=0.5, delta_u=0.7, rho=0.3)
    z = [
        sk.tail_class_test(truth, ranks(truth, 500, seed)).statistic
        for seed in range(40)
    ]
    assert stats.kstest(z, "norm").pvalue > 0.01


@pytest.mark.slow
def test_the_class_test_sees_both_classes():
    truth = sk.AsymLaplaceCopula.from_params(delta_l=0.75, delta_u=0.2, rho=0.0)
    X = ranks(truth, 1500)
    assert sk.tail_class_test(truth, X, alternative="greater").pvalue < 0.001
    less, both = (
        sk.tail_class_test(truth, X, tail="upper", alternative=a)
        for a in ("less", "two-sided")
    )
    assert less.statistic < -2
    assert both.pvalue == pytest.approx(2 * less.pvalue)


@pytest.mark.parametrize(
    "model", [GAUSSIAN, sk.AsymLaplaceCopula(fixed={"delta_l": 0.7})]
)
def test_the_class_test_needs_a_free_delta(model):
    with pytest.raises(ValueError, match="no free delta_l"):
        sk.tail_class_test(model, ranks(LAPLACE, 100))


@pytest.mark.slow
def test_the_gof_statistic_is_cramer_von_mises():
    X = ranks(STUDENT, 80)
    empirical = (X[None] <= X[:, None]).all(axis=2).mean(axis=1)
    expected = ((empirical - sk.GaussianCopula().fit(X).cdf(X)) ** 2).sum()
    assert sk.gof_test(GAUSSIAN, X, n_resamples=1).statistic == pytest.approx(expected)


@pytest.mark.slow
def test_the_gof_pvalue_is_uniform_under_the_model_and_small_otherwise():
    pvalues = [
        sk.gof_test(
            GAUSSIAN, ranks(GAUSSIAN, 80, seed), n_resamples=9, random_state=seed
        ).pvalue
        for seed in range(50)
    ]
    assert np.mean(pvalues) == pytest.approx(0.55, abs=0.11)
    assert (
        sk.gof_test(
            GAUSSIAN, ranks(CLASSIC[0], 500), n_resamples=39, random_state=0
        ).pvalue
        == 0.025
    )


@pytest.mark.slow
def test_gof_rejects_the_gaussian_copula_on_btc_and_eth(btc_eth):
    assert sk.gof_test(GAUSSIAN, btc_eth, n_resamples=99, random_state=0).pvalue == 0.01


def test_vuongs_statistic_with_known_margins():
    X, models = LAPLACE.sample(500, 0), (sk.AsymLaplaceCopula(), sk.StudentTCopula())
    gap = np.subtract(*(model.fit(X).score_samples(X) for model in models))
    found = sk.vuong_test(*models, X, known_margins=True)
    assert found.statistic == pytest.approx(
        (gap.sum() - 1) / gap.std() / np.sqrt(500), rel=1e-4
    )
    assert sk.vuong_test(*models[::-1], X).statistic == pytest.approx(
        -sk.vuong_test(*models, X).statistic
    )


@pytest.mark.slow
def test_vuongs_statistic_is_standard_normal_on_ranks_when_two_models_tie():
    # A Gaussian copula is as far from a family as from its reflection.
    models = sk.ClassicCopula("clayton"), sk.ClassicCopula("clayton", 180)
    z = [
        sk.vuong_test(*models, ranks(GAUSSIAN, 500, seed)).statistic
        for seed in range(80)
    ]
    assert np.std(z) == pytest.approx(1, abs=0.2)


def test_vuong_refuses_different_censoring_and_warns_of_nesting():
    X = ranks(GAUSSIAN, 200)
    with pytest.raises(ValueError, match="different censoring"):
        sk.vuong_test(sk.GaussianCopula(sk.Censoring()), STUDENT, X)
    with pytest.warns(sk.DataWarning, match="contains the other"):
        assert sk.vuong_test(GAUSSIAN, LAPLACE, X) == (0, 1)


@pytest.mark.parametrize("known_margins", [False, True])
@pytest.mark.slow
def test_the_bootstrap_p_value_is_near_the_normal_one(known_margins):
    X = sk.AsymLaplaceCopula.from_params(delta_l=0.55, delta_u=0.5, rho=0).sample(
        300, 1
    )
    options = {"alternative": "greater", "known_margins": known_margins}
    normal = sk.tail_class_test(LAPLACE, X, **options)
    drawn = sk.tail_class_test(LAPLACE, X, n_resamples=39, random_state=0, **options)
    assert drawn.statistic == normal.statistic
    assert 40 * drawn.pvalue == pytest.approx(round(40 * drawn.pvalue))
    assert drawn.pvalue == pytest.approx(normal.pvalue, abs=0.2)


@pytest.mark.slow
def test_a_clear_class_gets_the_smallest_bootstrap_p_value():
    options = {"n_resamples": 9, "random_state": 0}
    found = [
        sk.tail_class_test(
            LAPLACE, ranks(LAPLACE, 1000), alternative=side, **options
        ).pvalue
        for side in ("greater", "two-sided", "less")
    ]
    assert found == [0.1, 0.2, 1.0]
