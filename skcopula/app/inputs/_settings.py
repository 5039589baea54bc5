"""What a run is asked to do."""

from dataclasses import asdict, dataclass, field
from typing import Literal, TypedDict

from skcopula import Censoring
from skcopula.app._amounts import Amounts
from skcopula.app._json import Record, record
from skcopula.app.inputs._table import DataOptions
from skcopula.families.likelihood import describe_censoring
from skcopula.prices import Book, HoldingsOptions, hide_numbers


class Workers(TypedDict):
    """How the library spreads repeated work, as its keyword arguments."""

    n_jobs: int
    progress: bool


@dataclass(frozen=True)
class Settings:
    """The checked keywords of `report`, with `data`, `amounts` and `book`."""

    data: DataOptions = field(default_factory=DataOptions)
    models: tuple[str, ...] = ("default",)
    censor: float | None = None
    scheme: int | None = None
    bandwidth: float | Literal["cv"] | None = None
    bootstrap: int | None = None
    weights: tuple[float, ...] | None = None
    portfolio: str | None = None  #: as the flag takes it
    amounts: Amounts = ()  #: its weights, unless they are equal or in a file
    book: Book | None = None  #: its holdings, if the caller has read them
    name_column: str | None = None
    value_column: str | None = None
    weight_column: str | None = None
    quantity_column: str | None = None
    skip_unpriced: bool | None = None
    stress: tuple[Amounts, ...] = ()
    has_percentages: bool = False  #: whether a stress was a change in a price
    replay: tuple[tuple[str, str], ...] = ()
    level: tuple[float, ...] = (0.95, 0.99)  #: in rising order, as the horizons are
    horizon: tuple[int, ...] = (1,)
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

    @property
    def holdings_options(self) -> HoldingsOptions:
        """How to read a file of holdings."""
        return HoldingsOptions(
            self.name_column,
            self.value_column,
            self.weight_column,
            self.quantity_column,
            bool(self.skip_unpriced),
        )

    def describe(self) -> Record:
        """Return the settings that the results depend on."""
        given = asdict(self)
        for name in (
            "amounts",
            "book",
            "has_percentages",
            "jobs",
            "figures",
            "progress",
        ):
            del given[name]
        if self.portfolio and not self.amounts:
            # Brokers name a file after its account.
            given["portfolio"] = hide_numbers(self.portfolio)
        given["stress"] = list(map(dict, self.stress))
        censoring = describe_censoring(self.censoring)
        return record(**given.pop("data"), **given, censoring=censoring)
