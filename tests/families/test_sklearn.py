import numpy as np
import pytest
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import parametrize_with_checks
from sklearn.utils.validation import validate_data

import skcopula as sk
from tests.models import LAPLACE, dated, garch_returns, ranks


class AnyTable:
    """Overrides just the input gate: the checks feed tables of any shape and range."""

    def _check_input(self, X, *, reset):
        X = validate_data(self, X, reset=reset, dtype=np.float64)
        return 0.5 + np.arctan(X[:, [0, -1]]) / 3.2


class Laplace(AnyTable, sk.AsymLaplaceCopula):
    pass


class Gaussian(AnyTable, sk.GaussianCopula):
    pass


class Student(AnyTable, sk.StudentTCopula):
    pass


@pytest.mark.filterwarnings("ignore::skcopula.DataWarning")
@parametrize_with_checks([Laplace(), Gaussian(), Student()])
def test_the_estimator_checks(estimator, check):
    check(estimator)


def test_a_search_over_a_pipeline_from_returns():
    returns = garch_returns(LAPLACE, 600)
    pipeline = make_pipeline(
        sk.ArmaGarchFilter(), sk.PseudoObservations(), sk.AsymLaplaceCopula()
    )
    grid = {"asymlaplacecopula__fixed": [{"delta_l": 0.1, "rho": 0}, None]}
    search = GridSearchCV(pipeline.set_output(transform="pandas"), grid, cv=3).fit(
        returns
    )
    assert search.best_index_ == 1
    assert list(search.best_estimator_[-1].feature_names_in_) == ["a", "b"]
    assert (cross_val_score(pipeline, returns, cv=3) > 0.2).all()


def test_columns_in_another_order_are_refused():
    X = dated(ranks(LAPLACE, 100))
    with pytest.raises(ValueError, match="feature names"):
        sk.GaussianCopula().fit(X).score(X[["b", "a"]])
