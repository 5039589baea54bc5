"""An index of times, to and from the plain values that JSON holds."""

import contextlib
import re
from datetime import date, timedelta, timezone
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd


def encode_index(index: pd.Index) -> dict[str, Any]:
    """Return the index's kind, its values as numbers, and its name."""
    record: dict[str, Any] = {"name": None if index.name is None else str(index.name)}
    if index.inferred_type == "date":
        return record | {"kind": "days", "values": [day.toordinal() for day in index]}
    if isinstance(index, pd.PeriodIndex):
        values = index.asi8.tolist()
        return record | {"kind": "periods", "freq": index.freqstr, "values": values}
    if not isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex):
        return record | {"kind": "numbers", "values": index.tolist()}
    record |= {"unit": index.unit, "freq": index.freqstr, "values": index.asi8.tolist()}
    if isinstance(index, pd.TimedeltaIndex):
        return record | {"kind": "durations"}
    return record | {"kind": "dates", "zone": index.tz and _zone(index)}


def _offsets(index: pd.DatetimeIndex) -> pd.TimedeltaIndex:
    """Return how far ahead of UTC each time is."""
    return index.tz_localize(None) - index.tz_convert(None)


def _zone(index: pd.DatetimeIndex) -> str | float:
    """Return the name of the index's zone, or else its one offset in seconds."""
    zone = index.tz
    offsets = _offsets(index)
    # Some of dateutil's zones know only the file that they came from.
    folders = re.split(r"[/\\']+", repr(zone))[1:-1]
    paths = ["/".join(folders[-depth:]) for depth in (3, 2, 1)]
    names = [getattr(zone, "key", None), getattr(zone, "zone", None), *paths]
    for name in filter(None, names):
        with contextlib.suppress(LookupError, OSError, ValueError):
            if _offsets(index.tz_convert(ZoneInfo(name))).equals(offsets):
                return name
    if offsets.nunique() > 1:
        raise ValueError(
            f"The time zone {zone!r} has no name, so a file cannot hold its changes of "
            "offset. Fit to X.tz_convert('Europe/London'), or whichever zone it is."
        )
    return offsets[0].total_seconds()


def _in_zone(utc: pd.DatetimeIndex, zone: str | float) -> pd.DatetimeIndex:
    """Convert UTC times to a zone that `_zone` wrote, as a name or an offset."""
    if isinstance(zone, str):
        # ZoneInfo takes only names, where pandas would also take a file's path.
        index = utc.tz_localize("UTC").tz_convert(ZoneInfo(zone).key)
    else:
        index = utc.tz_localize("UTC").tz_convert(timezone(timedelta(seconds=zone)))
    try:
        # pandas finds that a time is out of range only when it writes it.
        str(index.min()), str(index.max())
    except (NotImplementedError, OverflowError, ValueError):
        raise ValueError("a time is out of range for its zone") from None
    return index


def decode_index(record: dict[str, Any]) -> pd.Index:
    """Return the index that `encode_index` wrote."""
    kind = record["kind"]
    values = record["values"]
    if kind == "numbers":
        index = pd.Index(values)
    elif kind == "days":
        index = pd.Index([date.fromordinal(day) for day in values])
    elif kind == "periods":
        index = pd.PeriodIndex.from_ordinals(values, freq=record["freq"])
    else:
        letter = {"dates": "M", "durations": "m"}[kind]
        dtype = f"{letter}8[{record['unit']}]"
        index = pd.Index(np.array(values, np.int64).view(dtype))
        if record.get("zone") is not None:
            index = _in_zone(index, record["zone"])
        # A frequency is a convenience, which a later pandas may spell otherwise.
        with contextlib.suppress(ValueError):
            index = type(index)(index, freq=record["freq"])
    return index.rename(record["name"])
