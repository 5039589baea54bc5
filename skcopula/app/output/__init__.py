"""The forms of a report: text, a page, JSON, and a folder of files."""

from skcopula.app.output._document import as_document
from skcopula.app.output._folder import check_folder, write_folder
from skcopula.app.output._page import as_cell
from skcopula.app.output._text import as_text

__all__ = ["as_cell", "as_document", "as_text", "check_folder", "write_folder"]
