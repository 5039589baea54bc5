"""Tests of a tail's class, of a model's fit, and of one model against another."""

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import special
from sklearn.base import clone

from skcopula._kernels.dominance import empirical_copula
from skcopula._typing import BoolArray, FloatArray, Seed, TableLike
from skcopula.core import check, name_of, printable, warn
from skcopula.core.tails import read_tail
from skcopula.estimation import Objective, sandwich, scatter
from skcopula.families.base import BaseCopula, static_pair
from skcopula.families.likelihood import Sample, censored_rank_effects
from skcopula.inference._resampling import (
    Draw,
    parametric_draw,
    ranked,
    replicate_seeds,
    run_replicates,
)

# The corners that delta_l and delta_u rule, under each rotation.
_TAILS_OF_DELTAS = {
    0: ("lower", "upper"),
    90: ("upper-lower", "lower-upper"),
    180: ("upper", "lower"),
    270: ("lower-upper", "upper-lower"),
}


@printable
class Significance(NamedTuple):
    """What a test returns."""

    statistic: float
    pvalue: float


def t_test(z: float, alternative: str, nu: float = np.inf) -> Significance:
    """Return the test of a statistic that is Student-t under the null, or normal."""
    sides = {"two-sided": -abs(z), "greater": -z, "less": z}
    side = sides[check.check_choice(alternative, "alternative", sides)]
    chance = special.ndtr(side) if nu == np.inf else special.stdtr(nu, side)
    pvalue = 2 * chance if alternative == "two-sided" else chance
    return Significance(float(z), float(pvalue))


def _monte_carlo_pvalue(as_extreme: BoolArray) -> float:
    """Return (1 + k) / (1 + n), where k of n replicates are as extreme as the data."""
    return float((1 + as_extreme.sum()) / (1 + len(as_extreme)))


def _fitted(estimator: BaseCopula, X: TableLike) -> BaseCopula:
    return clone(static_pair(estimator)).fit(X)


def tail_class_test(
    estimator: BaseCopula,
    X: TableLike,
    *,
    tail: str = "lower",
    alternative: str = "two-sided",
    known_margins: bool = False,
    n_resamples: int | None = None,
    random_state: Seed = None,
    n_jobs: int | None = None,
) -> Significance:
    """Test whether a tail's delta is 1/2, the border between its two classes.

    The statistic is the signed root of the likelihood ratio, scaled by the sandwich of
    ``cov_params``. It is about standard normal at delta = 1/2, and positive if the
    estimate is asymptotically dependent.

    Parameters
    ----------
    estimator : AsymLaplaceCopula or SkewVariant
        The model, with any censoring, and rotated by 90 or 270 degrees for an opposite
        corner. A clone of it is fitted.
    X : array-like of shape (n_samples, 2)
        Uniform scores.
    tail : {"lower", "upper", "lower-upper", "upper-lower"}, default="lower"
        Joint losses, joint gains, or a loss with a gain, the first column named
        first. In those opposite corners a threshold is a tail probability, as 0.05.
    alternative : {"two-sided", "greater", "less"}, default="two-sided"
        "greater" looks for asymptotic dependence, and "less" for independence.
    known_margins : bool, default=False
        As in ``cov_params``.
    n_resamples : int, optional
        Take the p-value from so many samples of the best model with delta = 1/2, such
        as 299. Ranks lean the statistic toward dependence, so a one-sided test needs
        this to hold its level.
    random_state : int, Generator or RandomState, optional
        The seed of those samples.
    n_jobs : int, optional
        The number of joblib workers.

    Returns
    -------
    Significance
        It has ``statistic`` and ``pvalue``.

    See Also
    --------
    bootstrap : Gives the share of replicates in each class.

    Examples
    --------
    >>> from skcopula import AsymLaplaceCopula
    >>> model = AsymLaplaceCopula.from_params(delta_l=0.8, delta_u=0.2, rho=0)
    >>> result = tail_class_test(model, model.sample(1000, 0), known_margins=True)
    >>> result.statistic > 0, result.pvalue < 0.01
    (True, True)
    """
    model = _fitted(estimator, X)
    statistic, null = _class_statistic(model, tail, known_margins)
    result = t_test(statistic, alternative)
    if n_resamples is None:
        return result
    seeds = replicate_seeds(n_resamples, random_state)
    u = check.check_scores(X)
    # A copy without its training rows is cheaper to send to workers.
    null = null.with_parameters(null.params_.to_numpy())
    draw: Draw = partial(null.sample, len(u))
    if not known_margins:
        draw = parametric_draw(null.sample, u)
    arguments = clone(model), draw, tail, known_margins
    draws, _ = run_replicates(_class_replicate, arguments, seeds, n_jobs, False)
    statistics = np.array(list(draws.values()))
    above = _monte_carlo_pvalue(statistics >= statistic)
    below = _monte_carlo_pvalue(statistics <= statistic)
    both = min(2 * above, 2 * below, 1.0)
    pvalues = {"two-sided": both, "greater": above, "less": below}
    return Significance(statistic, pvalues[alternative])


