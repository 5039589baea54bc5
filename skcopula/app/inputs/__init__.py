"""What a run starts from: its settings, its table, and the scores of that table."""

from skcopula.app.inputs._keywords import read_keywords
from skcopula.app.inputs._scores import Margins, Prepared, prepare
from skcopula.app.inputs._settings import Settings, Workers
from skcopula.app.inputs._table import load_selection, load_table

__all__ = [
    "Margins",
    "Prepared",
    "Settings",
    "Workers",
    "load_selection",
    "load_table",
    "prepare",
    "read_keywords",
]
