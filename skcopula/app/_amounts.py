"""The texts of --portfolio and --stress, which are read without NumPy."""

import math
import os
from collections.abc import Mapping
from typing import TypeAlias

#: Assets' names, each with a weight or a return.
Amounts: TypeAlias = tuple[tuple[str, float], ...]

EQUAL = "equal"


def _amounts(text: str, example: str, in_percent: bool) -> Amounts:
    """Read a list of NAME=NUMBER. A name may hold an equals sign, as EURUSD=X does."""
    found: dict[str, float] = {}
    for item in filter(None, map(str.strip, text.split(","))):
        name, _, number = item.rpartition("=")
        name = name.strip()
        is_percent = number.endswith("%")
        try:
            value = float(number.removesuffix("%").replace("\N{MINUS SIGN}", "-"))
        except ValueError:
            value = math.nan
        if not (name and math.isfinite(value)):
            raise ValueError(
                f"{item!r} is not NAME=NUMBER. Write it as in {example}, with a point "
                "for decimals"
            )
        if is_percent and not in_percent:
            raise ValueError(
                f"{item!r} must be in the unit of the returns, with no %. With prices "
                "that is a log return, and -0.2 is a fall of 18%"
            )
        if name in found:
            raise ValueError(f"{text!r} names {name!r} twice. Give each once")
        found[name] = value / 100 if is_percent else value
    if not found:
        raise ValueError(f"{text!r} names no asset. Write it as in {example}")
    return tuple(found.items())


def as_listed(amounts: Mapping[str, object]) -> str:
    """Write names and their numbers as the flags take them."""
    return ",".join(f"{name}={value:g}" for name, value in amounts.items())


def listed_weights(spec: str) -> Amounts | None:
    """Return the weights in a portfolio's text, or None if it is no list."""
    if "=" not in spec or os.path.exists(os.path.expanduser(spec)):
        return None
    return _amounts(spec, "BTC=0.5,ETH=-0.2", in_percent=True)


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


def read_stress(text: str) -> dict[str, float]:
    """Return the assets of one scenario, and their returns."""
    return dict(_amounts(text, "BTC=-0.2", in_percent=False))
