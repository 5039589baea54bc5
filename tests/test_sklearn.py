"""scikit-learn's estimator checks, on every public estimator.

The quick start states these results, so change it with them.
"""

import inspect

import numpy as np
import pytest
from sklearn.utils.estimator_checks import check_estimator
from sklearn.utils.validation import validate_data

import skcopula as sk
from skcopula.core.check import validate_scores

pytestmark = pytest.mark.filterwarnings("ignore::skcopula.DataWarning")

GAUSSIAN = sk.GaussianCopula()
TRANSFORMERS = [
    sk.PseudoObservations(),
    sk.ArmaGarchFilter(arma=(1, 0), garch=(1, 0)),
    sk.SharedVolatility(),
]
PAIRS = [
    GAUSSIAN,
    sk.AsymLaplaceCopula(),
    sk.ClassicCopula("clayton"),
    sk.StudentTCopula(),
    # The checks fit dozens of times, and free slants would take minutes.
    sk.SkewNormalCopula(fixed={"alpha1": 1, "alpha2": -1}),
    sk.SkewTCopula(fixed={"alpha1": 1, "alpha2": -1, "nu": 4}),
    sk.SkewVariant(fixed={"delta_l": 0.6, "delta_u": 0.4, "alpha1": 1, "alpha2": -1}),
    sk.LocalCopula(GAUSSIAN),
    sk.LocalCopulaCV(GAUSSIAN, bandwidths=[500]),
    sk.DynamicCopula(GAUSSIAN),
    sk.ModelComparison(["gaussian"]),
]
ANY_WIDTH = [
    sk.MultivariateCopula("gaussian"),
    sk.VineCopula("gaussian"),
    sk.PooledCopula(["gaussian"]),
]
RISK = [sk.CopulaGarch(GAUSSIAN), sk.RiskForecaster(GAUSSIAN)]

#: The checks that need no fit. The others fit tables of a few dozen rows, of any width
#: and range, which are neither uniform scores nor enough returns for a tail.
WITHOUT_A_FIT = {
    "check_do_not_raise_errors_in_init_or_set_params",
    "check_estimator_cloneable",
    "check_estimator_repr",
    "check_estimator_tags_renamed",
    "check_estimators_unfitted",
    "check_get_params_invariance",
    "check_mixin_order",
    "check_no_attributes_set_in_init",
    "check_parameters_default_constructible",
    "check_set_params",
    "check_valid_tag_types",
}
SHUFFLES = ["check_methods_sample_order_invariance", "check_methods_subset_invariance"]
NEEDS_THE_PAST = dict.fromkeys(SHUFFLES, "a row's result depends on the rows before it")
NEEDS_TIMES = dict.fromkeys(SHUFFLES, "the rows of a new bare array have no times")
#: A dynamic or pooled copula fails only on a table where its fit moves.
EXPECTED_FAILURES = {
    sk.ArmaGarchFilter: NEEDS_THE_PAST,
    sk.SharedVolatility: NEEDS_THE_PAST,
    sk.DynamicCopula: NEEDS_THE_PAST,
    sk.PooledCopula: NEEDS_THE_PAST,
    sk.LocalCopula: NEEDS_TIMES,
    sk.LocalCopulaCV: NEEDS_TIMES,
}


def each(estimators):
    return pytest.mark.parametrize(
        "estimator", estimators, ids=lambda estimator: type(estimator).__name__
    )


def failures(estimator):
    """The error of each check that fails, by the check's name."""
    results = check_estimator(estimator, on_fail=None, on_skip=None)
    assert any(result["status"] == "passed" for result in results)
    return {r["check_name"]: r["exception"] for r in results if r["status"] == "failed"}


def assert_only_expected_failures(estimator):
    found = failures(estimator)
    assert found.keys() <= EXPECTED_FAILURES.get(type(estimator), {}).keys(), found


def test_every_public_estimator_is_checked():
    public = [getattr(sk, name) for name in sk.__all__]
    estimators = {c for c in public if hasattr(c, "fit") and not inspect.isabstract(c)}
    assert estimators == set(map(type, TRANSFORMERS + PAIRS + ANY_WIDTH + RISK))


@pytest.mark.slow
@each(TRANSFORMERS)
def test_a_transformer_as_it_is(estimator):
    assert_only_expected_failures(estimator)


@pytest.mark.slow
@each(PAIRS + ANY_WIDTH + RISK)
def test_a_model_as_it_is_passes_the_checks_that_need_no_fit(estimator):
    found = failures(estimator)
    assert not WITHOUT_A_FIT & found.keys(), found
    assert isinstance(found["check_fit_idempotent"], ValueError)


@pytest.mark.slow
@each(PAIRS + ANY_WIDTH)
def test_a_copula_whose_input_is_mapped_to_scores(estimator, monkeypatch):
    def as_scores(model, X, *, reset, n_columns=2):
        if isinstance(estimator, sk.VineCopula) and isinstance(model, sk.BaseCopula):
            # An edge gets scores from its vine.
            return validate_scores(model, X, reset=reset)
        fewest = 2 if reset else 1
        X = validate_data(
            model, X, reset=reset, dtype=float, ensure_min_features=fewest
        )
        if estimator in PAIRS:
            X = X[:, [0, -1]]
        return np.ascontiguousarray(0.5 + np.arctan(X) / 3.2)

    monkeypatch.setattr("skcopula.core.check.validate_scores", as_scores)
    assert_only_expected_failures(estimator)
