"""What a run found, as plain values that a worker can hand back."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from skcopula.app._json import Record
from skcopula.app.inputs import Settings
from skcopula.app.results._portfolio import Portfolio
from skcopula.app.results._risk import Risk
from skcopula.core.tails import Tail
from skcopula.inference.verdicts import HEDGE_ROTATION, Caveat, TailAtTime, TailClass
from skcopula.prices import Kind

Interval = tuple[float, float]
_NO_INTERVAL = math.nan, math.nan


class Picture(NamedTuple):
    """A PNG image, and the section of the report that it goes in."""

    section: str
    caption: str
    png: bytes
    size: tuple[int, int]  #: in pixels
    narrow: "Picture | None" = None  #: the same, drawn for a phone


def pictures_of(pictures: Sequence[Picture], section: str) -> list[Picture]:
    """Return the pictures that were drawn for a section."""
    return [picture for picture in pictures if picture.section == section]


@dataclass(frozen=True)
class Replicates:
    """What the bootstrap says of one tail. The fields are keys of the JSON."""

    replicates: int
    failed: int
    share_dependent: float
    delta_interval: Interval
    chi_at_threshold_interval: Interval


@dataclass(frozen=True, kw_only=True)
class TailResult:
    """One corner's verdict and its figures, which are NaN if ties fill it.

    All fields but the last are keys of the JSON.
    """

    verdict: TailClass
    delta: float = math.nan
    delta_interval: Interval = _NO_INTERVAL
    statistic: float = math.nan
    pvalue: float = math.nan
    threshold: float
    chi_at_threshold: float = math.nan
    chi: float = math.nan
    eta: float = math.nan
    bootstrap: Replicates | None = None
    observed_chi: float = math.nan
    observed_chi_interval: Interval = _NO_INTERVAL
    censoring: str | None = None
    caveat: Caveat | None
    contradicted: float | None = None  #: the chi of a full fit that was set aside


@dataclass(frozen=True)
class Candidate:
    """One model of the ranking. The numbers of one that failed are NaN."""

    name: str
    aic: float
    behind: float
    weight: float
    chi: Mapping[Tail, float]  #: the limit in each corner that has a verdict
    parameters: Mapping[str, float]
    at_bound: tuple[str, ...]
    error: str
    row: Record  #: its whole row of ``ModelComparison.results_``


@dataclass(frozen=True)
class TailHistory:
    """How one corner moved along the path. One that ties fill has no classes."""

    classes: tuple[tuple[str, str], ...]  #: each class, after its first time
    first_chi: float
    last_chi: float
    moments: Mapping[str, TailAtTime]  #: at a few times, for a leading corner


@dataclass(frozen=True)
class History:
    """The local fit. Its bandwidth is infinite if the static fit predicted best."""

    bandwidth: float
    aic: float
    n_params: float
    tails: Mapping[Tail, TailHistory]
    path: pd.DataFrame  #: the parameters and chi, at every time


@dataclass(frozen=True)
class Dynamic:
    """The dynamic fit. It has figures only if it is clearly the best model."""

    aic: float
    today: Mapping[Tail, TailAtTime]
    path: pd.DataFrame  #: the parameters, and chi with its band, at every time


@dataclass(frozen=True)
class Findings:
    """All that was found of a pair."""

    assets: tuple[str, ...]
    kind: Kind
    n_obs: int
    start: str
    end: str
    n_unmatched: int
    n_filled: int
    censoring: str | None  #: of the ranking and the path
    ranking: tuple[Candidate, ...]
    tails: Mapping[Tail, TailResult]
    dynamic: Dynamic | None
    history: History | None
    risk: Risk | None

    @property
    def leading(self) -> list[Tail]:
        """The two corners toward which the pair leans."""
        return list(self.tails)[:2]

    @property
    def is_hedge(self) -> bool:
        """Whether the two move against each other."""
        return self.leading[0].is_opposite

    @property
    def verdict_model(self) -> str:
        """The name of the model that the leading verdicts come from."""
        rotation = f"-{HEDGE_ROTATION}" if self.is_hedge else ""
        return f"AsymLaplaceCopula{rotation}"


@dataclass(frozen=True)
class Pair:
    """How a pair's analysis ended: with findings, or with an error."""

    assets: tuple[str, ...]
    findings: Findings | None
    pictures: tuple[Picture, ...]
    error: str | None
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Results:
    """A whole run. Its own pictures and warnings are those of no single pair."""

    settings: Settings
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    pairs: tuple[Pair, ...]
    pictures: tuple[Picture, ...]
    portfolio: Portfolio | None = None  #: in place of the pairs
