"""Fitted copulas as plain JSON files. docs/storage.md describes the format."""

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from skcopula._typing import Record
from skcopula.core import Storable
from skcopula.storage._atomic import write_atomically
from skcopula.storage._store import JsonStore

FORMAT = "skcopula-model"
FORMAT_VERSION = 1
# A model within a model takes about four levels. Python runs out of stack near 500.
_DEEPEST = 200
_REMEDY = "Restore it from a copy, or save the model again."
# What reading a record with missing or wrong parts may raise.
_DAMAGE = AttributeError, LookupError, OSError, OverflowError, TypeError, ValueError


def _is_too_deep(document: object) -> bool:
    """Return whether lists and dicts lie more than `_DEEPEST` within each other."""
    level = [document]
    for _ in range(_DEEPEST):
        level = [
            item
            for value in level
            if isinstance(value, dict | list)
            for item in (value.values() if isinstance(value, dict) else value)
        ]
    return any(isinstance(value, dict | list) for value in level)


def _document_of(model: Storable) -> Record:
    """Return what a model's file holds, if `load` could read it."""
    with suppress(RecursionError):
        document = {
            "format": FORMAT,
            "format_version": FORMAT_VERSION,
            "model": JsonStore().write_model(model),
        }
        if not _is_too_deep(document):
            return document
    raise ValueError(
        f"The model is nested too deeply for a file, which holds {_DEEPEST} levels. "
        "Look for a setting that contains itself."
    )


def save(model: Storable, path: str | os.PathLike[str]) -> None:
    """Write a model to a JSON file that later releases can read.

    The file holds the settings, the results and the scores of the fit. An earlier file
    at that path stays whole until the new one is complete.

    Parameters
    ----------
    model : copula, risk model or model of the margins
        A model of skcopula, fitted, or from ``from_params``, ``at`` or ``forecast``. A
        local one needs a named kernel.
    path : str or path-like
        The file to write.

    See Also
    --------
    load : Reads the file.

    Examples
    --------
    >>> import tempfile
    >>> from skcopula import GaussianCopula
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save(GaussianCopula.from_params(rho=0.5), f"{folder}/copula.json")
    ...     load(f"{folder}/copula.json").params_.to_dict()
    {'rho': 0.5}
    """
    document = _document_of(model)
    text = json.dumps(document, allow_nan=False, separators=(",", ":")) + "\n"
    target = Path(path).expanduser().resolve()
    if target.is_dir():
        raise IsADirectoryError(f"{path} is a folder. Give the name of a file.")
    if not target.parent.is_dir():
        raise FileNotFoundError(
            f"The folder {target.parent} does not exist. Create it first."
        )
    write_atomically({target: text.encode()})


def load(path: str | os.PathLike[str]) -> Any:
    """Read a model that `save` wrote. No code in the file is run.

    Parameters
    ----------
    path : str or path-like
        The file to read.

    Returns
    -------
    copula
        A model that scores exactly as the saved one did.

    Raises
    ------
    ValueError
        If the file is damaged or nested too deeply, is not a saved model, or is from a
        later release.

    See Also
    --------
    save : Writes the file.

    Examples
    --------
    >>> import tempfile
    >>> from skcopula import GaussianCopula
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save(GaussianCopula.from_params(rho=0.5), f"{folder}/copula.json")
    ...     load(f"{folder}/copula.json").params_.to_dict()
    {'rho': 0.5}
    """
    content = Path(path).expanduser().read_bytes()
    foreign = f"{path} is not a skcopula model. Give a file that skcopula.save wrote."
    too_deep = (
        f"{path} is nested too deeply, so it is damaged or is not a skcopula model. "
        f"{_REMEDY}"
    )
    try:
        document = json.loads(content)
    except RecursionError:
        raise ValueError(too_deep) from None
    except ValueError as error:
        if not content.strip() or content.lstrip().startswith(b"{"):
            raise ValueError(
                f"{path} is truncated or damaged: it is not valid JSON ({error}). "
                f"{_REMEDY}"
            ) from None
        raise ValueError(foreign) from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise ValueError(foreign)
    version = document.get("format_version")
    if type(version) is int and version > FORMAT_VERSION:
        raise ValueError(
            f"{path} has the newer format version {version}, and this release reads up "
            f"to {FORMAT_VERSION}. Upgrade skcopula."
        )
    if _is_too_deep(document):
        raise ValueError(too_deep)
    try:
        if type(version) is not int or version < 1:
            raise ValueError(f"format_version is {version!r}")
        return JsonStore().read_model(document["model"])
    except RecursionError:
        raise ValueError(too_deep) from None
    except _DAMAGE as error:
        raise ValueError(
            f"{path} is damaged ({type(error).__name__}: {error}). {_REMEDY}"
        ) from None
