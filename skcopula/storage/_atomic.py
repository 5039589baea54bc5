"""Writes that leave the old files whole until all the new ones are."""

import contextlib
import os
import secrets
import shutil
from collections.abc import Iterable, Mapping
from pathlib import Path


def write_atomically(
    contents: Mapping[Path, bytes], remove: Iterable[Path] = ()
) -> None:
    """Write some files and remove others: all of it, or none.

    Every file is written beside its place, and only then are they moved in. If a move
    or a removal fails, or is interrupted, those before it are undone.
    """
    drafts: dict[Path, Path] = {}
    try:
        for path, data in contents.items():
            drafts[path] = _scratch_path(path, "tmp")
            with open(drafts[path], "xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if path.is_file():
                shutil.copymode(path, drafts[path])
        _commit(drafts, [path for path in remove if os.path.lexists(path)])
    finally:
        _discard(drafts.values())


def _scratch_path(path: Path, suffix: str) -> Path:
    """Return a hidden name in the same folder, from which a move is one step."""
    stem = os.fsencode(path.name)[:100].decode(errors="ignore")
    return path.with_name(f".{stem}.{secrets.token_hex(6)}.{suffix}")


def _discard(paths: Iterable[Path]) -> None:
    """Remove scratch files. One that stays must not hide how the write went."""
    for path in paths:
        with contextlib.suppress(OSError):
            path.unlink()


def _commit(drafts: Mapping[Path, Path], stale: list[Path]) -> None:
    """Move the drafts in and remove the stale files, with copies to go back to."""
    paths = [*drafts, *stale]
    # A single step fails as a whole, and needs no undoing.
    undoable = paths if len(paths) > 1 else []
    copies = {p: _scratch_path(p, "old") for p in undoable if os.path.lexists(p)}
    try:
        for path, copy in copies.items():
            shutil.copy2(path, copy, follow_symlinks=False)
        for path in paths:
            if path in drafts:
                os.replace(drafts[path], path)
            else:
                path.unlink()
    except BaseException as error:
        # A file has changed if its draft has been moved in, or it has been removed.
        changed = [p for p in undoable if not os.path.lexists(drafts.get(p, p))]
        # A copy that cannot go back is all that is left of its file, so it stays.
        stuck = {}
        for other in changed:
            if not _undo(other, copies.get(other)):
                stuck[other] = copies.pop(other, None)
        if isinstance(error, OSError):
            raise type(error)(_explain(path, error, stuck)) from error
        raise
    finally:
        _discard(copies.values())


def _undo(path: Path, copy: Path | None) -> bool:
    """Put a file back, or remove one that is new, and say whether that worked."""
    try:
        if copy:
            os.replace(copy, path)
        else:
            path.unlink()
    except OSError:
        return False
    return True


def _explain(path: Path, error: OSError, stuck: Mapping[Path, Path | None]) -> str:
    """Say which file was in the way, what to do, and what state the others are in."""
    repairs = [
        f"rename {copy} to {other.name}" if copy else f"delete {other}"
        for other, copy in stuck.items()
    ]
    state = "No file was changed."
    if repairs:
        state = f"To get the old files back, {', and '.join(repairs)}."
    return (
        f"{path} cannot be replaced ({error.strerror or error}). If it is open in a "
        f"program such as Excel, close it and try again. {state}"
    )
