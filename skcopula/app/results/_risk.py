"""The risk figures of a pair or of a portfolio, as plain values."""

from dataclasses import dataclass


@dataclass(frozen=True)
class PastForecasts:
    """How a risk model did on rows that it had not seen. The fields are JSON keys."""

    level: float
    start: str
    forecasts: int
    exceedances: int
    expected: float
    pvalue: float
    fits: int
    usual_exceedances: tuple[int, int]  #: the range that chance gives, 95% of the time


@dataclass(frozen=True)
class Measure:
    """One risk figure. The fields are keys of the JSON."""

    measure: str
    value: float
    std_error: float


@dataclass(frozen=True)
class Forecast(Measure):
    """A calibrated figure, with the ends of its 95% band for sampling error."""

    kind: str  #: "value at risk" or "expected shortfall"
    level: float
    horizon: int
    low: float
    high: float


@dataclass(frozen=True)
class Risk:
    """A portfolio's risk after the last row. The fields are keys of the JSON."""

    weights: tuple[float, ...]
    copula: str
    figures: tuple[Measure, ...]
    calibrated: bool
    record: PastForecasts | None
    #: Whether figures are the loss of holdings, and not a weighted sum of returns.
    in_money: bool
