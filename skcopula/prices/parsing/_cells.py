"""Hold a column of cells in less memory than its text takes in the file."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import DTypeLike


class _Encoded(NamedTuple):
    """A dictionary-encoded block: its distinct texts, joined by NUL, and codes.

    `codes`, of shape (n_rows,), says which of the texts each row has.
    """

    codes: np.ndarray
    texts: str


def _encode(cells: np.ndarray) -> _Encoded:
    """Keep each distinct text of a block once."""
    codes, texts = pd.factorize(cells)
    return _Encoded(codes.astype(np.min_scalar_type(len(texts))), "\0".join(texts))


class Cells:
    """A column in blocks of rows, each of numbers or of text.

    A Python string takes some 60 bytes, so only one block is decoded at a time.
    """

    def __init__(self) -> None:
        self._blocks: list[np.ndarray | _Encoded] = []
        self._edges = [0]
        self._last_decoded: tuple[str, list[str]] = ("", [""])

    def append(self, cells: np.ndarray, *, encode: bool) -> None:
        """Add a block of numbers or of strings. Encoding loses a string's class."""
        last = self._blocks[-1] if self._blocks else None
        if cells.dtype == object:
            self._blocks.append(_encode(cells) if encode else cells)
        elif isinstance(last, np.ndarray) and last.dtype == cells.dtype:
            # Many small arrays would leave holes that the system cannot take back.
            last.resize(len(last) + len(cells), refcheck=False)
            last[-len(cells) :] = cells
            self._edges[-1] += len(cells)
            return
        else:
            self._blocks.append(cells.copy())
        self._edges.append(self._edges[-1] + len(cells))

    def __getitem__(self, row: int) -> str:
        number = bisect_right(self._edges, row) - 1
        block = self._blocks[number]
        row -= self._edges[number]
        if isinstance(block, _Encoded):
            if self._last_decoded[0] is not block.texts:
                self._last_decoded = block.texts, block.texts.split("\0")
            return self._last_decoded[1][block.codes[row]]
        cell = block[row]
        return cell if isinstance(cell, str) else str(cell).removesuffix(".0")

    def _decoded(self) -> Iterator[tuple[np.ndarray, np.ndarray | slice]]:
        """Give each block's values, and the index that spreads them over its rows."""
        for block in self._blocks:
            if isinstance(block, _Encoded):
                yield np.array(block.texts.split("\0"), dtype=object), block.codes
            elif len(block):
                yield block, slice(None)

    def texts(self) -> Iterator[str]:
        """Go through the cells that are held as text."""
        for values, index in self._decoded():
            if values.dtype == object:
                yield from values[index]

    @property
    def is_whole(self) -> bool:
        """Whether every cell is held as an integer."""
        return all(
            isinstance(block, np.ndarray) and block.dtype.kind == "i"
            for block in self._blocks
        )

    def keep(self, kept: np.ndarray) -> None:
        """Drop the rows for which `kept`, of shape (n_rows,), is false."""
        masks = np.split(kept, self._edges[1:-1])
        for number, (block, mask) in enumerate(zip(self._blocks, masks, strict=True)):
            if mask.all():
                continue
            if isinstance(block, _Encoded):
                self._blocks[number] = block._replace(codes=block.codes[mask])
            else:
                self._blocks[number] = block[mask]
        self._edges = [0, *np.cumsum([mask.sum() for mask in masks]).tolist()]

    def convert(
        self, read: Callable[[np.ndarray], Sequence[np.ndarray]], *dtypes: DTypeLike
    ) -> list[np.ndarray]:
        """Apply `read` to the distinct cells of each block, and join the results.

        `read` maps an array of shape (k,) to one array of that shape for each of the
        `dtypes`. Return as many arrays, of shape (n_rows,).
        """
        columns = [np.zeros(self._edges[-1], dtype) for dtype in dtypes]
        start = 0
        for values, index in self._decoded():
            for column, result in zip(columns, read(values), strict=True):
                spread = result[index]
                if spread.any():  # Memory that is never written to costs nothing.
                    column[start : start + len(spread)] = spread
            start += len(spread)
        return columns

    def replace(self, numbers: np.ndarray) -> None:
        """Let go of the blocks, and hold the numbers that were read from them."""
        self._blocks = [numbers]
        self._edges = [0, len(numbers)]

    def factorize(self, tidy: Callable[[str], str]) -> tuple[np.ndarray, list[str]]:
        """Give each row the number of its text, once tidied, and list the texts."""
        known: dict[str, int] = {}

        def number(texts: np.ndarray) -> list[np.ndarray]:
            tidied = map(tidy, map(str, texts))
            return [np.array([known.setdefault(text, len(known)) for text in tidied])]

        (codes,) = self.convert(number, np.int32)
        return codes.astype(np.min_scalar_type(len(known))), list(known)
