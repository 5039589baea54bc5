"""The texts of --portfolio, --stress and --replay, which are read without NumPy."""

import math
import os
from collections.abc import Mapping
from typing import TypeAlias

#: Assets' names, each with a weight or a return.
Amounts: TypeAlias = tuple[tuple[str, float], ...]

EQUAL = "equal"


def read_number(text: str) -> float:
    """Read a number, or a percentage as a fraction. Other text gives NaN."""
    try:
        value = float(text.strip().removesuffix("%").replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        return math.nan
    return value / 100 if is_percentage(text) else value


def is_percentage(value: object) -> bool:
    """Tell whether a value is text that ends in a percent sign."""
    return isinstance(value, str) and value.strip().endswith("%")


def _listed(text: str, example: str) -> dict[str, str]:
    """Split a list of NAME=NUMBER. A name may hold an equals sign, as EURUSD=X does."""
    found: dict[str, str] = {}
    for item in filter(None, map(str.strip, text.split(","))):
        name, _, number = item.rpartition("=")
        name = name.strip()
        if not (name and math.isfinite(read_number(number))):
            raise ValueError(
                f"{item!r} is not NAME=NUMBER. Write it as in {example}, with a point "
                "for decimals"
            )
        if name in found:
            raise ValueError(f"{text!r} names {name!r} twice. Give each once")
        found[name] = number
    if not found:
        raise ValueError(f"{text!r} names no asset. Write it as in {example}")
    return found


def as_listed(amounts: Mapping[str, object]) -> str:
    """Write names and their numbers as the flags take them."""
    return ",".join(f"{name}={value:g}" for name, value in amounts.items())


def listed_weights(spec: str) -> Amounts | None:
    """Return the weights in a portfolio's text, or None if it is no list."""
    if "=" not in spec or os.path.exists(os.path.expanduser(spec)):
        return None
    listed = _listed(spec, "BTC=0.5,ETH=-0.2")
    return tuple((name, read_number(text)) for name, text in listed.items())


def read_portfolio(spec: str) -> str:
    """Return a portfolio's text, if it is the word, a good list or a file."""
    if spec.lower() == EQUAL:
        return EQUAL
    if listed_weights(spec) is None and not os.path.exists(os.path.expanduser(spec)):
        raise ValueError(
            f"{spec!r} is no file. Give '{EQUAL}', a list such as BTC=0.5,ETH=-0.2, "
            "or a file of holdings"
        )
    return spec


def log_return(percentage: str) -> float:
    """Return the log return of a change in a price, such as "-20%"."""
    change = read_number(percentage)
    if not -1 < change < math.inf:
        raise ValueError(
            f"{percentage!r} is no change of a price, which cannot fall by 100% or "
            "more. Write a fall of a fifth as -20%"
        )
    return math.log1p(change)


def read_stress(text: str) -> dict[str, float | str]:
    """Return the assets of one scenario, each with a return or a checked percentage."""
    found: dict[str, float | str] = {}
    for name, number in _listed(text, "BTC=-0.2 or BTC=-20%").items():
        if is_percentage(number):
            log_return(number)
        found[name] = number if is_percentage(number) else read_number(number)
    return found


def read_period(text: str) -> tuple[str, str]:
    """Split START:END at its middle colon, since times of day have their own."""
    parts = text.split(":")
    start = ":".join(parts[: len(parts) // 2]).strip()
    end = ":".join(parts[len(parts) // 2 :]).strip()
    if len(parts) % 2 or not (start and end):
        raise ValueError(
            f"{text!r} is not START:END. Write it as in 2020-02-20:2020-03-23"
        )
    return start, end
