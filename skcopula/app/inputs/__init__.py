"""What a run starts from: its settings, its table, and the scores of that table."""

from skcopula.app.inputs._calendar import is_absent
from skcopula.app.inputs._keywords import read_keywords
from skcopula.app.inputs._panel import Panel, prepare_panel
from skcopula.app.inputs._scores import Prepared, prepare
from skcopula.app.inputs._settings import Settings, Workers
from skcopula.app.inputs._table import load_selection, load_table

__all__ = [
    "Panel",
    "Prepared",
    "Settings",
    "Workers",
    "is_absent",
    "load_selection",
    "load_table",
    "prepare",
    "prepare_panel",
    "read_keywords",
]
