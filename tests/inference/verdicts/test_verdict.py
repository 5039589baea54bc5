import numpy as np
import pytest
from scipy import special

import skcopula as sk
from skcopula.core.tails import LOWER, OPPOSITE, UPPER
from skcopula.inference._resampling import ranked
from skcopula.inference.verdicts import avoiding_ties, is_hedge, tail_verdicts
from tests.models import LAPLACE, ranks


def normal_pairs(rho, n=2000, seed=0):
    z = np.random.default_rng(seed).standard_normal((n, 2))
    z[:, 1] = rho * z[:, 0] + np.sqrt(1 - rho**2) * z[:, 1]
    return z


def plain_test(u, tail):
    return sk.tail_class_test(sk.AsymLaplaceCopula(), u, tail=tail)


@pytest.mark.slow
def test_under_its_own_model_a_verdict_is_the_test():
    u = ranks(LAPLACE, 1500, seed=1)
    verdicts = tail_verdicts(u)
    assert [verdict.tail_class for verdict in verdicts.values()] == [
        "dependent",
        "independent",
    ]
    for (tail, verdict), level in zip(verdicts.items(), (0.05, 0.95), strict=True):
        assert verdict.contradicted is None
        assert verdict.evidence.pvalue == plain_test(u, tail.name).pvalue
        counted = sk.empirical_chi(u, level, tail=tail.name).iloc[0]
        assert [verdict.observed, *verdict.band] == counted.tolist()


@pytest.mark.slow
def test_a_full_fit_outside_the_band_gives_way_to_the_censored_one():
    u = ranks(sk.ClassicCopula.from_params("frank", theta=6), 2000)
    verdict, censoring = tail_verdicts(u)[LOWER], sk.Censoring(0.1)
    assert verdict.contradicted == sk.AsymLaplaceCopula().fit(u).chi(0.05)
    assert verdict.contradicted > verdict.band[1]
    censored = sk.AsymLaplaceCopula(censoring).fit(u)
    assert verdict.evidence.chi_at_threshold == censored.chi(0.05)
    assert tail_verdicts(u, sk.Censoring(0.4))[LOWER].contradicted is None


@pytest.mark.slow
def test_a_jump_in_correlation_is_not_a_dependent_tail():
    u = ranked(normal_pairs(np.where(np.arange(2000) < 1100, 0, 0.9)))
    assert plain_test(u, "lower").statistic > 1.96
    verdict = tail_verdicts(u)[LOWER]
    assert (verdict.tail_class, verdict.caveat) == ("undecided", "drift")
    assert tail_verdicts(u, in_time=False)[LOWER].tail_class == "dependent"


def test_sorted_rows_are_not_cut_into_periods():
    u = ranks(LAPLACE, 1000)
    assert tail_verdicts(u[u[:, 0].argsort()])[LOWER].tail_class == "dependent"


@pytest.mark.slow
def test_a_weak_student_t_tail_is_not_called_independent():
    truth = sk.StudentTCopula.from_params(rho=0.5, nu=8)
    verdicts = [
        v for seed in range(4) for v in tail_verdicts(ranks(truth, 2000, seed)).values()
    ]
    assert {verdict.tail_class for verdict in verdicts} == {"undecided"}
    assert "student-t" in {verdict.caveat for verdict in verdicts}
    assert tail_verdicts(ranked(normal_pairs(0.5)))[LOWER].tail_class == "independent"


@pytest.mark.parametrize(
    ("share", "asked", "mass"), [(0.7, None, 0.1), (0.1, 0.2, 0.2), (0.92, None, 0.08)]
)
def test_ties_at_one_end_leave_the_other_to_watch(share, asked, mass):
    u = ranked(np.maximum(ranked(normal_pairs(0.6, 1000)), share))
    asked = asked and sk.Censoring(asked)
    for scores, levels in ((u, (0, 1 - mass)), (1 - u, (mass, 1))):
        censoring = avoiding_ties(scores, asked)
        assert (censoring.lower, censoring.upper) == pytest.approx(levels)
        assert censoring.scheme == 2


@pytest.mark.parametrize("limits", [(-1, 1), (special.ndtri(0.97), np.inf)])
def test_ties_across_both_thresholds_leave_no_verdict(limits):
    u = ranked(np.clip(normal_pairs(0.6), *limits))
    assert avoiding_ties(u, None) is None
    assert [verdict.caveat for verdict in tail_verdicts(u).values()] == ["ties", "ties"]


@pytest.mark.slow
def test_a_hedge_has_the_verdicts_of_its_mirror_image():
    u = ranks(LAPLACE, 1000)
    mirrored = np.column_stack([u[:, 0], 1 - u[:, 1]])
    plain, hedge = tail_verdicts(u), tail_verdicts(mirrored)
    assert list(hedge) == [*OPPOSITE, LOWER, UPPER]
    for tail, corner in zip((LOWER, UPPER), OPPOSITE, strict=True):
        assert hedge[corner].tail_class == plain[tail].tail_class
        counted = sk.empirical_chi(mirrored, 0.05, tail=corner.name)
        assert hedge[corner].observed == pytest.approx(counted["estimate"].item())


@pytest.mark.slow
def test_chance_alone_seldom_makes_a_hedge():
    hedges = sum(is_hedge(normal_pairs(0, 100, seed)) for seed in range(400))
    assert 2 <= hedges <= 20
