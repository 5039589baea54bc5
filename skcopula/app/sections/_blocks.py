"""The parts of which a report is made. The text and the page each lay them out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import ClassVar, Literal

import pandas as pd

from skcopula.app._json import Record
from skcopula.app.results import Picture


@dataclass(frozen=True)
class Block:
    """A part of the text and of the page, or `only` of one of them."""

    #: The macro of the page's template that lays it out.
    macro: ClassVar[str]
    only: Literal["text", "page"] | None = field(default=None, kw_only=True)


@dataclass(frozen=True)
class Heading(Block):
    """The title of a section."""

    macro = "heading"
    text: str
    minor: bool = False  #: whether it is that of a part of the section before


@dataclass(frozen=True)
class Lead(Block):
    """The sentence that a reader must not miss, or a caution about it."""

    macro = "lead"
    text: str
    is_caution: bool = False


@dataclass(frozen=True)
class Tile:
    """One headline figure."""

    label: str
    figure: str
    beside: str  #: the same in percent, or nothing
    detail: str


@dataclass(frozen=True)
class Tiles(Block):
    """Headline figures, side by side."""

    macro = "tiles"
    tiles: Sequence[Tile]


@dataclass(frozen=True)
class Paragraph(Block):
    """Some sentences, perhaps in fine print, or as a link to a place in the page."""

    macro = "paragraph"
    text: str
    fine: bool = False
    link: str = ""


@dataclass(frozen=True)
class TableBlock(Block):
    """Labelled rows of text. Each label may link to a place in the page."""

    macro = "table"
    frame: pd.DataFrame
    links: Sequence[str] = ()
    compact: bool = False  #: whether the last column is as short as the others
    folded: str = ""  #: the words on the page that unfold it, if it starts hidden
    has_total: bool = False  #: whether the last row sums up the others


@dataclass(frozen=True)
class Card:
    """One tail's verdict, what it means, and its evidence."""

    verdict: str
    title: str
    meaning: str
    shares: str  #: the observed chi, and the model's
    latest: str  #: for the page alone, where the path is far below
    evidence: str


@dataclass(frozen=True)
class Cards(Block):
    """Verdicts, side by side."""

    macro = "cards"
    cards: Sequence[Card]


@dataclass(frozen=True)
class Figures(Block):
    """Pictures, side by side. The text has none."""

    macro = "figures"
    pictures: Sequence[Picture]


@dataclass(frozen=True)
class Section:
    """One topic: what it shows, its keys in the JSON, and its rows of CSV files."""

    blocks: Sequence[Block] = ()
    record: Record = field(default_factory=dict)
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)

    def shown_in(self, medium: Literal["text", "page"]) -> list[Block]:
        """Return the blocks that the text, or the page, has."""
        return [block for block in self.blocks if block.only in (None, medium)]
