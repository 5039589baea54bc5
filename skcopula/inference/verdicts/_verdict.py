"""The class of a tail, as far as data that may not follow the model support one.

`tail_class_test` is right when the asymmetric Laplace copula is. Each check here meets
one way in which real data are not:

- The full fit's chi is outside the band of the counted one: test a censored fit.
- A tail looks independent, but a Student-t copula fits better: no verdict.
- A tail looks dependent, but not within short periods: no verdict.
- Ties fill a tail: no verdict, and the other tail is fitted alone.

All scores ``u`` have shape (n_rows, 2).
After any change, run examples/studies/verdicts.py.
"""

from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Literal

import numpy as np
from scipy import special

from skcopula._typing import FloatArray
from skcopula.core import collecting
from skcopula.core.tails import LOWER, OPPOSITE, UPPER, Tail
from skcopula.families import AsymLaplaceCopula, GaussianCopula, StudentTCopula
from skcopula.families.base import BaseCopula
from skcopula.families.likelihood import Censoring
from skcopula.inference._empirical import empirical_chi
from skcopula.inference._resampling import ranked
from skcopula.inference._tests import class_significance, variance_inflation

SIGNIFICANCE = 0.05
#: The share of rows beyond the threshold at which chi is quoted.
MASS = 0.05
#: The rotation that stands for a fit to scores whose second column is reversed.
HEDGE_ROTATION = 270
#: A limiting chi below this is independence for any purpose.
NEGLIGIBLE_CHI = 0.01

_CENSORED_MASS = 0.1
_FEWEST_TIES = 5
_PERIOD_ROWS = 250
_FEWEST_PERIOD_ROWS = 100
_MOST_PERIODS = 20
# Rows whose scores correlate this much with their place are sorted, or have a trend.
_TREND = 0.5
# AIC units within which two models tie.
_AIC_TIE = 2.0

TailClass = Literal["dependent", "independent", "undecided"]
Caveat = Literal["drift", "student-t", "ties"]


@dataclass(frozen=True)
class Evidence:
    """The fit behind a verdict, and its test of delta = 1/2.

    For an opposite corner, `scores` have their second column reversed. So `side` is
    the lower or the upper tail of `model`.
    """

    model: BaseCopula
    scores: FloatArray
    side: Tail
    statistic: float
    pvalue: float

    @property
    def chi_at_threshold(self) -> float:
        """The model's chi, at the threshold that is quoted."""
        return self.model.chi(threshold(self.side), tail=self.side.name)


@dataclass(frozen=True)
class Verdict:
    """What the data say of one corner. Of one that ties fill, they say nothing."""

    tail_class: TailClass = "undecided"
    caveat: Caveat | None = None  #: why it is undecided, if the test was significant
    evidence: Evidence | None = None
    observed: float = np.nan  #: chi at the threshold, by counting
    band: tuple[float, float] = (np.nan, np.nan)  #: of the observed chi
    contradicted: float | None = None  #: the full fit's chi, if it is outside the band


def threshold(tail: Tail) -> float:
    """Return the threshold at which a corner's chi is quoted."""
    return 1 - MASS if tail == UPPER else MASS


def delta_of(tail: Tail) -> str:
    """Name the parameter that rules a corner, also under a hedge's rotation."""
    return "delta_u" if tail.high[0] else "delta_l"


def is_hedge(u: FloatArray) -> bool:
    """Say whether the columns' rank correlation is negative beyond chance."""
    if len(u) < 3 or not np.ptp(u, axis=0).all():
        return False
    correlation = np.corrcoef(*ranked(u).T)[0, 1]
    return bool(correlation * np.sqrt(len(u) - 1) < special.ndtri(SIGNIFICANCE / 2))


def _tied_share(u: FloatArray, side: Tail) -> float:
    """Return the larger share of rows that tie for a column's most extreme value."""
    folded = side.fold(u)
    count = (folded == folded.min(axis=0)).sum(axis=0).max()
    return float(count / len(u)) if count >= _FEWEST_TIES else 0.0


def _untied_sides(u: FloatArray) -> list[Tail]:
    """Return those of the two tails that no block of ties fills, from either end."""
    return [
        side
        for side, other in ((LOWER, UPPER), (UPPER, LOWER))
        if _tied_share(u, side) < MASS <= 1 - _tied_share(u, other)
    ]


def avoiding_ties(u: FloatArray, censoring: Censoring | None) -> Censoring | None:
    """Return the censoring, or one for a single tail if ties fill the other."""
    sides = _untied_sides(u)
    if len(sides) != 1:
        return censoring
    mass = censoring.lower if censoring else _CENSORED_MASS
    mass = min(mass, 1 - _tied_share(u, UPPER if sides == [LOWER] else LOWER))
    # Scheme 1 asks on which side of 1/2 a score lies, which a tie across it cannot say.
    levels = (mass, 1) if sides == [LOWER] else (0, 1 - mass)
    return Censoring(*levels, scheme=2)


def _fit_if_possible(model: BaseCopula, u: FloatArray) -> BaseCopula | None:
    """Fit a model that only checks another. The first fit has warned of these data."""
    with collecting():
        try:
            return model if model.fit(u).converged_ else None
        except ValueError:  # no point in the tails that it leaves uncensored
            return None


def can_show_change(u: FloatArray) -> bool:
    """Say whether rows are enough to show a change, and not sorted or trending."""
    if len(u) < 2 * _FEWEST_PERIOD_ROWS or not np.ptp(u, axis=0).all():
        return False
    trends = np.corrcoef(np.arange(len(u)), u.T)[0, 1:]
    return bool(np.abs(trends).max() <= _TREND)


