"""Turning a table whose dates run across, so that they run down."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from yieldlab.data.reader.layout.date_search import FIRST_COLUMNS
from yieldlab.data.reader.sources.grid import Cell, Grid, cell_at
from yieldlab.data.reader.spellings.numbers import is_number
from yieldlab.support.errors import Doubt

# The cells of the table's rows, by their place in the grid.
_Rows = dict[int, Sequence[Cell]]


def transposed(grid: Grid, top: int) -> Grid:
    """Turn the rows from the dates in `top` on. The other lines become one cell of notes above them."""
    filled = [index for index in range(top, grid.length) if any(grid.texts(index)[:FIRST_COLUMNS])]
    rows = {index: grid.row(index) for index in filled if any(grid.texts(index)[1:])}
    around = [*range(top), *(index for index in filled if index not in rows)]
    notes = "\n".join(" ".join(grid.texts(index)) for index in around)
    width = max(map(len, rows.values()))
    if grid.spaced:
        rows = _evened(grid, rows, top, width)
    origins = list(rows)

    def row(index: int) -> list[Cell]:
        if index == 0:
            return [notes]
        return [cells[index - 1] if index <= len(cells) else "" for cells in rows.values()]

    def place(index: int, column: int) -> str:
        return grid.place(origins[min(column, len(origins) - 1)], index - 1)

    return replace(grid, length=width + 1, row=row, place=place, spaced=False, warnings=_uneven_row(grid, rows, top))


def _evened(grid: Grid, rows: _Rows, top: int, width: int) -> _Rows:
    """Restore the empty corner of the row of dates, which spaces cannot show, and refuse other missing cells."""
    if len(rows[top]) == width - 1:
        rows = rows | {top: ["", *rows[top]]}
    for index, cells in rows.items():
        if len(cells) != width and is_number(cells[-1]):
            raise grid.error(index, 0, f"the row does not have {width} cells. Mark each missing value with NA.")
    return rows


def _uneven_row(grid: Grid, rows: _Rows, top: int) -> tuple[Doubt, ...]:
    """Warn of the first row of numbers that has lost or gained a cell."""
    last_date = max(column for column in range(len(rows[top])) if cell_at(rows[top], column))
    usual = Counter(map(len, rows.values())).most_common(1)[0][0]
    for index, cells in rows.items():
        uneven = len(cells) <= last_date or len(cells) != usual
        if uneven and index != top and any(map(is_number, cells[1:9])):
            text = "the row does not have one cell for each date, so its values may stand under the wrong ones."
            return (Doubt("short_row", f"{grid.name}, {grid.place(index, 0)}: {text}"),)
    return ()
