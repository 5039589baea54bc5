"""What becomes of the holdings that no model can take: stopped, constant or too new."""

from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

from skcopula.app.inputs import Panel
from skcopula.core import warn
from skcopula.prices import find_name
from skcopula.risk import FEWEST_RETURNS

# Without a larger share of the holdings than this, the figures are another book's.
_MOST_LEFT_OUT = 0.1


class SetAside(NamedTuple):
    """The amounts, by asset, that are held and not modelled, and the words for it."""

    as_cash: pd.Series
    left_out: pd.Series
    notes: list[str]


def _reasons(panel: Panel) -> dict[str, str]:
    """Say of each asset that is not modelled why it is not."""
    reasons = {name: f"stopped on {date}" for name, date in panel.stopped.items()}
    reasons |= dict.fromkeys(panel.constant, "never moved")
    for name, count in panel.too_young.items():
        reasons[name] = f"has {count} of the {FEWEST_RETURNS} returns that it needs"
    return reasons


def _named(names: Iterable[str], panel: Panel) -> str:
    """Name some assets that are not modelled, each with its reason."""
    reasons = _reasons(panel)
    return "; ".join(f"{name!r} {reasons[name]}" for name in names)


def check_stressed(panel: Panel, stressed: list[str]) -> None:
    """Refuse a stress on an asset that is not modelled."""
    aside = list(_reasons(panel))
    for name in stressed:
        place = find_name(name, aside)
        if place is not None and find_name(name, list(panel.returns)) is None:
            name_and_reason = _named([aside[place]], panel)
            raise ValueError(
                f"--stress names an asset with no model: {name_and_reason}. Stress a "
                "similar asset in its place."
            )


def set_aside(panel: Panel, weights: pd.Series, skip_unpriced: bool) -> SetAside:
    """Take stopped and constant holdings as cash, and leave out those that are too new.

    `weights` has every asset that was read. A large part of the book is left out only
    if `skip_unpriced`.
    """
    aside = list(_reasons(panel))
    held = weights[weights != 0]
    if not held.index.isin(panel.returns.columns).any():
        names = list(held.index) or aside
        raise ValueError(
            f"No holding can be modelled: {_named(names, panel)}. Hold other assets, "
            "or choose by --start and --end a period in which these traded."
        )
    shares = held.abs() / held.abs().sum()
    as_cash = held[held.index.isin([*panel.stopped, *panel.constant])]
    left_out = held[held.index.isin(list(panel.too_young))]
    notes = []
    if len(as_cash):
        share = shares[as_cash.index].sum()
        names_and_reasons = _named(as_cash.index, panel)
        notes.append(f"Taken as cash, at the last price: {names_and_reasons}.")
        warn(
            f"{share:.1%} of the holdings no longer move, and count as cash with no "
            f"risk: {names_and_reasons}. If they still trade, give newer prices, or "
            "an --end at which all had one."
        )
    if len(left_out):
        share = shares[left_out.index].sum()
        names_and_reasons = _named(left_out.index, panel)
        if share > _MOST_LEFT_OUT and not skip_unpriced:
            raise ValueError(
                f"{share:.1%} of the holdings have too short a history: "
                f"{names_and_reasons}. Hold a similar asset in their place, or give "
                "them no weight. With a file of holdings, --skip-unpriced goes on "
                "without them."
            )
        notes.append(f"Left out of every figure: {names_and_reasons}.")
        warn(
            f"{share:.1%} of the holdings are in no figure: {names_and_reasons}. Hold "
            "a similar asset in their place to count their risk."
        )
    if not_held := [name for name in aside if name not in held.index]:
        notes.append(f"Given no weight, and not modelled: {_named(not_held, panel)}.")
    if panel.constant:
        notes.append(
            "A price that never moved may be a peg, whose history shows none of its "
            "risk."
        )
    return SetAside(as_cash, left_out, notes)
