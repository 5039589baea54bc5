"""What crashes together in a book, in both tails and over time."""

import math
from collections.abc import Sequence

import pandas as pd

from skcopula.app._json import record
from skcopula.app.results import (
    OBSERVED_ROWS,
    Dependence,
    Picture,
    Portfolio,
    pictures_of,
)
from skcopula.app.sections._blocks import (
    Figures,
    Heading,
    Paragraph,
    Section,
    TableBlock,
)
from skcopula.app.sections.portfolio._writing import percent

_PAIRS_SHOWN = 5
_PAIRS_KEPT = 10
_DIVERSIFIERS = 3


def _observed(share: float, low: float, high: float) -> str:
    """Write an observed share with its band."""
    if math.isnan(share):
        return ""
    return f"{share:.0%} ({100 * low:.0f} to {100 * high:.0f})"


def _diversifiers(found: Portfolio) -> str:
    """Name the holdings that least often crash with the others."""
    best = found.assets["crash_share"].dropna().nsmallest(_DIVERSIFIERS)
    names = ", ".join(f"{name} ({share:.0%})" for name, share in best.items())
    return (
        "By the model, the least likely today to have one of their worst 5% of losses "
        f"when the rest of the book does: {names}."
    )


def _pairs(
    found: Portfolio, dependence: Dependence, pictures: Sequence[Picture]
) -> Section:
    """List the pairs that crash together most, and map the largest risks."""
    top = dependence.pairs.head(_PAIRS_SHOWN)
    table = pd.DataFrame(index=top["first"] + " and " + top["second"])
    for moves, tail in (("losses", "lower"), ("gains", "upper")):
        observed = top[[f"observed_chi_{tail}{end}" for end in ("", "_low", "_high")]]
        table[f"{moves} today"] = [percent(chi, 0) for chi in top[f"chi_{tail}"]]
        table[f"{moves}, whole period"] = [_observed(*x) for x in observed.to_numpy()]
    text = (
        "If one asset has one of its most extreme 5% of moves, how often does the "
        "other? Independence gives 5%. These pairs share their losses most."
    )
    note = (
        f"Today is the model's chance for the next {found.step}, with no out-of-sample "
        "check on this book. The whole period is the share that was counted, with its "
        "95% band. They differ by chance, and because dependence moves."
    )
    blocks = [
        Heading("What crashes together"),
        Paragraph(text),
        TableBlock(table, compact=True),
        Paragraph(note, fine=True),
        Figures(pictures_of(pictures, "map")),
    ]
    if len(found.assets) > 2:
        blocks.append(Paragraph(_diversifiers(found)))
    keys = record(crash_pairs=dependence.pairs.head(_PAIRS_KEPT).to_dict("records"))
    return Section(blocks, keys, {"portfolio_pairs.csv": dependence.pairs})


def _history(dependence: Dependence, pictures: Sequence[Picture]) -> Section:
    """Say how the risk of joint crashes has moved."""
    path = dependence.history["estimate"]
    today = dependence.crash_chi
    text = (
        f"For the average pair, the model's chance of a joint loss is {today:.0%} "
        f"today. That is higher than at {(path < today).mean():.0%} of past times. It "
        f"has run from {path.min():.0%} to {path.max():.0%}."
    )
    observed = dependence.history["observed"].dropna()
    if len(observed):
        latest = path.loc[: observed.index[-1]].iloc[-OBSERVED_ROWS:]
        text += (
            f" In the latest {OBSERVED_ROWS} rows its mean was "
            f"{latest.mean():.0%}, and the "
            f"share counted was {observed.iloc[-1]:.0%}."
        )
    blocks = [
        Heading("Over time", minor=True),
        Paragraph(text),
        Figures(pictures_of(pictures, "history")),
        Paragraph(
            "The model was fitted to these rows, so this is no test of it.", fine=True
        ),
    ]
    summary = {
        "today": today,
        "mean": path.mean(),
        "lowest": path.min(),
        "highest": path.max(),
    }
    table = dependence.history.set_axis(["chi_lower", "observed_chi_lower"], axis=1)
    tables = {"portfolio_history.csv": table.reset_index(names="time")}
    return Section(blocks, record(crash_chi=summary), tables)


def together_sections(found: Portfolio, pictures: Sequence[Picture]) -> list[Section]:
    """Return the sections on pairs of assets, of which one asset has none."""
    dependence = found.dependence
    if dependence is None:
        return [Section(record=record(crash_pairs=[], crash_chi=None))]
    return [_pairs(found, dependence, pictures), _history(dependence, pictures)]
