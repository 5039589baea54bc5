"""The report's files, and the care not to replace any but an earlier report's."""

import contextlib
import hashlib
import json
import os
from pathlib import Path

from skcopula.app._json import as_json
from skcopula.app.output._document import FORMAT, TABLES, as_document, as_tables
from skcopula.app.output._page import as_page
from skcopula.app.results import Results
from skcopula.storage import write_atomically

_RESULTS = "results.json"
_PAGE = "report.html"
# What marks a page as a report's.
_SIGNATURE = b'<meta name="generator" content="skcopula">'


def _digest(content: bytes) -> str:
    """Return the checksum by which a table is known to be unedited."""
    return hashlib.sha256(content).hexdigest()


def _read(path: Path) -> bytes:
    """Return what a file holds, or nothing if there is no such file."""
    try:
        return path.read_bytes() if path.is_file() else b""
    except PermissionError as error:
        raise PermissionError(
            f"{path} cannot be read. If it is open in a program such as Excel, close "
            "it and try again, or choose another --out."
        ) from error


def _own_files(folder: Path) -> set[str]:
    """Return the names of the files that are as an earlier report left them."""
    own = set()
    with contextlib.suppress(ValueError, LookupError, TypeError):
        results = json.loads(_read(folder / _RESULTS))
        if results["format"] == FORMAT:
            digests = dict(results["files"])
            own.add(_RESULTS)
            for name in TABLES:
                if _digest(_read(folder / name)) == digests.get(name):
                    own.add(name)
    if _SIGNATURE in _read(folder / _PAGE)[:500]:
        own.add(_PAGE)
    return own


def check_folder(folder: Path) -> None:
    """Refuse a folder that cannot be written, or where a user's file is in the way."""
    nearest = next(
        path for path in (folder, *folder.absolute().parents) if os.path.lexists(path)
    )
    if not nearest.is_dir():
        raise NotADirectoryError(f"{nearest} is not a folder. Choose another --out.")
    if not os.access(nearest, os.W_OK):
        raise PermissionError(f"{nearest} cannot be written to. Choose another --out.")
    own = _own_files(folder)
    names = [n for n in (_RESULTS, _PAGE, *TABLES) if os.path.lexists(folder / n)]
    if foreign := [name for name in names if name not in own]:
        cause = (
            "edited since the last report, or left by a run that failed halfway"
            if _RESULTS in own
            else "not known to be from an earlier report"
        )
        them = "them" if len(foreign) > 1 else "it"
        raise FileExistsError(
            f"{', '.join(foreign)} in {folder} will not be replaced: {cause}. Move or "
            f"delete {them} and run again, or choose another --out."
        )


def write_folder(folder: Path, results: Results) -> Path:
    """Write the report, drop an earlier one's other tables, and return the page."""
    check_folder(folder)
    page = as_page(results)
    tables = as_tables(results)
    earlier = _own_files(folder)
    digests = {name: _digest(content) for name, content in tables.items()}
    listed = as_json(as_document(results) | {"files": digests})
    files = {_RESULTS: listed.encode(), **tables, _PAGE: page.encode(errors="replace")}
    folder.mkdir(parents=True, exist_ok=True)
    write_atomically(
        {folder / name: content for name, content in files.items()},
        remove=[folder / name for name in sorted(earlier - set(files))],
    )
    return folder / _PAGE
