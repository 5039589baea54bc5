import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.base import clone

import skcopula as sk
from tests.models import REFERENCE, reference_model

VALUES = pd.read_csv(REFERENCE / "copula_values.csv")
FITS = pd.read_csv(REFERENCE / "btc_eth_fits.csv")
PARAMETERS = ["delta_l", "delta_u", "rho", "alpha1", "alpha2", "nu"]


@pytest.mark.parametrize("family", VALUES["family"].unique())
def test_the_reference_values(family):
    for _, rows in VALUES[VALUES["family"] == family].groupby(PARAMETERS, dropna=False):
        model, u = reference_model(rows.iloc[0]), rows[["u1", "u2"]]
        tolerance = np.where(rows["logpdf"] < -30, -0.01 * rows["logpdf"], 1e-6)
        assert (np.abs(model.score_samples(u) - rows["logpdf"]) <= tolerance).all()
        assert_allclose(model.cdf(u), rows["cdf"], rtol=1e-6, atol=1e-12)
        for name in ("hfunc1", "hfunc2"):
            assert_allclose(getattr(model, name)(u), rows[name], rtol=0, atol=1e-7)
        for tail in ("lower", "upper"):
            known = rows[f"chi_{tail}"].dropna()
            assert_allclose(known, model.chi(tail=tail), rtol=0, atol=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(
    "row", FITS.to_dict("records"), ids=lambda row: f"{row['family']}-{row['scheme']}"
)
def test_the_fits_to_btc_and_eth(row, btc_eth):
    censoring = sk.Censoring(0.1, scheme=row["scheme"]) if row["scheme"] else None
    model = reference_model(row).set_params(censoring=censoring)
    assert model.loglik(btc_eth) == pytest.approx(row["loglik"], abs=0.002)
    assert clone(model).fit(btc_eth).loglik_ > row["loglik"] - 0.02


@pytest.mark.parametrize("number", range(12))
def test_the_highest_of_several_maxima(number):
    samples = pd.read_csv(REFERENCE / "multimodal_samples.csv", index_col="sample")
    best = pd.read_csv(REFERENCE / "multimodal_best.csv", index_col="sample")
    model = sk.AsymLaplaceCopula().fit(samples.loc[number] / 401)
    assert model.loglik_ > best.loc[number, "loglik"] - 0.02