def _class_replicate(
    estimator: BaseCopula,
    draw: Draw,
    tail: str,
    known_margins: bool,
    seed: np.random.SeedSequence,
) -> float:
    """Return the class statistic of one sample that is drawn with delta = 1/2."""
    u = draw(np.random.default_rng(seed))
    model = clone(estimator).fit_checked(u, np.ones(len(u)))
    statistic, _ = _class_statistic(model, tail, known_margins)
    return statistic


def variance_inflation(model: BaseCopula, known_margins: bool = False) -> FloatArray:
    """Return each free parameter's sandwich variance over its model-based one.

    It is taken at the model's estimate, and has shape (n_free,).
    """
    theta = model.fit_record().peaks[0]
    return sandwich(_log_likelihood(model), theta, known_margins).inflation


def _log_likelihood(model: BaseCopula) -> Objective:
    """Return the objective that a fitted model maximised."""
    record = model.fit_record()
    family = model.as_family()._replace(fixed=record.fixed, regions=record.regions)
    return family.likelihood().on(record.sample)


def class_significance(
    model: BaseCopula, tail: str, inflation: FloatArray
) -> Significance:
    """Return `tail_class_test` for a fitted model, given its `variance_inflation`."""
    statistic, _ = _class_statistic(model, tail, False, inflation)
    return t_test(statistic, "two-sided")


def _class_statistic(
    model: BaseCopula,
    tail: str,
    known_margins: bool,
    inflation: FloatArray | None = None,
) -> tuple[float, BaseCopula]:
    """Return the statistic of a tail's class, and the best fit with delta = 1/2.

    The statistic is sign(delta - 1/2) sqrt(2 (loglik - null loglik) / inflation). Both
    tails share the model's `variance_inflation`, so a caller may pass it in.
    """
    tails = _TAILS_OF_DELTAS[model.rotation]
    if read_tail(tail).name not in tails:
        rotation = 90 if read_tail(tail).is_opposite else 0
        raise ValueError(
            f"The deltas of {name_of(model)} rule its {' and '.join(tails)} "
            f"tails, so it assumes the class of its {tail} tail. Test with "
            f"rotation={rotation}."
        )
    name = "delta_l" if tail == tails[0] else "delta_u"
    record = model.fit_record()
    free = [other for other in model.params_.index if other not in record.fixed]
    if name not in free:
        raise ValueError(
            f"{name_of(model)} has no free {name}, so it assumes the class of "
            f"its {tail} tail. Test with AsymLaplaceCopula() or SkewVariant()."
        )
    null = clone(model).set_params(fixed={**record.fixed, name: 0.5})
    null = null.fit_checked(record.sample.u, record.sample.weights)
    # The inflation at the estimate allows for a wrong model, and that at the null is
    # the steadier under a true one. The larger of the two is the safe one.
    if inflation is None:
        inflation = variance_inflation(model, known_margins)
    at_null = sandwich(_log_likelihood(model), null.params_.to_numpy(), known_margins)
    scale = np.fmax(inflation, at_null.fallback_inflation)[free.index(name)]
    root = np.sqrt(2 * max(model.loglik_ - null.loglik_, 0) / scale)
    return float(np.copysign(root, model.params_[name] - 0.5)), null


def _cramer_von_mises(model: BaseCopula, u: FloatArray) -> float:
    """Return the sum of (C_n(u) - C(u))^2 over ranks, of shape (n_rows, 2)."""
    return float(np.sum((empirical_copula(u) - model.cdf(u)) ** 2))


def _gof_replicate(
    model: BaseCopula, draw: Draw, seed: np.random.SeedSequence
) -> float:
    u = draw(np.random.default_rng(seed))
    model = clone(model).fit_checked(u, np.ones(len(u)))
    if not model.converged_:
        raise RuntimeError("The fit did not converge.")
    return _cramer_von_mises(model, u)


