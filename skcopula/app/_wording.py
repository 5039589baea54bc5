"""Messages name the command's flags. A caller of `report` reads keywords instead."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_IN_COMMAND = ContextVar("in_command", default=False)

# Each pattern and what replaces it, in this order. Two hyphens within a word, a path or
# a quoted name are the user's own text.
_FLAG = r"(?<![^\s(])--"
_KEYWORDS = {
    r"dayfirst=True or False \(--[^)]*\)": "day_order='dmy' or 'mdy'",
    r"dayfirst=\w+ \(--day-order (\w+)\)": r"day_order='\1'",
    r" \(--[a-z][^)]*\)": "",
    r"give the command --": "pass --",
    _FLAG + r"input (\w+)": r"input='\1'",
    _FLAG + r"portfolio equal\b": "portfolio='equal'",
    _FLAG + r"censor (0\.\d+)": r"censor=\1",
    _FLAG + r"assets A B\b": "assets=[A, B]",
    _FLAG + r"(name|value|weight|quantity)-column\b": r"\1_column",
    _FLAG + r"skip-unpriced\b": "skip_unpriced",
    _FLAG + r"out\b": "folder",
    _FLAG + r"(assets|start|end|models|censor|scheme|bandwidth|bootstrap|weights|"
    r"portfolio|stress|replay|level|horizon|jobs)\b": r"\1",
}


@contextmanager
def keeping_flags() -> Iterator[None]:
    """Leave the flags in all messages, since the reader is running the command."""
    token = _IN_COMMAND.set(True)
    try:
        yield
    finally:
        _IN_COMMAND.reset(token)


def for_caller(message: str) -> str:
    """Name the options in a message as its reader gave them."""
    if not _IN_COMMAND.get():
        for pattern, keyword in _KEYWORDS.items():
            message = re.sub(pattern, keyword, message)
    return message


@contextmanager
def errors_for_caller() -> Iterator[None]:
    """Reword any error of ours in that way. It keeps its type and its traceback."""
    try:
        yield
    except (ValueError, OSError, MemoryError) as error:
        if len(error.args) == 1 and isinstance(error.args[0], str):
            error.args = (for_caller(error.args[0]),)
        raise
