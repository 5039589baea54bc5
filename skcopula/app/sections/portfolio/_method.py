"""What a book's figures rest on: the data, and the method."""

from collections.abc import Sequence
from dataclasses import asdict

from skcopula.app._json import record
from skcopula.app.results import Picture, Portfolio, Results, pictures_of
from skcopula.app.sections import _words as words
from skcopula.app.sections._blocks import Figures, Heading, Paragraph, Section
from skcopula.app.sections._pair import rows_record

_MOST_NAMED = 5


def _short_histories(found: Portfolio) -> str:
    """Name the assets that have the fewest returns, if any has a short history."""
    short = found.assets.loc[[history.asset for history in found.short_histories]]
    if short.empty:
        return ""
    counts = short["n_returns"].nsmallest(_MOST_NAMED)
    names = ", ".join(f"{name} ({count:,})" for name, count in counts.items())
    more = f", and {len(short) - len(counts)} more" if len(short) > len(counts) else ""
    return f" These have fewer returns: {names}{more}."


def data_section(
    found: Portfolio, pictures: Sequence[Picture], notes: Sequence[str]
) -> Section:
    """Say which rows were used, how much history each asset has, and any notes."""
    extent = words.rows_used(found, "too few assets had a value", "no asset moved")
    blocks = [
        Heading("The data"),
        Paragraph(extent + _short_histories(found)),
        Figures(pictures_of(pictures, "histories")),
    ]
    # Where each asset was read from is folded away, and what was done to it is not.
    sources = tuple(f"{name}: " for name in found.assets.index)
    done = [note for note in notes if not note.startswith(sources)]
    blocks += [Paragraph(note, fine=True, only="page") for note in done]
    if found.book.notes:
        blocks.append(Paragraph(" ".join(found.book.notes), fine=True))
    short = list(map(asdict, found.short_histories))
    return Section(blocks, rows_record(found) | record(short_histories=short))


def portfolio_method(results: Results) -> Section:
    """Say in a few sentences where a portfolio's figures come from."""
    found = results.portfolio
    assert found is not None
    if found.risk.in_money:
        margins = "The assets' volatilities are forecast together"
        losses = "Losses are those of holdings that are bought and held."
    else:
        margins = "Each asset's volatility is forecast by ARMA-GARCH"
        losses = "Losses are weighted sums of returns."
    joint = f"{margins}, and a pool of moving copulas joins them. "
    text = (
        f"{joint if found.dependence else ''}Value at risk and shortfall scale this "
        "book's own past losses to today's volatility, with a Pareto tail beyond 95%. "
        f"{losses} No figure knows of a risk that is absent from the history."
    )
    return Section([Heading("Method"), Paragraph(text, fine=True)])
