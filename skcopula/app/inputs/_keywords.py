"""The arguments of `report`, checked and turned into settings."""

import difflib
import math
import os
import re
from collections.abc import Mapping
from dataclasses import fields
from datetime import date
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from skcopula.app._amounts import (
    Amounts,
    is_percentage,
    listed_weights,
    log_return,
    read_period,
    read_portfolio,
)
from skcopula.app._rules import CHOICES, NUMBERS, find_conflict
from skcopula.app.inputs._frame import as_frame, without_zone
from skcopula.app.inputs._settings import Settings
from skcopula.app.inputs._table import DataOptions
from skcopula.core.tables import format_label
from skcopula.families import named_models
from skcopula.prices import Book

_DATA_KEYWORDS = [f.name for f in fields(DataOptions) if f.name != "files"]
_DERIVED = "data", "amounts", "book", "has_percentages"
_KEYWORDS = _DATA_KEYWORDS + [
    f.name for f in fields(Settings) if f.name not in _DERIVED
]
_ONLY_FOR_FILES = "date_column", "price_column", "symbol_column", "sheet", "day_order"
# What the command, or the rest of the library, calls the same things.
_INSTEAD = {
    "out": "report(...).save(folder)",
    "json": "report(...).to_dict()",
    "n_jobs": "'jobs'",
    "random_state": "'seed'",
    "dayfirst": "'day_order'",
}


def _unknown(name: str) -> TypeError:
    """Make the refusal of a keyword, with the one that was probably meant."""
    near = difflib.get_close_matches(name.lower(), _KEYWORDS, n=1)
    if name in _INSTEAD:
        remedy = f"Did you mean {_INSTEAD[name]}?"
    elif near:
        remedy = f"Did you mean {near[0]!r}?"
    else:
        remedy = f"It takes {', '.join(_KEYWORDS)}."
    return TypeError(f"report() got an unexpected keyword argument {name!r}. {remedy}")


def _refusal(name: str, value: object, wanted: str) -> ValueError:
    """Make the refusal of a keyword's value."""
    return ValueError(f"{name} must be {wanted}, not {value!r}.")


def _is_number(value: object, kind: type = Real) -> bool:
    """Tell whether a value is a number of this kind, which True and False are not."""
    return isinstance(value, kind) and not isinstance(value, bool)


def _is_list(value: object) -> bool:
    """Tell whether a value is a plain sequence, whose items have no names."""
    if isinstance(value, np.ndarray):
        return value.ndim == 1
    return isinstance(value, list | tuple | range | pd.Index)


def _number(name: str, value: Any) -> float:
    """Return a number that its keyword accepts."""
    kind, accepts, wanted = NUMBERS[name]
    if not (_is_number(value, Integral if kind is int else Real) and accepts(value)):
        raise _refusal(name, value, wanted)
    return kind(value)


def _amounts(name: str, value: Any, wanted: str) -> Amounts:
    """Return the assets and the numbers of a dict or a Series."""
    if not isinstance(value, Mapping | pd.Series) or not len(value):
        raise _refusal(name, value, wanted)
    for asset, number in value.items():
        if not (_is_number(number) and math.isfinite(number)):
            raise _refusal(f"{name}[{asset!r}]", number, "a finite number")
    return tuple((str(asset), float(number)) for asset, number in value.items())


def _portfolio(value: Any) -> tuple[str, Amounts]:
    """Return a portfolio as the flag takes it, and any weights that it lists."""
    if isinstance(value, str | os.PathLike):
        try:
            text = read_portfolio(os.fspath(value))
        except ValueError as error:
            raise ValueError(f"portfolio: {error}.") from None
        return text, listed_weights(text) or ()
    wanted = "'equal', a dict or a Series of weights by asset, a book or a file"
    if isinstance(value, Book):
        value = value.amounts
    amounts = _amounts("portfolio", value, wanted)
    return ",".join(f"{name}={weight:.15g}" for name, weight in amounts), amounts


def _stresses(value: Any) -> tuple[tuple[Amounts, ...], bool]:
    """Return scenarios of returns, and whether any was given as a percentage."""
    wanted = "a dict such as {'JPM': -0.2} or {'JPM': '-20%'}, or a list of them"
    scenarios = []
    has_percentages = False
    for given in value if isinstance(value, list | tuple) else [value]:
        if not isinstance(given, Mapping | pd.Series):
            raise _refusal("stress", given, wanted)
        returns = {}
        for asset, move in given.items():
            has_percentages |= is_percentage(move)
            returns[asset] = log_return(move) if is_percentage(move) else move
        scenarios.append(_amounts("stress", returns, wanted))
    return tuple(scenarios), has_percentages


