"""The sections on how a pair has moved: by its own past, and by a kernel."""

import math
from collections.abc import Mapping

import pandas as pd

from skcopula.app import _corners as corners
from skcopula.app._json import Record, record
from skcopula.app.results import Findings, History, Pair, pictures_of
from skcopula.app.sections._blocks import (
    Block,
    Figures,
    Heading,
    Paragraph,
    Section,
    TableBlock,
)
from skcopula.core.tails import Tail
from skcopula.inference.verdicts import TailAtTime

_CLASSES = (
    "A class is stated only where the path and a test of the rows around that time "
    "agree."
)


def chance(moment: TailAtTime) -> str:
    """Put chi and any band into a few words."""
    low, high = moment.band
    band = f" ({low:.0%} to {high:.0%})" if math.isfinite(low) else ""
    return f"{moment.chi:.0%}{band}"


def _moment_record(moment: TailAtTime) -> Record:
    """Return the keys of one corner at one time."""
    return record(
        chi_at_threshold=moment.chi,
        chi_at_threshold_interval=moment.band,
        verdict=moment.tail_class,
    )


def _today_table(found: Findings, today: Mapping[Tail, TailAtTime]) -> pd.DataFrame:
    """Set each leading corner's figures for the next step beside the whole period's."""
    columns = {}
    for tail, moment in today.items():
        whole = found.tails[tail]
        columns[corners.event(tail, found.kind, found.assets)] = {
            "today": chance(moment),
            "whole period": f"{whole.chi_at_threshold:.0%}",
            "class today": moment.tail_class,
            "class over the period": whole.verdict,
        }
    return pd.DataFrame(columns)


def today(pair: Pair, found: Findings) -> Section:
    """Say that the dependence has moved, and where it stands, if that is clear."""
    dynamic = found.dynamic
    if dynamic is None:
        return Section(record={"dynamic": None})
    keys = record(aic=dynamic.aic, moved=bool(dynamic.today))
    keys |= {corners.key(t): _moment_record(m) for t, m in dynamic.today.items()}
    if not dynamic.today:
        return Section(record={"dynamic": keys})
    moves = "values" if found.kind == "observations" else "moves"
    lead = (
        "The dependence has moved: a model that follows it is "
        f"{found.ranking[0].aic - dynamic.aic:,.0f} AIC units better than the best "
        f"static one. This is the chance that one has one of its most extreme 5% of "
        f"{moves} when the other does:"
    )
    note = (
        f"Today is the step after {found.end}. Its 95% band allows for error in the "
        "model's constants, and takes its form as right. A class is stated only if "
        "the model and a test of the latest rows agree."
    )
    blocks = [
        Paragraph(lead),
        TableBlock(_today_table(found, dynamic.today), compact=True),
        Figures(pictures_of(pair.pictures, "today")),
        Paragraph(note, fine=True),
        Heading("Over the whole period", only="page"),
    ]
    table = dynamic.path.reset_index(names="time")
    return Section(blocks, {"dynamic": keys}, {"dynamic.csv": table})


def _local_table(found: Findings, local: History) -> list[Block]:
    """Tabulate each leading corner at a few times."""
    if math.isinf(local.bandwidth):
        text = (
            "Cross-validation found no change over time: the static fit predicts best."
        )
        return [Paragraph(text)]
    blocks: list[Block] = [
        Paragraph(
            f"Local fits at the bandwidth {local.bandwidth:g} have an AIC of "
            f"{local.aic:.1f}, against {found.ranking[0].aic:.1f} for the best static "
            "model. This is the chance that one is in its most extreme 5% when the "
            f"other is, with its 95% band. {_CLASSES}"
        )
    ]
    columns = []
    for tail in found.leading:
        if moments := local.tails[tail].moments:
            event = corners.event(tail, found.kind, found.assets)
            cells = {time: (chance(m), m.tail_class) for time, m in moments.items()}
            columns.append(pd.DataFrame(cells, [event, "class"]).T)
    if columns:
        blocks.append(TableBlock(pd.concat(columns, axis=1), compact=True))
    return blocks


def history(pair: Pair, found: Findings) -> Section:
    """Say how the tails have changed, if a local path was fitted."""
    local = found.history
    if local is None:
        return Section(record={"local": None})
    keys = record(bandwidth=local.bandwidth, aic=local.aic, n_params=local.n_params)
    for corner, tail in local.tails.items():
        keys[corners.key(corner)] = record(
            classes=[{"from": time, "class": word} for time, word in tail.classes],
            first_chi_at_threshold=tail.first_chi,
            last_chi_at_threshold=tail.last_chi,
            windows=[{"time": t} | _moment_record(m) for t, m in tail.moments.items()],
        )
    blocks = [
        Heading("Over time"),
        *_local_table(found, local),
        Figures(pictures_of(pair.pictures, "history")),
    ]
    table = local.path.reset_index(names="time")
    return Section(blocks, {"local": keys}, {"paths.csv": table})
