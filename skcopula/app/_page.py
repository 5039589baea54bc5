"""The report, as one HTML page that needs no other file."""

import base64
from collections.abc import Iterable
from html import escape

import pandas as pd

from skcopula.app import _words as words
from skcopula.app._figures import DPI, SIZE, Picture
from skcopula.app._words import Record

#: What marks a page as the command's own.
SIGNATURE = '<meta name="generator" content="skcopula">'

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1b1f24; background: #fff;
  max-width: 66rem; margin: 0 auto; padding: 1rem 1rem 4rem; overflow-wrap: anywhere; }
h1 { font-size: 1.7rem; line-height: 1.2; }
h2 { margin-top: 2.5rem; padding-top: 1rem; border-top: 2px solid #d0d7de; }
a { color: #005a8f; }
.grid { display: grid; gap: 1rem; margin: 1rem 0;
  grid-template-columns: repeat(auto-fill, minmax(min(100%, 24rem), 1fr)); }
.verdict { padding: 0 1rem; background: #f6f8fa; border-left: 6px solid #8c959f; }
.dependent { border-color: #d55e00; }
.independent { border-color: #0072b2; }
figure { margin: 0; break-inside: avoid; }
img { width: 100%; height: auto; }
figcaption, .fine { font-size: .875rem; color: #4b535c; }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; font-size: .9rem; font-variant-numeric: tabular-nums;
} th, td { padding: .3rem .7rem; border-bottom: 1px solid #d0d7de; white-space: nowrap;
  text-align: right; }
th:first-child, th:last-child, td:last-child { text-align: left; }
td:last-child { white-space: normal; overflow-wrap: normal; min-width: 12rem; }
"""

_METHOD = """Each asset's log returns pass through an ARMA(1, 1)-GARCH(1, 1) filter, and
copulas are fitted to the ranks of the residuals; uniform scores are used as given. A
tail is asymptotically dependent if the chance of a joint extreme stays above zero
however far out one looks. Verdicts test that at the 5% level, in the asymmetric Laplace
copula of Gong and Huser (arXiv:1905.05056). They assume that this model holds over the
whole period, and they extrapolate beyond the data."""


def _tag(name: str, text: str, kind: str = "") -> str:
    """Return an element of plain text. All of a user's text passes through here."""
    attribute = f' class="{kind}"' if kind else ""
    return f"<{name}{attribute}>{escape(text)}</{name}>"


def _list(items: Iterable[str]) -> str:
    return f"<ul>{''.join(_tag('li', item) for item in items)}</ul>"


def _table(frame: pd.DataFrame, linked: bool = False) -> str:
    rows = ["".join(_tag("th", str(name)) for name in ("", *frame))]
    for number, (name, *cells) in enumerate(frame.itertuples()):
        label = (
            f'<a href="#pair{number}">{escape(name)}</a>' if linked else escape(name)
        )
        rows.append(
            f"<th>{label}</th>" + "".join(_tag("td", str(cell)) for cell in cells)
        )
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    return f'<div class="scroll"><table>{body}</table></div>'


def _figures(pictures: list[Picture], section: str) -> str:
    width, height = (round(inches * DPI) for inches in SIZE)
    figures = (
        f'<figure><img width="{width}" height="{height}" '
        f'alt="{escape(picture.caption)}" '
        f'src="data:image/png;base64,{base64.b64encode(picture.png).decode()}">'
        f"{_tag('figcaption', picture.caption)}</figure>"
        for picture in pictures
        if picture.section == section
    )
    return f'<div class="grid">{"".join(figures)}</div>'


def _pair(pair: Record, pictures: list[Picture], heading: str) -> list[str]:
    if pair["error"]:
        return [_tag("p", f"This pair was not analysed. {pair['error']}")]
    cards = (
        f'<div class="verdict {found["verdict"]}">'
        f"<p>{_tag('strong', words.verdict(pair, tail))}</p>"
        f"{_tag('p', words.meaning(pair, tail))}"
        f"{_tag('p', words.latest(pair, tail)) if pair['local'] else ''}"
        f"{_tag('p', words.evidence(pair, tail), 'fine')}</div>"
        for tail, found in pair["tails"].items()
    )
    parts = [
        f'<div class="grid">{"".join(cards)}</div>',
        _tag("p", words.extent(pair), "fine"),
    ]
    if count := len(pair["warnings"]):
        parts.append(
            f'<p><a href="#warnings">Read the {count} warning(s)</a> on these data.</p>'
        )
    parts += [_tag(heading, "Tails and models"), _figures(pictures, "tails")]
    parts += [_tag("p", words.best_model(pair)), _table(words.ranking_table(pair))]
    if pair["local"]:
        parts += [
            _tag(heading, "Over time"),
            *(_tag("p", line) for line in words.history(pair)),
        ]
        parts.append(_figures(pictures, "local"))
    if pair["risk"]:
        parts += [
            _tag(heading, "Risk"),
            _tag("p", words.risk_scope(pair)),
            _table(words.risk_table(pair)),
        ]
    if any(picture.section == "data" for picture in pictures):
        parts += [_tag(heading, "Data and margins"), _figures(pictures, "data")]
    return parts


def as_page(
    results: Record, pictures: list[list[Picture]], overview: list[Picture]
) -> str:
    """Return the page, given the figures of each pair and of all together."""
    pairs = results["pairs"]
    assets = dict.fromkeys(name for pair in pairs for name in pair["assets"])
    subject = words.title(pairs[0]) if len(pairs) == 1 else f"{len(assets)} assets"
    title = f"Tail dependence of {subject}"
    body = [_tag("h1", title)]
    if len(pairs) == 1:
        body += _pair(pairs[0], pictures[0], "h2")
    else:
        body += [
            _tag("p", words.tally(pairs)),
            _table(words.overview_table(pairs), linked=True),
        ]
        body.append(_figures(overview, "overview"))
        for number, pair in enumerate(pairs):
            body.append(f'<h2 id="pair{number}">{escape(words.title(pair))}</h2>')
            body += _pair(pair, pictures[number], "h3")
    settings = [
        f"{name}: {' '.join(map(str, value)) if isinstance(value, list) else value}"
        for name, value in results["settings"].items()
        if value not in (None, [])
    ]
    body += [
        _tag("h2", "Settings"),
        _list([*results["notes"], *settings]),
        _tag("p", _METHOD, "fine"),
    ]
    body += [
        '<h2 id="warnings">Warnings</h2>',
        _list(words.all_warnings(results) or ["None."]),
    ]
    body.append(_tag("p", f"Made by skcopula {results['skcopula_version']}.", "fine"))
    head = [
        '<meta charset="utf-8">',
        SIGNATURE,
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        '<meta http-equiv="Content-Security-Policy" '
        "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">",
        '<link rel="icon" href="data:,">',
        _tag("title", title),
        f"<style>{_STYLE}</style>",
    ]
    return "\n".join(
        [
            '<!DOCTYPE html>\n<html lang="en"><head>',
            *head,
            "</head><body>",
            *body,
            "</body></html>\n",
        ]
    )
