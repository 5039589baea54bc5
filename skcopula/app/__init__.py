"""The command: its arguments, the analysis and the report."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from skcopula.app.inputs import prepare

__all__ = ["prepare"]


def __getattr__(name: str) -> object:
    """Import `prepare` on its first use, so that the command starts without NumPy."""
    if name != "prepare":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from skcopula.app.inputs import prepare

    return prepare