def _periods(value: Any) -> tuple[tuple[str, str], ...]:
    """Return the start and the end of each replay, as the flag gives them."""
    wanted = "'START:END', a pair (start, end), or a list of them"
    items = list(value) if _is_list(value) else [value]
    if len(items) == 2 and not any(map(_is_period, items)):
        items = [items]
    periods = []
    for item in items:
        ends = read_period(item) if isinstance(item, str) else item
        if not _is_list(ends) or len(ends) != 2:
            raise _refusal("replay", value, wanted)
        periods.append((_checked("start", ends[0]), _checked("end", ends[1])))
    return tuple(periods)


def _is_period(item: object) -> bool:
    """Tell a whole period from one end of it, which may have a time of day."""
    if not isinstance(item, str):
        return _is_list(item)
    return ":" in re.sub(r"[ T]\d\d?(:\d\d){1,2}(?!\d)", "", item)


def _models(value: Any) -> tuple[str, ...]:
    """Return the names of candidates, once they are known to exist."""
    texts = list(value) if _is_list(value) else [value]
    if not texts or not all(isinstance(text, str) and text for text in texts):
        raise _refusal("models", value, "names, such as ['gaussian', 'student-t']")
    names = tuple(name for text in texts for name in text.split(",") if name)
    named_models(names)
    return names


def _checked(name: str, value: Any) -> Any:
    """Return one keyword's value, as the settings hold it."""
    match name:
        case "models":
            return _models(value)
        case "assets":
            if not _is_list(value) or len(value) < 2:
                raise _refusal(name, value, "a list of two names or more")
            return tuple(map(str, value))
        case "weights":
            if not _is_list(value) or len(value) != 2:
                raise _refusal(name, value, "two numbers (portfolio takes named ones)")
            return tuple(_number(name, weight) for weight in value)
        case "level" | "horizon":
            numbers = value if _is_list(value) and len(value) else [value]
            return tuple(sorted({_number(name, number) for number in numbers}))
        case "replay":
            return _periods(value)
        case "bandwidth" if isinstance(value, str) and value.lower() == "cv":
            return "cv"
        case "start" | "end" if isinstance(value, date | np.datetime64):
            return format_label(without_zone(pd.DatetimeIndex([value]))[0].floor("s"))
        case "figures" | "progress" | "skip_unpriced":
            if not isinstance(value, bool | np.bool_):
                raise _refusal(name, value, "True or False")
            return bool(value)
    if name in NUMBERS:
        return _number(name, value)
    if name in CHOICES:
        choices = CHOICES[name]
        if not np.isscalar(value) or value not in choices:
            raise _refusal(name, value, f"one of {choices}")
        return choices[choices.index(value)]
    # The others are labels, dates and numbers of rows, which flags give as text.
    return str(value)


def _paths(data: Any) -> tuple[str, ...]:
    """Return the files that the data name, which for a table are none."""
    items = data if isinstance(data, list | tuple) else [data]
    if all(isinstance(item, str | os.PathLike) for item in items):
        return tuple(map(os.fspath, items))
    return ()


def read_keywords(
    data: Any, keywords: Mapping[str, Any]
) -> tuple[Settings, pd.DataFrame | None]:
    """Return the settings, and the data if they are a table in memory."""
    for name in keywords:
        if name not in _KEYWORDS:
            raise _unknown(name)
    given = {name: value for name, value in keywords.items() if value is not None}
    options: dict[str, Any] = {}
    for name, value in given.items():
        if name == "portfolio":
            options["portfolio"], options["amounts"] = _portfolio(value)
            options["book"] = value if isinstance(value, Book) else None
        elif name == "stress":
            options["stress"], options["has_percentages"] = _stresses(value)
        else:
            options[name] = _checked(name, value)
    if conflict := find_conflict(options, has_data=data is not None):
        raise ValueError(f"{conflict}.")
    if "censor" in options:
        options.setdefault("scheme", 1)

    reading = {name: options.pop(name) for name in _DATA_KEYWORDS if name in options}
    settings = Settings(DataOptions(_paths(data), **reading), **options)
    if data is None or settings.data.files:
        return settings, None
    for name in _ONLY_FOR_FILES:
        if name in reading:
            raise ValueError(
                f"{name} is for files. Leave it out, and give a table with a column "
                "for each asset and any dates as its index."
            )
    return settings, as_frame(data, settings.data.input)
