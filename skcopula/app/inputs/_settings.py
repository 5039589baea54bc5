"""What a run is asked to do."""

from dataclasses import asdict, dataclass, field
from typing import Literal, TypedDict

from skcopula import Censoring
from skcopula.app._amounts import Amounts
from skcopula.app._json import Record, record
from skcopula.app.inputs._table import DataOptions
from skcopula.families.likelihood import describe_censoring


class Workers(TypedDict):
    """How the library spreads repeated work, as its keyword arguments."""

    n_jobs: int
    progress: bool


@dataclass(frozen=True)
class Settings:
    """The checked arguments. All but `data` and `amounts` are keywords of `report`."""

    data: DataOptions = field(default_factory=DataOptions)
    models: tuple[str, ...] = ("default",)
    censor: float | None = None
    scheme: int | None = None
    bandwidth: float | Literal["cv"] | None = None
    bootstrap: int | None = None
    weights: tuple[float, ...] | None = None
    portfolio: str | None = None  #: as the flag takes it
    amounts: Amounts = ()  #: its weights, unless they are equal or in a file
    stress: tuple[Amounts, ...] = ()
    seed: int = 0
    jobs: int | None = None
    figures: bool = True
    progress: bool = False

    @property
    def censoring(self) -> Censoring | None:
        """The censoring that was asked for."""
        return Censoring(self.censor, scheme=self.scheme or 1) if self.censor else None

    @property
    def pair_weights(self) -> tuple[float, ...]:
        """The portfolio of each pair's risk figures."""
        return self.weights or (0.5, 0.5)

    @property
    def chooses_risk_model(self) -> bool:
        """Whether a pair's risk figures come from another model than the pool."""
        return self.models != ("default",) or self.bandwidth is not None

    def describe(self) -> Record:
        """Return the settings that the results depend on."""
        given = asdict(self)
        for name in ("amounts", "jobs", "figures", "progress"):
            del given[name]
        given["stress"] = list(map(dict, self.stress))
        censoring = describe_censoring(self.censoring)
        return record(**given.pop("data"), **given, censoring=censoring)
