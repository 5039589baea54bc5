"""Models that release 0.2.0 saved give the figures that they gave then."""

import json

import pytest
from numpy.testing import assert_allclose

import skcopula as sk
from tests.models import REFERENCE, three_assets

FOLDER = REFERENCE / "saved_0.2.0"
EXPECTED = json.loads((FOLDER / "expected.json").read_text())
RETURNS = three_assets(130).round(5)


@pytest.mark.parametrize("name", sorted(EXPECTED.keys() - {"market"}))
def test_a_copula_scores_later_rows_as_it_did(name):
    model = sk.load(FOLDER / f"{name}.json")
    later = (RETURNS.rank() / 131).iloc[60:63, : model.n_features_in_]
    assert_allclose([*model.score_samples(later), model.aic_], EXPECTED[name], 1e-6)


def test_a_risk_model_goes_on_as_it_did():
    model = sk.load(FOLDER / "market.json").update(RETURNS[125:])
    figures = [
        *model.forecast_.to_numpy().ravel(),
        model.value_at_risk([1, 1, -1], 0.95).value,
        *model.simulate(2, 1, 0).ravel(),
    ]
    assert_allclose(figures, EXPECTED["market"], 1e-6)
