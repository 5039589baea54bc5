"""The report, as HTML that needs no other file: a page, or the output of a cell."""

import base64

from skcopula import __version__
from skcopula.app._amounts import as_listed
from skcopula.app._json import Json
from skcopula.app.results import Results
from skcopula.app.sections import (
    all_warnings,
    opening,
    pair_sections,
    pair_title,
    portfolio_method,
)


def _setting(value: Json) -> str:
    """Write a setting about as its flag takes it."""
    if isinstance(value, list):
        return " ".join(map(_setting, value))
    return as_listed(value) if isinstance(value, dict) else str(value)


def _title(results: Results) -> str:
    """Say what the report is of."""
    if results.portfolio:
        names = results.portfolio.assets.index
        if len(names) == 1:
            return f"Risk of a holding of {names[0]}"
        return f"Risk of a portfolio of {len(names)} assets"
    if len(results.pairs) == 1:
        return f"Tail dependence of {pair_title(results.pairs[0].assets)}"
    count = len({name for pair in results.pairs for name in pair.assets})
    noun = "series" if results.settings.data.input == "observations" else "assets"
    return f"Tail dependence of {count} {noun}"


def _render(results: Results, template: str, is_page: bool) -> str:
    """Fill a template, which escapes all that it is given."""
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("skcopula.app.output"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    # Links within a notebook would lead to the first of its reports.
    environment.globals["is_page"] = is_page
    environment.filters["base64"] = lambda png: base64.b64encode(png).decode()
    settings = [
        f"{name}: {_setting(value)}"
        for name, value in results.settings.describe().items()
        if value not in (None, [])
    ]
    several = results.pairs if len(results.pairs) > 1 else ()
    return environment.get_template(template).render(
        title=_title(results),
        opening=opening(results),
        pairs=[(pair_title(pair.assets), pair_sections(pair)) for pair in several],
        kind=results.settings.data.input,
        method=portfolio_method(results) if results.portfolio else None,
        notes=results.notes,
        settings=settings,
        warnings=all_warnings(results),
        version=__version__,
    )


def as_page(results: Results) -> str:
    """Return a whole page."""
    return _render(results, "report.html", is_page=True)


def as_cell(results: Results) -> str:
    """Return one element for a notebook, whose styles reach nothing outside it."""
    return _render(results, "cell.html", is_page=False)
