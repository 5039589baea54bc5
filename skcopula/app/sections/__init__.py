"""What a report says, topic by topic, whatever form it then takes."""

from skcopula.app.sections._blocks import Cards, Heading, Paragraph, Section, TableBlock
from skcopula.app.sections._overview import opening
from skcopula.app.sections._pair import PAIR_TABLES, pair_sections
from skcopula.app.sections._portfolio import PORTFOLIO_TABLES, portfolio_sections
from skcopula.app.sections._words import all_warnings, pair_title

__all__ = [
    "PAIR_TABLES",
    "PORTFOLIO_TABLES",
    "Cards",
    "Heading",
    "Paragraph",
    "Section",
    "TableBlock",
    "all_warnings",
    "opening",
    "pair_sections",
    "pair_title",
    "portfolio_sections",
]
