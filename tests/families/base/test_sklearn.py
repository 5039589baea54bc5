import pytest
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline

import skcopula as sk
from tests.models import LAPLACE, dated, garch_returns, ranks


@pytest.mark.slow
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
