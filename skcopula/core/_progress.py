"""How long work says what it is doing, to whoever has asked to be told."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from tqdm import tqdm

_LISTENER: ContextVar[Callable[[str], None] | None] = ContextVar(
    "listener", default=None
)


def tell(stage: str) -> None:
    """Say what is under way. Work in another process is not heard."""
    if listener := _LISTENER.get():
        listener(stage)


@contextmanager
def listening(listener: Callable[[str], None]) -> Iterator[None]:
    """Within this block, hand all that is told to a function."""
    token = _LISTENER.set(listener)
    try:
        yield
    finally:
        _LISTENER.reset(token)


@contextmanager
def telling_of(work: str) -> Iterator[None]:
    """Within this block, all that is told is a stage of this work."""
    outer = _LISTENER.get()
    if outer is None:
        yield
        return
    outer(work)
    with listening(lambda stage: outer(f"{work}: {stage}")):
        yield


@contextmanager
def showing_progress() -> Iterator[None]:
    """Within this block, keep the time so far and the latest stage on one line."""
    line = tqdm(bar_format="[{elapsed}] {desc}", leave=False, miniters=0)

    def show(stage: str) -> None:
        line.set_description_str(stage, refresh=False)
        line.update(0)

    with line, listening(show):
        yield
