"""A backtest's forecasts, and the tests of them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import fft, special

from skcopula._typing import FloatArray
from skcopula.core import check, printable, warn
from skcopula.inference import Significance, t_test

_BASEL_ROWS = 250
# Whether more of each score is better.
_SCORES = {"log_score": 1, "copula_log_score": 1, "quantile_loss": -1, "fz0_loss": -1}


@printable
@dataclass(frozen=True, repr=False)
class BacktestResult:
    """What `backtest` returns.

    Attributes
    ----------
    forecasts : DataFrame
        A row for each period: the forecasts ``var`` and ``es``, the Monte Carlo
        ``var_std_error``, the portfolio's ``loss``, whether it ``exceeded`` the value
        at risk, the predictive ``log_score`` of the returns, the copula's part of it,
        ``copula_log_score``, the ``quantile_loss`` of the value at risk, and the
        ``fz0_loss`` of it and the shortfall together (Patton, Ziegel and Chen, 2019).
        For one step, ``crashed`` says whether half of the assets, and at least two,
        were each in their worst 5%, and ``crash_probability`` is its forecast chance.
    level : float
        The confidence of the forecasts.
    kupiec : Significance
        The test that exceedances are as frequent as they should be.
    independence : Significance
        Christoffersen's test that they do not cluster.
    christoffersen : Significance
        Christoffersen's test of both together.
    shortfall : Significance
        The test that losses pass the value at risk by as much as the shortfall said.
        Its statistic is the mean ratio of the two, and is 1 if none passed.
    traffic_light : arch.univariate.backtest.TrafficLightResult
        The Basel ``zone`` of the last 250 forecasts, or of all if there are fewer.
    """

    forecasts: pd.DataFrame
    level: float
    kupiec: Significance
    independence: Significance
    christoffersen: Significance
    shortfall: Significance
    traffic_light: Any

    def _titled_table(self) -> tuple[str, pd.DataFrame]:
        figures = {**self.summary(), "traffic_light": self.traffic_light.zone}
        title = f"Backtest at the {100 * self.level:g}% level"
        return title, pd.Series(figures).to_frame("value")

    def summary(self) -> pd.Series:
        """Collect the headline figures.

        Returns
        -------
        Series
            The counts, the p-values, the sums of the log scores, and the means of the
            losses.
        """
        table = self.forecasts
        figures = pd.Series(
            {
                "forecasts": len(table),
                "exceedances": table["exceeded"].sum(),
                "expected": len(table) * (1 - self.level),
                "kupiec_pvalue": self.kupiec.pvalue,
                "independence_pvalue": self.independence.pvalue,
                "christoffersen_pvalue": self.christoffersen.pvalue,
                "log_score": table["log_score"].sum(),
                "copula_log_score": table["copula_log_score"].sum(),
                "shortfall_pvalue": self.shortfall.pvalue,
                "quantile_loss": table["quantile_loss"].mean(),
                "fz0_loss": table["fz0_loss"].mean(skipna=False),
            }
        )
        if "crashed" in table:
            figures["crashes"] = table["crashed"].sum()
            figures["expected_crashes"] = table["crash_probability"].sum()
        return figures

    def compare(
        self,
        other: "BacktestResult",
        score: str = "log_score",
        *,
        alternative: str = "two-sided",
    ) -> Significance:
        """Test whether another model's forecasts of the same rows were as good.

        This is the test of Diebold and Mariano (1995). Its standard error allows for
        serial dependence, by the equal-weighted cosine estimator of Lazarus, Lewis,
        Stock and Watson (2018), whose Student-t law also holds for few rows.

        Parameters
        ----------
        other : BacktestResult
            A backtest on the same rows.
        score : str, default="log_score"
            What to compare: "log_score", "copula_log_score", or for the same portfolio
            and level "quantile_loss" or "fz0_loss".
        alternative : {"two-sided", "greater", "less"}, default="two-sided"
            "greater" looks for evidence that this model is the better one.

        Returns
        -------
        Significance
            It has ``statistic``, which is positive if this one is better, and
            ``pvalue``.
        """
        sign = _SCORES[check.check_choice(score, "score", _SCORES)]
        if not isinstance(other, BacktestResult):
            raise TypeError(f"other must be what backtest returned, not {other!r}.")
        ours = self.forecasts
        theirs = other.forecasts
        if not ours.index.equals(theirs.index):
            raise ValueError(
                "The two backtests forecast different rows. Give both the same X and "
                "start."
            )
        same_losses = self.level == other.level and np.allclose(
            ours["loss"], theirs["loss"]
        )
        if score.endswith("_loss") and not same_losses:
            raise ValueError(
                f"The {score} compares only for the same weights and level."
            )
        lead = sign * (ours[score] - theirs[score]).to_numpy()
        if np.isnan(lead).any():
            raise ValueError(f"The {score} of some rows is NaN. Compare another score.")
        return _mean_test(lead, alternative)


def _mean_test(series: FloatArray, alternative: str) -> Significance:
    """Test that a serially dependent series, of shape (n_rows,), has a mean of 0."""
    if not np.ptp(series):
        return t_test(series[0] and np.copysign(np.inf, series[0]), alternative)
    n_terms = max(int(0.4 * len(series) ** (2 / 3)), 1)
    cosines = fft.dct(series, norm="ortho")[1 : n_terms + 1]
    std_error = np.sqrt(np.mean(cosines**2) / len(series))
    return t_test(series.mean() / max(std_error, 1e-300), alternative, n_terms)


def _shortfall_test(table: pd.DataFrame) -> Significance:
    """Test that the excesses over the value at risk have the mean that was forecast.

    This is McNeil and Frey's null hypothesis. A few skewed ratios are far from normal,
    so their mean is taken to be gamma, and to vary at least as exponential ones would.
    A low mean is often that of a heavy tail which has not shown itself yet, so on that
    side they vary at least twice as much, as the excesses of a Student-t(4) do.
    """
    passed = table[table["exceeded"] & (table["es"] > table["var"])]
    excesses = (passed["loss"] - passed["var"]).to_numpy()
    ratios = excesses / (passed["es"] - passed["var"]).to_numpy()
    if not len(ratios):
        return Significance(1.0, 1.0)
    mean = float(ratios.mean())
    low_shape, high_shape = len(ratios) / np.maximum([2, 1], ratios.var() / mean**2)
    below = special.gammainc(low_shape, low_shape * mean)
    above = special.gammaincc(high_shape, high_shape * mean)
    return Significance(mean, float(min(2 * below, 2 * above, 1.0)))


def _fz0_loss(table: pd.DataFrame, level: float) -> pd.Series:
    """Score the value at risk v and the shortfall e together, given the loss L.

    The mean of ``max(L - v, 0) / ((1 - level) e) + v / e + log(e) - 1`` is least at
    their true values.
    """
    shortfall = table["es"].where(table["es"] > 0)
    if shortfall.hasnans:
        warn(
            f"The shortfall is not a loss in {shortfall.isna().sum()} rows, whose "
            "fz0_loss is therefore NaN. Use the quantile_loss, or a higher level."
        )
    excess = (table["loss"] - table["var"]).clip(lower=0) / (1 - level)
    return (excess + table["var"]) / shortfall + np.log(shortfall) - 1


def with_tests(table: pd.DataFrame, level: float) -> BacktestResult:
    """Return forecasts and the losses that followed, with their tests."""
    from arch import univariate as arch

    miss = table["loss"] - table["var"]
    table.insert(4, "exceeded", miss > 0)
    table["quantile_loss"] = miss * (level - (miss <= 0))
    table["fz0_loss"] = _fz0_loss(table, level)
    observed = -table["loss"].to_numpy(), table["var"].to_numpy()
    tests = (
        arch.kupiec_pof(*observed, 1 - level),
        arch.christoffersen_independence(*observed),
        arch.christoffersen_conditional_coverage(*observed, 1 - level),
    )
    kupiec, independence, both = (
        Significance(float(t.stat), float(t.pval)) for t in tests
    )
    light = arch.traffic_light(*observed, 1 - level, min(len(table), _BASEL_ROWS))
    return BacktestResult(
        table, level, kupiec, independence, both, _shortfall_test(table), light
    )
