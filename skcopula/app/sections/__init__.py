"""What a report says, topic by topic, whatever form it then takes."""

from skcopula.app.sections._blocks import (
    Cards,
    Heading,
    Lead,
    Paragraph,
    Section,
    TableBlock,
    Tiles,
)
from skcopula.app.sections._overview import opening
from skcopula.app.sections._pair import PAIR_TABLES, pair_sections
from skcopula.app.sections._words import all_warnings, pair_title
from skcopula.app.sections.portfolio import (
    PORTFOLIO_TABLES,
    portfolio_method,
    portfolio_sections,
)

__all__ = [
    "PAIR_TABLES",
    "PORTFOLIO_TABLES",
    "Cards",
    "Heading",
    "Lead",
    "Paragraph",
    "Section",
    "TableBlock",
    "Tiles",
    "all_warnings",
    "opening",
    "pair_sections",
    "pair_title",
    "portfolio_method",
    "portfolio_sections",
]
