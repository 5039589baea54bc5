"""The assets and the times that were asked for."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from skcopula.core.tables import format_label
from skcopula.prices._messages import listing
from skcopula.prices._names import caseless, find_name
from skcopula.prices._options import ENCODING

_LARGEST = 2**63 - 1


@dataclass(frozen=True)
class Selection:
    """The assets and the range of times to keep, as the command's flags give them.

    Parameters
    ----------
    assets : tuple of str, optional
        Their names, in any letter case and any Unicode form. The default is all.
    start, end : str, optional
        The first and the last time, such as ``2020`` or ``2020-01-31``, each of which
        covers its whole period. For data with no dates, the numbers of rows.
    flag : str, default="--assets"
        What an error calls the source of the names.
    """

    assets: tuple[str, ...] | None = None
    start: str | None = None
    end: str | None = None
    flag: str = "--assets"

    @property
    def has_range(self) -> bool:
        """Whether some times may be left out."""
        return self.start is not None or self.end is not None

    def may_want(self, name: str) -> bool:
        """Tell whether an asset may be asked for, as itself or as ``name (file)``."""
        key = caseless(name)
        return not self.assets or any(
            asset == key or asset.startswith(f"{key} (")
            for asset in map(caseless, self.assets)
        )

    def choose(self, names: list[str]) -> list[int]:
        """Find the places of the assets asked for, in the order asked for."""
        places: list[int] = []
        for name in self.assets or ():
            place = find_name(name, names)
            if place is None:
                hint = f" If a name is garbled, pass its file's {ENCODING}."
                raise ValueError(
                    f"There is no asset {name!r}. Choose {self.flag} among "
                    f"{listing(names)}.{'' if name.isascii() else hint}"
                )
            if place in places:
                raise ValueError(
                    f"{self.flag} names {names[place]!r} twice. Give different assets."
                )
            places.append(place)
        return places or list(range(len(names)))

    def side(self, stamps: np.ndarray, *, dated: bool) -> np.ndarray:
        """Give -1 for a time before the range, 0 for one in it, and 1 after it.

        `stamps`, of shape (n,), are nanoseconds since 1970 if `dated`, and else row
        numbers.
        """
        side = np.zeros(len(stamps), np.int8)
        if self.start is not None:
            side[stamps < _period("start", self.start, dated)[0]] = -1
        if self.end is not None:
            side[stamps > _period("end", self.end, dated)[1]] = 1
        return side

    def apply(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Select from a table of dated prices that is already in memory."""
        inside = self.side(frame.index.as_unit("ns").asi8, dated=True) == 0
        if not inside.any():
            raise out_of_range(frame.index)
        return frame.iloc[inside, self.choose(list(frame))]


def out_of_range(index: pd.Index) -> ValueError:
    """Make the refusal of a range that holds none of the data."""
    return ValueError(
        f"No row with a value lies between --start and --end. The data run from "
        f"{format_label(index.min())} to {format_label(index.max())}."
    )


class BoundError(ValueError):
    """A bound of the range cannot be read, which is no fault of any file."""


def _period(flag: str, text: str, dated: bool) -> tuple[int, int]:
    """Give the first and the last nanosecond of a date, or a row's number twice."""
    try:
        if not dated:
            first = last = int(text)
        elif re.fullmatch(r"\d{4}(-\d\d?){0,2}([ T][\d:]+)?", text):
            period = pd.Period(text)
            first = 10**9 * period.asfreq("s", "start").ordinal
            last = 10**9 * (period.asfreq("s", "end").ordinal + 1) - 1
        else:
            raise ValueError(text)
    except ValueError:
        wanted = (
            "a date such as 2020-01-31"
            if dated
            else "a row's number, since the data have no dates"
        )
        raise BoundError(f"--{flag} {text!r} cannot be read. Give {wanted}.") from None
    return min(max(first, -_LARGEST), _LARGEST), min(max(last, -_LARGEST), _LARGEST)
