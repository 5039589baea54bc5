"""The sampling bands of calibrated figures."""

import numpy as np
import pytest
from scipy import stats

from skcopula.risk import RiskEstimate, sampling_bands

LAW = stats.t(5)


class ExactLosses:
    def __init__(self, shift=0.0):
        self.shift = shift

    def value_at_risk(self, level):
        return RiskEstimate(LAW.ppf(level) + self.shift, 0.0)

    def expected_shortfall(self, level):
        x = LAW.ppf(level)
        mean = LAW.pdf(x) * (5 + x * x) / 4 / (1 - level)
        return RiskEstimate(mean + self.shift, 0.0)


@pytest.mark.parametrize("level", [0.95, 0.99])
def test_a_band_holds_the_truth_in_95_percent_of_histories(level):
    histories = np.sort(np.random.default_rng(1).standard_t(5, (2000, 500)))
    quantiles = np.quantile(histories, level, axis=1, method="weibull")
    tail_means = histories[:, round(500 * level) :].mean(axis=1)
    truth = ExactLosses()
    of_quantile, of_shortfall = sampling_bands(truth, level, 500)
    for band, figures, right in [
        (of_quantile, quantiles, truth.value_at_risk(level).value),
        (of_shortfall, tail_means, truth.expected_shortfall(level).value),
    ]:
        holds = (band.low * figures < right) & (right < band.high * figures)
        assert holds.mean() == pytest.approx(0.95, abs=0.02)


def test_a_monte_carlo_error_widens_it():
    band, _ = sampling_bands(ExactLosses(), 0.99, 500)
    assert band.around(RiskEstimate(2, 0)) == pytest.approx(2 * np.array(band))
    low, high = band.around(RiskEstimate(2, 100))
    assert (low, high) == pytest.approx((2 - 196, 2 + 196), rel=1e-3)


def test_a_figure_that_may_be_a_gain_has_none():
    band, _ = sampling_bands(ExactLosses(shift=-2), 0.95, 500)
    assert np.isnan(band).all()
