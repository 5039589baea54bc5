"""The sections of a portfolio's report, in the order that a hurried reader needs."""

from skcopula.app.results import Results
from skcopula.app.sections._blocks import Section
from skcopula.app.sections.portfolio._headline import headline_sections
from skcopula.app.sections.portfolio._holdings import holdings_section
from skcopula.app.sections.portfolio._hurt import hurt_sections
from skcopula.app.sections.portfolio._method import data_section, portfolio_method
from skcopula.app.sections.portfolio._together import together_sections

__all__ = ["PORTFOLIO_TABLES", "portfolio_method", "portfolio_sections"]

#: Every CSV file that these sections have.
PORTFOLIO_TABLES = (
    "portfolio_risk.csv",
    "portfolio_record.csv",
    "portfolio_assets.csv",
    "portfolio_replays.csv",
    "portfolio_pairs.csv",
    "portfolio_history.csv",
)


def portfolio_sections(results: Results) -> list[Section]:
    """Return the sections of a run's portfolio, in order, or none if it has none."""
    found = results.portfolio
    if found is None:
        return []
    pictures = results.pictures
    return [
        *headline_sections(found, pictures, len(results.warnings)),
        holdings_section(found, pictures),
        *hurt_sections(found, are_worst=not results.settings.replay),
        *together_sections(found, pictures),
        data_section(found, pictures, results.notes),
    ]