def _period_fits(u: FloatArray, censored: bool) -> list[tuple[BaseCopula, FloatArray]]:
    """Cut the rows into periods, and return the fit and the ranks of each."""
    censoring = Censoring(_CENSORED_MASS) if censored else None
    count = min(max(len(u) // _PERIOD_ROWS, 2), _MOST_PERIODS)
    fits = []
    for period in map(ranked, np.array_split(u, count)):
        family = AsymLaplaceCopula(avoiding_ties(period, censoring))
        model = _fit_if_possible(family, period) if _untied_sides(period) else None
        if model:
            fits.append((model, period))
    return fits


def _student_t_disagrees(laplace: BaseCopula, u: FloatArray) -> bool:
    """Say whether a Student-t copula, whose tails are dependent, fits better.

    It must beat the Gaussian copula too, which it contains.
    """
    student = _fit_if_possible(StudentTCopula(laplace.censoring), u)
    if not student or student.aic_ > laplace.aic_ or student.chi() < NEGLIGIBLE_CHI:
        return False
    gaussian = _fit_if_possible(GaussianCopula(laplace.censoring), u)
    return not gaussian or student.aic_ < gaussian.aic_ - _AIC_TIE


class _Checks:
    """The fits that check a model of some scores.

    Each is made when it is first called for, and then serves both tails.
    """

    def __init__(self, model: BaseCopula, u: FloatArray, in_time: bool):
        self.model = model
        self.u = u
        self.in_time = in_time and can_show_change(u)
        self.periods = cache(partial(_period_fits, u))
        self.student_t_disagrees = cache(partial(_student_t_disagrees, model, u))
        family = AsymLaplaceCopula(Censoring(_CENSORED_MASS))
        self.censored = cache(partial(_fit_if_possible, family, u))
        self._inflation = cache(variance_inflation)

    def test(self, model: BaseCopula, u: FloatArray, side: Tail) -> Evidence:
        """Test one tail of a model that was fitted to these scores."""
        test = class_significance(model, side.name, self._inflation(model))
        return Evidence(model, u, side, *test)


def _holds_within_periods(checks: _Checks, censored: bool, side: Tail) -> bool:
    """Say whether a tail is dependent within short periods too, taken together.

    Periods of weak and of strong correlation, mixed, look like a dependent tail. Each
    period is ranked and tested alone, and Stouffer's sum must pass a one-sided test.
    """
    statistics = [
        checks.test(model, u, side).statistic
        for model, u in checks.periods(censored)
        if side in _untied_sides(u)
    ]
    # With no period to test, the sum is 0 and the bar is too.
    return sum(statistics) >= -special.ndtri(SIGNIFICANCE) * np.sqrt(len(statistics))


def _side_verdict(checks: _Checks, side: Tail) -> Verdict:
    """Give the verdict on the lower or the upper tail of a fitted model's scores."""
    model = checks.model
    u = checks.u
    with collecting():  # An empty tail is reported as such.
        counted = empirical_chi(u, threshold(side), tail=side.name)
    observed, low, high = map(float, counted.iloc[0])
    chi = model.chi(threshold(side), tail=side.name)
    contradicted = None
    tested = model
    is_outside = chi < low or chi > high
    censored = checks.censored() if is_outside and model.censoring is None else None
    if censored:
        tested = censored
        contradicted = chi
    evidence = checks.test(tested, u, side)
    verdict = Verdict("undecided", None, evidence, observed, (low, high), contradicted)
    if not evidence.pvalue < SIGNIFICANCE:
        return verdict
    if evidence.statistic < 0:
        if checks.student_t_disagrees():
            return replace(verdict, caveat="student-t")
        return replace(verdict, tail_class="independent")
    is_censored = tested.censoring is not None
    if checks.in_time and not _holds_within_periods(checks, is_censored, side):
        return replace(verdict, caveat="drift")
    return replace(verdict, tail_class="dependent")


def leading_tails(hedge: bool) -> tuple[Tail, ...]:
    """Return the two corners in which a pair's extremes come together."""
    return tuple(OPPOSITE) if hedge else (LOWER, UPPER)


def diagonal_verdicts(
    u: FloatArray, censoring: Censoring | None, in_time: bool, opposite: bool
) -> dict[Tail, Verdict]:
    """Give the verdicts on the lower and the upper tail, or on the opposite corners.

    For those, the second column is reversed, so that they become the two tails.
    """
    u = OPPOSITE[0].fold(u) if opposite else u
    verdicts = dict.fromkeys((LOWER, UPPER), Verdict(caveat="ties"))
    if sides := _untied_sides(u):
        model = AsymLaplaceCopula(avoiding_ties(u, censoring)).fit(u)
        checks = _Checks(model, u, in_time)
        verdicts |= {side: _side_verdict(checks, side) for side in sides}
    return dict(zip(leading_tails(opposite), verdicts.values(), strict=True))


def tail_verdicts(
    u: FloatArray, censoring: Censoring | None = None, *, in_time: bool = True
) -> dict[Tail, Verdict]:
    """Give the verdict on both tails, and before them on a hedge's opposite corners.

    `in_time` says whether the rows are in the order of time.
    """
    opposite = diagonal_verdicts(u, censoring, in_time, True) if is_hedge(u) else {}
    return opposite | diagonal_verdicts(u, censoring, in_time, False)
