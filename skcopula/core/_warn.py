"""How the library warns, also from other threads and processes."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from skcopula.exceptions import DataWarning

# warnings.catch_warnings would do, but it is not safe in threads.
_COLLECTED: ContextVar[list[Warning] | None] = ContextVar("collected", default=None)
_LIBRARIES = ("skcopula", "sklearn", "joblib")


def warn(message: str, category: type[Warning] = DataWarning) -> None:
    """Raise a warning that points at the user's own code."""
    collected = _COLLECTED.get()
    if collected is not None:
        collected.append(category(message))
        return
    frame = sys._getframe()  # noqa: SLF001
    level = 1
    while frame.f_back and _package(frame.f_globals) in _LIBRARIES:
        frame = frame.f_back
        level += 1
    warnings.warn(message, category, stacklevel=level)


def _package(module_globals: dict) -> str:
    return str(module_globals.get("__name__")).partition(".")[0]


@contextmanager
def collecting() -> Iterator[list[Warning]]:
    """Gather the library's warnings in a list, and do not raise them."""
    collected: list[Warning] = []
    token = _COLLECTED.set(collected)
    try:
        yield collected
    finally:
        _COLLECTED.reset(token)