def gof_test(
    estimator: BaseCopula,
    X: TableLike,
    *,
    n_resamples: int = 299,
    random_state: Seed = None,
    n_jobs: int | None = None,
    progress: bool = False,
) -> Significance:
    """Test whether a family fits, by Cramer-von Mises with a parametric bootstrap.

    The statistic sums the squared differences between the empirical and the fitted
    copula over the ranked data (Genest, Remillard and Beaudoin, 2009).

    Parameters
    ----------
    estimator : copula
        A static family. A clone of it is fitted.
    X : array-like of shape (n_samples, 2)
        Uniform scores, which are ranked first.
    n_resamples : int, default=299
        The number of replicates. The p-value is at least 1 / (n_resamples + 1).
    random_state : int, Generator or RandomState, optional
        The seed.
    n_jobs : int, optional
        The number of joblib workers.
    progress : bool, default=False
        Show a progress bar.

    Returns
    -------
    Significance
        It has ``statistic`` and ``pvalue``. A small p-value rejects the family.

    See Also
    --------
    vuong_test : Tests one family against another.

    References
    ----------
    C. Genest, B. Remillard and D. Beaudoin, "Goodness-of-fit tests for copulas: a
    review and a power study", Insurance: Mathematics and Economics 44, 2009.

    Examples
    --------
    >>> from skcopula import ClassicCopula, GaussianCopula
    >>> X = ClassicCopula.from_params("clayton", theta=3).sample(300, random_state=0)
    >>> gof_test(GaussianCopula(), X, n_resamples=19, random_state=0).pvalue
    0.05
    """
    seeds = replicate_seeds(n_resamples, random_state)
    u = ranked(check.check_scores(X))
    model = _fitted(estimator, u)
    model = model.with_parameters(model.params_.to_numpy())
    statistic = _cramer_von_mises(model, u)
    draw = parametric_draw(model.sample, u)
    draws, _ = run_replicates(_gof_replicate, (model, draw), seeds, n_jobs, progress)
    statistics = np.array(list(draws.values()))
    return Significance(statistic, _monte_carlo_pvalue(statistics >= statistic))


def vuong_test(
    first: BaseCopula,
    second: BaseCopula,
    X: TableLike,
    *,
    correction: str | None = "aic",
    alternative: str = "two-sided",
    known_margins: bool = False,
) -> Significance:
    """Test whether two families are equally close to the truth.

    The statistic is the difference of their log-likelihoods over its standard error
    (Vuong, 1989), which allows for rank-based margins (Chen and Fan, 2006). If the
    two fits are nearly the same copula, it warns, and the statistic is 0.

    Parameters
    ----------
    first, second : copula
        Static families under the same censoring. Clones of them are fitted.
    X : array-like of shape (n_samples, 2)
        Uniform scores.
    correction : {"aic", "bic", None}, default="aic"
        The penalty for each model's number of parameters.
    alternative : {"two-sided", "greater", "less"}, default="two-sided"
        "greater" looks for evidence that the first is closer.
    known_margins : bool, default=False
        As in ``cov_params``.

    Returns
    -------
    Significance
        It has ``statistic``, which is positive if the first is better, and ``pvalue``.

    See Also
    --------
    ModelComparison : Ranks any number of models by AIC.

    References
    ----------
    Q. Vuong, "Likelihood ratio tests for model selection and non-nested hypotheses",
    Econometrica 57, 1989.

    Examples
    --------
    >>> from skcopula import ClassicCopula, GaussianCopula
    >>> clayton = ClassicCopula.from_params("clayton", theta=3)
    >>> vuong_test(clayton, GaussianCopula(), clayton.sample(300, 0)).statistic > 2
    True
    """
    check.check_choice(correction, "correction", ("aic", "bic", None))
    first = _fitted(first, X)
    second = _fitted(second, X)
    sample = first.fit_record().sample
    regions = first.fit_record().regions
    if regions != second.fit_record().regions:
        raise ValueError(
            "The two models have different censoring, so their likelihoods cannot be "
            "compared. Give both the same."
        )

    def log_ratio(rows: Sample) -> FloatArray:
        """Return each row's log-likelihood ratio, of shape (n_rows, 1)."""
        terms = [
            model.as_family().likelihood().on(rows).values(model.params_.to_numpy())
            for model in (first, second)
        ]
        return (terms[0] - terms[1])[:, None]

    influence = log_ratio(sample)
    if not known_margins:
        better = first if first.loglik_ > second.loglik_ else second
        law = better.fitted_law()
        influence += censored_rank_effects(log_ratio, sample, law, regions)
    variance = scatter(influence, sample.weights).item()
    # Vuong's first step: two fits of one copula differ by about a chi-squared.
    if variance < special.chdtri(max(first.n_params_, second.n_params_, 1), 0.05):
        warn(
            f"The fits of {name_of(first)} and {name_of(second)} are nearly the same "
            "copula, as when one family contains the other, so the test cannot tell "
            "them apart and its statistic is set to 0. Rank them with ModelComparison."
        )
        return t_test(0.0, alternative)
    gains = {
        None: first.loglik_ - second.loglik_,
        "aic": (second.aic_ - first.aic_) / 2,
        "bic": (second.bic_ - first.bic_) / 2,
    }
    return t_test(gains[correction] / np.sqrt(variance), alternative)
