"""Join the series of several files and sheets in one table."""

from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd

from skcopula.prices._messages import Messages, listing
from skcopula.prices.tables._assets import Asset
from skcopula.prices.tables._sessions import TimeBase


def check_time_bases(assets: list[Asset], messages: Messages) -> None:
    """Refuse series that cannot be lined up, and warn of those that may not be."""
    source = {asset.time_base: asset.source for asset in assets}
    undated = [base for base in ("positions", "row numbers") if base in source]
    if undated and len(source) > 1:
        other = next(source[base] for base in source if base != undated[0])
        raise ValueError(
            f"{source[undated[0]]}: its rows cannot be matched with those of {other}, "
            "which marks its times in another way. Give dates in all files or in none."
        )
    for asset in assets:
        if "positions" in source and asset.span != assets[0].span:
            raise ValueError(
                f"{asset.source}: with no dates, its {asset.span[1] + 1} rows cannot "
                f"be matched with the {assets[0].span[1] + 1} of {assets[0].source}. "
                "Add dates, or give the same rows in each."
            )
    if "daily" in source and len(source) > 1:
        messages.warnings.append(
            f"{source['daily']} is daily and {source.get('utc') or source['naive']} is "
            "intraday, so a day's close meets the price at the start of that day. "
            "Use bars of one length."
        )
    if "utc" in source and "naive" in source:
        messages.warnings.append(
            f"{source['naive']} gives no time zone, so its times were taken as UTC to "
            f"match {source['utc']}. If they are local, add their offset."
        )


def rename_clashes(assets: list[Asset], messages: Messages) -> list[Asset]:
    """Tell assets of one name apart by file, by folder, or else by number.

    Two series called BTC become, say, ``BTC (yahoo)`` and ``BTC (binance)``.
    """
    names = [asset.name for asset in assets]
    for name in [name for name, count in Counter(names).items() if count > 1]:
        places = [i for i, asset in enumerate(assets) if asset.name == name]
        files = [Path(assets[i].source).absolute() for i in places]
        choices = [[f.stem for f in files], [f.parent.name for f in files]]
        choices += [[str(n + k) for k in range(len(files))] for n in range(1, 10**3)]
        for tags in choices:
            new = [f"{name} ({tag})" for tag in tags]
            if len(set(new) - set(names)) == len(places):
                break
        for place, renamed in zip(places, new, strict=True):
            names[place] = renamed
        if not any(assets[place].time_base for place in places):
            continue
        messages.warnings.append(
            f"{len(places)} series are named {name!r}. They were kept apart, as "
            f"{listing(new)}. If they are parts of one series, join them in one file."
        )
    return [a._replace(name=name) for a, name in zip(assets, names, strict=True)]


def index_of(stamps: np.ndarray, time_base: TimeBase | None) -> pd.Index:
    """Make an index of `stamps`, of shape (n,): dates, or else whole numbers."""
    if time_base in ("positions", "row numbers"):
        return pd.Index(stamps)
    return pd.DatetimeIndex(stamps.view("datetime64[ns]"), name="date", copy=False)


def join(assets: list[Asset]) -> pd.DataFrame:
    """Make a table with a row for each time. `assets` is emptied, to save memory."""
    names = [asset.name for asset in assets]
    time_base = assets[0].time_base
    stamps = assets[0].stamps
    for asset in assets:
        if not np.array_equal(stamps, asset.stamps):
            places = np.searchsorted(stamps, asset.stamps)
            new = stamps.take(places, mode="clip") != asset.stamps
            stamps = np.insert(stamps, places[new], asset.stamps[new])
    table = np.empty((len(assets), len(stamps)))
    for column in table[::-1]:
        asset = assets.pop()
        if len(asset.stamps) == len(stamps):
            column[:] = asset.values
        else:
            column[:] = np.nan
            column[np.searchsorted(stamps, asset.stamps)] = asset.values
    index = index_of(np.ascontiguousarray(stamps), time_base)
    if time_base == "positions":
        index = pd.RangeIndex(stamps[0], stamps[-1] + 1)
    return pd.DataFrame(table.T, index, names, copy=False)
