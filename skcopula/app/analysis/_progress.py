"""What the command says while it works through many pairs."""

import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

import pandas as pd
from joblib import effective_n_jobs
from tqdm import tqdm

from skcopula.app._terminal import say
from skcopula.app.inputs import Settings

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


def duration(seconds: float) -> str:
    """Round a length of time, in the unit that suits it."""
    for unit, size in (("hours", 3600), ("minutes", 60)):
        if seconds >= 1.5 * size:
            return f"{seconds / size:.0f} {unit}"
    return f"{max(5 * round(seconds / 5), 5)} seconds"


def _seconds_a_pair(n_rows: float, settings: Settings) -> float:
    """Guess how long one pair takes on one core."""
    factor = (
        1 + _PATH * bool(settings.bandwidth) + _CHOICE * (settings.bandwidth == "cv")
    )
    has_envelope = bool(settings.bandwidth and settings.out)
    factor += (settings.bootstrap or 0) * (_REPLICATE + _PATH_REPLICATE * has_envelope)
    drawing = _SECONDS_TO_DRAW * bool(settings.out)
    return factor * (_SECONDS + _SECONDS_A_ROW * n_rows) + drawing


def _rounds(count: int, n_jobs: int) -> int:
    """Return the most pairs that one worker takes, of so many."""
    return -(-count // effective_n_jobs(n_jobs))


def announce(frame: pd.DataFrame, count: int, settings: Settings, n_jobs: int) -> None:
    """Say how much work all pairs are, and what else there is."""
    rounds = _rounds(count, n_jobs)
    seconds = _SECONDS_TO_START + rounds * _seconds_a_pair(
        frame.count().median(), settings
    )
    other = ", and --portfolio equal fits one model of all" * settings.data.has_losses
    say(
        f"{frame.shape[1]} columns make {count:,} pairs, which will take about "
        f"{duration(seconds)}. --assets A B takes one pair{other}."
    )


def watched(
    pairs: Iterable[_Item], count: int, n_jobs: int, has_terminal: bool
) -> Iterator[_Item]:
    """Pass the finished pairs on, with a bar on a terminal and lines elsewhere."""
    if has_terminal:
        yield from tqdm(pairs, "Pairs", count, leave=False)
        return
    start = last = time.monotonic()
    for done, pair in enumerate(pairs, start=1):
        if (now := time.monotonic()) - last >= _SECONDS_BETWEEN_LINES and done < count:
            pace = (now - start) / _rounds(done, n_jobs)
            last = now
            left = duration(pace * (count - done) / effective_n_jobs(n_jobs))
            say(f"{done:,} of {count:,} pairs done, about {left} left")
        yield pair
