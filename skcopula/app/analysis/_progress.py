"""What a run says while it works through many pairs, or on a large portfolio."""

import math
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from typing import TypeVar

import pandas as pd
from joblib import effective_n_jobs
from numpy.polynomial.polynomial import polyval
from tqdm import tqdm

from skcopula.app._terminal import say
from skcopula.app._wording import for_caller
from skcopula.app.inputs import Settings
from skcopula.core import listening, showing_progress

_Item = TypeVar("_Item")
_SECONDS_BETWEEN_LINES = 10
# A pair's default analysis on one core of a recent server: a start, and each row.
_SECONDS = 2.5
_SECONDS_A_ROW = 0.0013
# What a path, its choice of bandwidth, and one replicate of a fit or a path add to 1.
_PATH = 0.5
_CHOICE = 2.0
_REPLICATE = 0.015
_PATH_REPLICATE = 0.3
_SECONDS_TO_DRAW = 3.0
_SECONDS_TO_START = 3.0
# A portfolio of so many assets takes long enough to say that it has begun.
_MANY_ASSETS = 10
# What each 1,000 rows of a portfolio take on one core: a cubic in its thousands of
# assets, from the constant term up.
_SECONDS_A_BOOK = 4.0, 10.0, 85.0, 30.0


def duration(seconds: float) -> str:
    """Round a length of time, in the unit that suits it."""
    for unit, size in (("hours", 3600), ("minutes", 60)):
        if seconds >= 1.5 * size:
            return f"{seconds / size:.0f} {unit}"
    return f"{max(5 * round(seconds / 5), 5)} seconds"


def _seconds_a_pair(n_rows: float, settings: Settings) -> float:
    """Guess how long one pair takes on one core."""
    factor = 1.0
    replicate = _REPLICATE
    if settings.bandwidth:
        factor += _PATH
        if settings.figures:
            replicate += _PATH_REPLICATE
    if settings.bandwidth == "cv":
        factor += _CHOICE
    factor += (settings.bootstrap or 0) * replicate
    drawing = _SECONDS_TO_DRAW if settings.figures else 0
    return factor * (_SECONDS + _SECONDS_A_ROW * n_rows) + drawing


def _rounds(count: int, n_jobs: int) -> int:
    """Return the most pairs that one worker takes, of so many."""
    return math.ceil(count / effective_n_jobs(n_jobs))


def announce(frame: pd.DataFrame, count: int, settings: Settings, n_jobs: int) -> None:
    """Say how much work all pairs are, and what else there is."""
    a_pair = _seconds_a_pair(frame.count().median(), settings)
    seconds = _SECONDS_TO_START + _rounds(count, n_jobs) * a_pair
    less_work = "--assets A B takes one pair"
    if settings.data.has_losses:
        less_work += ", and --portfolio equal fits one model of all"
    say(
        f"{frame.shape[1]} columns make {count:,} pairs, which will take about "
        f"{duration(seconds)}. {for_caller(less_work)}."
    )


def shows_bars() -> bool:
    """Tell whether standard error can redraw a line: in a terminal or a notebook."""
    return sys.stderr.isatty() or type(sys.stderr).__module__.startswith("ipykernel")


def watched(pairs: Iterable[_Item], count: int, n_jobs: int) -> Iterator[_Item]:
    """Pass the finished pairs on, with a bar if one can be shown, or else lines."""
    if shows_bars():
        yield from tqdm(pairs, "Pairs", count, leave=False)
        return
    start = time.monotonic()
    last = start
    for done, pair in enumerate(pairs, start=1):
        now = time.monotonic()
        if now - last >= _SECONDS_BETWEEN_LINES and done < count:
            pace = (now - start) / _rounds(done, n_jobs)
            last = now
            left = duration(pace * (count - done) / effective_n_jobs(n_jobs))
            say(f"{done:,} of {count:,} pairs done, about {left} left")
        yield pair


def announce_portfolio(n_rows: int, n_assets: int) -> None:
    """Say about how long a portfolio of many assets will take."""
    if n_assets >= _MANY_ASSETS:
        rate = polyval(n_assets / 1000, _SECONDS_A_BOOK)
        seconds = _SECONDS_TO_DRAW + rate * n_rows / 1000
        say(f"fitting one model to {n_assets:,} assets, for about {duration(seconds)}")


def showing_stages(settings: Settings) -> AbstractContextManager[None]:
    """Return a context that shows what is under way: on one line, or now and then."""
    if not settings.progress:
        return nullcontext()
    if shows_bars():
        return showing_progress()
    start = time.monotonic()
    last = start

    def say_now_and_then(stage: str) -> None:
        nonlocal last
        now = time.monotonic()
        if now - last >= _SECONDS_BETWEEN_LINES:
            last = now
            say(f"after {now - start:.0f} s, at {stage}")

    return listening(say_now_and_then)
