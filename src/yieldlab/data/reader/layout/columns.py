"""Tables that are not of yields, whose columns are found by their headings."""

import os
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from yieldlab.data.reader.sources.files import open_file
from yieldlab.data.reader.sources.frames import frame_grid
from yieldlab.data.reader.sources.grid import Grid, NoTable, cell_at, shown
from yieldlab.data.reader.spellings.numbers import number
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError

T = TypeVar("T")
_DEEPEST_HEADINGS = 30


class Columns:
    """The filled rows below a row of headings, which are in lower case."""

    def __init__(self, grid: Grid, head: int) -> None:
        self.name = grid.name
        self.headings = _headings(grid, head)
        rows = {at: grid.texts(at) for at in range(head + 1, grid.length)}
        self._grid = grid
        self._rows = [(at, cells) for at, cells in rows.items() if any(cells)]

    def cell(self, heading: str, row: int) -> str:
        return cell_at(self._rows[row][1], self.headings.index(heading))

    def cells(self, heading: str) -> list[str]:
        return [self.cell(heading, row) for row in range(len(self._rows))]

    def error(self, heading: str, row: int, fault: str) -> InputError:
        return self.refusing(heading)(row, f"{shown(self.cell(heading, row))} {fault}")

    def refusing(self, heading: str) -> Callable[[int, str], InputError]:
        return lambda row, text: self._grid.error(self._rows[row][0], self.headings.index(heading), text)

    def require(self, heading: str, sound: Array, fault: str) -> None:
        if not sound.all():
            raise self.error(heading, int(np.argmin(sound)), f"{fault}. Correct it.")

    def numbers(self, heading: str) -> Array:
        """NaN where a value is missing."""
        values = [number(cell) for cell in self.cells(heading)]
        self.require(heading, np.array([value is not None for value in values]), "is not a number")
        return np.array(values, float)

    def parsed(self, heading: str, row: int, parse: Callable[[str], T]) -> T:
        try:
            return parse(self.cell(heading, row))
        except InputError as error:
            raise self.error(heading, row, f"cannot be read. {error}") from None


def _headings(grid: Grid, row: int) -> list[str]:
    return [cell.strip('"').lower() for cell in grid.texts(row)]


def tables(source: Any, suits: Callable[[Sequence[str]], bool]) -> Iterator[Columns]:
    """Each sheet of a file, or the frame, with a row of headings that `suits`."""
    for grid in grids_of(source):
        heads = (row for row in range(min(grid.length, _DEEPEST_HEADINGS)) if suits(_headings(grid, row)))
        if (head := next(heads, None)) is not None:
            yield Columns(grid, head)


def grids_of(source: Any) -> Iterator[Grid]:
    """Open each part of a file that can hold a table, or the frame."""
    if not isinstance(source, str | os.PathLike):
        import pandas as pd

        if not isinstance(source, pd.DataFrame):
            raise InputError(f"Cannot read a table from a {type(source).__name__}. Give a path or a pandas DataFrame.")
        yield frame_grid(source, "The DataFrame")
        return
    for opened in open_file(Path(source).expanduser()).values():
        try:
            yield opened()
        except NoTable:
            continue
