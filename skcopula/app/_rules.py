"""What the options may be, whether flags or keywords. This needs no NumPy."""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from skcopula.app._amounts import EQUAL, listed_weights

#: The options that take one of a few values.
CHOICES: dict[str, tuple[Any, ...]] = {
    "input": ("prices", "returns", "uniform", "observations", "levels"),
    "day_order": ("dmy", "mdy"),
    "decimal": (".", ","),
    "scheme": (1, 2, 3),
}
#: The options that say how to read a file of holdings.
_FOR_HOLDINGS = (
    "name_column",
    "value_column",
    "weight_column",
    "quantity_column",
    "skip_unpriced",
)


class Number(NamedTuple):
    """The numbers that an option takes, and the words for them in an error."""

    kind: type[int] | type[float]
    accepts: Callable[[float], bool]
    wanted: str


NUMBERS = {
    "censor": Number(float, lambda x: 0 < x < 0.5, "between 0 and 0.5"),
    "bandwidth": Number(float, lambda x: 0 < x < math.inf, "a positive number or 'cv'"),
    "bootstrap": Number(int, lambda x: x >= 2, "a whole number from 2"),
    "weights": Number(float, math.isfinite, "a finite number"),
    "level": Number(
        float,
        lambda x: 0.5 <= x <= 0.999,
        "a confidence from 0.5 to 0.999, such as 0.99",
    ),
    "horizon": Number(int, lambda x: 1 <= x <= 260, "a whole number from 1 to 260"),
    "seed": Number(int, lambda x: x >= 0, "a whole number from 0"),
    "jobs": Number(int, bool, "a number of processes, or -1 for all"),
}


def find_conflict(options: Mapping[str, Any], has_data: bool) -> str | None:
    """Say what is wrong with options that are each right alone, if anything is."""
    given = {name for name, value in options.items() if value}
    if list(options.get("models", ())) == ["default"]:
        given.remove("models")
    kind = options.get("input", "prices")
    if "scheme" in given and "censor" not in given:
        return "--scheme needs a level. Add --censor 0.1, for example"
    if kind != "prices" and not has_data:
        return f"--input {kind} needs a file: the built-in data are prices"
    for name in ("weights", "portfolio", "level", "horizon"):
        if name in given and kind not in ("prices", "returns"):
            return f"--{name} needs prices or returns: --input {kind} has no losses"
    if "weights" in given and not any(options["weights"]):
        return "--weights are both zero. Give at least one asset some weight"
    for name in sorted(given.intersection(_FOR_HOLDINGS)):
        spec = options.get("portfolio") or EQUAL
        if spec == EQUAL or "amounts" in given or listed_weights(spec):
            flag = name.replace("_", "-")
            return f"--{flag} is for a file of holdings. Give one as --portfolio"
    if "portfolio" in given:
        if "assets" in given and options["portfolio"] != EQUAL:
            return "--portfolio names its own assets. Leave out --assets"
        for name in ("weights", "models", "censor", "bandwidth", "bootstrap"):
            if name in given:
                return f"--{name} is for pairs, and not for --portfolio. Leave one out"
    else:
        for name in sorted(given.intersection(("stress", "replay"))):
            return f"--{name} needs a portfolio. Add --portfolio {EQUAL}"
    return None
