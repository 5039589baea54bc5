"""The whole analysis of a table: `report`, and the command that calls it."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from skcopula.app._report import report
    from skcopula.app.inputs import prepare

__all__ = ["prepare", "report"]

_MODULES = {"prepare": "inputs", "report": "_report"}


def __getattr__(name: str) -> object:
    """Import a name on its first use, so that the command starts without NumPy."""
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
