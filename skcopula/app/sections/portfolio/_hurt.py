"""What would hurt a book: stresses, past periods, and half of it crashing at once."""

import math
from collections.abc import Mapping
from dataclasses import asdict

import pandas as pd

from skcopula.app._json import record
from skcopula.app.results import Portfolio, Stress
from skcopula.app.sections._blocks import Block, Heading, Paragraph, Section, TableBlock
from skcopula.app.sections.portfolio._writing import Money, counted, level_name, percent

_MOST_NAMED = 3


def _move(value: float, in_money: bool) -> str:
    """Write a log return as the change in the price, and any other as it is."""
    return f"{math.expm1(value):+.1%}" if in_money else f"{value:+.3g}"


def _moves(returns: Mapping[str, float], in_money: bool) -> str:
    """List some assets, each with its move."""
    return ", ".join(f"{name} {_move(x, in_money)}" for name, x in returns.items())


def _most_moved(stress: Stress) -> dict[str, float]:
    """Return the other assets that a scenario moves most, with their mean returns."""
    means = stress.mean_returns
    others = sorted(
        means.keys() - stress.given.keys(), key=lambda n: (-abs(means[n]), n)
    )
    return {name: means[name] for name in others[:_MOST_NAMED]}


def _stresses(found: Portfolio, money: Money) -> Section:
    """Give the figures of each scenario, which are not calibrated."""
    keys = record(stress=list(map(asdict, found.stresses)))
    if not found.stresses:
        return Section([], keys)
    in_money = found.risk.in_money
    level = level_name(found.standing.level)
    rows = []
    for stress in found.stresses:
        mean, *_, value_at_risk, _ = stress.figures
        moved = _moves(_most_moved(stress), in_money)
        rows.append([money.full(mean.value), money.full(value_at_risk.value), moved])
    table = pd.DataFrame(
        rows,
        [_moves(stress.given, in_money) for stress in found.stresses],
        ["mean loss", f"{level} value at risk", "others that move most"],
    )
    note = (
        f"The named assets make these moves in the next {found.step}, and the model "
        "draws the others'. A stress is not calibrated, and has no band and no "
        "out-of-sample check on this book."
    )
    if len(found.assets) == 1:
        table = table[["mean loss"]].set_axis(["loss"], axis=1)
        note = f"The holding makes this move in the next {found.step}."
    blocks = [
        Heading("Stresses", minor=True),
        TableBlock(table, compact=True),
        Paragraph(note, fine=True),
    ]
    return Section(blocks, keys)


def _replays(found: Portfolio, money: Money, are_worst: bool) -> Section:
    """Say what today's holdings would have lost in some past periods."""
    keys = record(replays=list(map(asdict, found.replays)))
    if not found.replays:
        return Section(
            [Paragraph("The data have no whole fortnight with a loss.")], keys
        )
    cells = []
    rows = []
    for replay in found.replays:
        name = max(replay.losses, key=replay.losses.__getitem__)
        largest = replay.losses[name]
        worst = f"{name}, {money.short(largest)}" if largest > 0 else ""
        cells.append([str(replay.n_obs), money.full(replay.loss), worst])
        period = {"start": replay.start, "end": replay.end}
        rows += [period | {"asset": k, "loss": x} for k, x in replay.losses.items()]
    periods = [f"{replay.start} to {replay.end}" for replay in found.replays]
    table = pd.DataFrame(cells, periods, [f"{found.step}s", "loss", "largest part"])
    if len(found.assets) == 1:
        table = table.drop(columns="largest part")
    note = (
        "What today's holdings would have lost, if bought before each period and held "
        "through it. This is history, and no forecast. A negative loss is a gain."
    )
    title = "Replays"
    if are_worst:
        in_days = found.step in ("day", "week")
        title += f" of the worst {'fortnights' if in_days else 'periods'}"
    blocks = [
        Heading(title, minor=True),
        TableBlock(table, compact=True),
        Paragraph(note, fine=True),
    ]
    return Section(blocks, keys, {"portfolio_replays.csv": pd.DataFrame(rows)})


def _mass_crash(found: Portfolio) -> Section:
    """Set the chance that half the assets crash beside how often they have."""
    if found.dependence is None:
        return Section(record={"mass_crash": None})
    crash = found.dependence.mass_crash
    step = found.step
    period = counted(crash.n_obs, step)
    low, high = (percent(end, 2) for end in crash.observed_interval)
    rows = {f"Forecast for the next {step}": [percent(crash.today, 2), "", ""]}
    if not math.isnan(crash.expected):
        mean = percent(crash.expected / crash.n_obs, 2)
        rows[f"Forecast for the record's {period}"] = [
            mean,
            f"{crash.expected:.1f}",
            "",
        ]
        label = f"Observed in those {step}s"
        note = "The last two rows are the same quantity, and check the model."
    else:
        label = f"Observed in all {period}"
        note = "One is today's forecast, with no out-of-sample check, and one a count."
    share = percent(crash.observed / crash.n_obs, 2)
    rows[label] = [share, str(crash.observed), f"{low} to {high}"]
    count = len(found.assets)
    which = f"At least {crash.fewest} of the {count}" if count > 2 else "The two"
    text = (
        f"{which} assets each have one of their worst 5% of moves in the same {step}, "
        "for the volatility of that time."
    )
    table = pd.DataFrame(rows, ["chance", f"{step}s", "95% band"]).T
    blocks: list[Block] = [
        Heading("Half the book crashing together", minor=True),
        Paragraph(text),
        TableBlock(table, compact=True),
        Paragraph(note, fine=True),
    ]
    return Section(blocks, record(mass_crash=asdict(crash)))


def hurt_sections(found: Portfolio, are_worst: bool) -> list[Section]:
    """Return the stresses, the replays and the chance of a mass crash."""
    money = Money.of(found)
    return [
        Section([Heading("What would hurt")]),
        _stresses(found, money),
        _replays(found, money, are_worst),
        _mass_crash(found),
    ]
