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


@dataclass(frozen=True)
class Measure:
    """One risk figure. The fields are keys of the JSON."""

    measure: str
    value: float
    std_error: float


@dataclass(frozen=True)
class Risk:
    """A portfolio's risk one step ahead. The fields are keys of the JSON."""

    weights: tuple[float, ...]
    copula: str
    figures: tuple[Measure, ...]
    calibrated: bool
    record: PastForecasts | None
    #: Whether figures are the loss of holdings, and not a weighted sum of returns.
    in_money: bool
