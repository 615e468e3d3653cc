"""Sorting the rows above a table's first date into headings, notes, and strays that look like data."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from yieldlab.data.reader.layout.alignment import lined_up, spaced_headings
from yieldlab.data.reader.layout.undated import is_summary, lost_its_date
from yieldlab.data.reader.sources.grid import Grid, cell_at
from yieldlab.data.reader.spellings.headings import DATE_HEADING
from yieldlab.data.reader.spellings.numbers import is_number


class Body(NamedTuple):
    """What a sample of the dated rows shows."""

    sample: list[list[str]]
    width: int
    # The table's own column of dates comes first.
    date_columns: list[int]
    # The other columns that are not empty.
    filled: list[int]


@dataclass
class Top:
    """What stands above the data."""

    # The nearest row comes first.
    headings: list[list[str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    strays: list[int] = field(default_factory=list)
    realigned: bool = False


def sort_rows_above(grid: Grid, above: list[int], body: Body) -> Top:
    """Go upward from the data, since each row is judged by what has been found below it."""
    top = Top()
    for index in reversed(above):
        cells = _over_their_columns(grid, index, body, top)
        corner = cell_at(cells, body.date_columns[0])
        count = sum(bool(cell_at(cells, column)) for column in body.filled)
        nearest = not top.headings
        if nearest and _is_stray(cells, body):
            top.strays.append(index)
        elif nearest and count and DATE_HEADING.fullmatch(corner):
            top.headings.append(cells)
        elif 2 * count > len(body.filled) and (nearest or not _is_prose(grid, index, len(body.filled), top.headings)):
            top.headings.append(cells)
            top.notes.append(corner)
        else:
            top.notes.append(" ".join(filter(None, grid.texts(index))))
    top.notes.reverse()
    return top


def _over_their_columns(grid: Grid, index: int, body: Body, top: Top) -> list[str]:
    """Return the row's cells, each moved over the column that it would name. `top` records a move that is a slip."""
    cells = grid.texts(index)
    if grid.spaced:
        return _spaced_row(cells, body.width, top.notes)
    if top.headings and len(body.date_columns) > 1:
        return _moved_from_dates(cells, body)
    if top.headings and not top.realigned:
        return cells
    placed = lined_up(cells, body.date_columns[0], body.filled, body.sample)
    # R writes no heading over its row names, which is no slip.
    if placed and len(cells) != body.width - 1:
        top.realigned = True
    return placed or cells


def _spaced_row(cells: list[str], width: int, notes_below: list[str]) -> list[str]:
    """Above a note, a line of mostly words is a sentence, even if it has as many as the table has columns."""
    cells = spaced_headings(cells, width)
    with_digits = sum(bool(re.search(r"\d", cell)) for cell in cells)
    return [] if re.search(r"\w", "".join(notes_below)) and 2 * with_digits < width else cells


def _moved_from_dates(cells: list[str], body: Body) -> list[str]:
    """Where each series has its own dates, its name stands above those. Copy it to above the values."""
    moved = [cell_at(cells, column) for column in range(body.width)]
    for column in body.date_columns:
        if column + 1 < body.width and not moved[column + 1]:
            moved[column + 1] = cell_at(cells, column)
    return moved


def _is_stray(cells: list[str], body: Body) -> bool:
    """Say whether the row holds data without a proper date, or a summary such as a mean."""
    date_column = body.date_columns[0]
    corner = cell_at(cells, date_column)
    filled = [cell for column in body.filled if (cell := cell_at(cells, column))]
    if not any(map(is_number, filled)):
        return False
    # A row of maturities may have 0 in its corner. Any other number there is a date gone wrong.
    if re.match(r"-?0*[1-9]", corner):
        return True
    has_row_number = date_column > 0 and not corner and is_number(cell_at(cells, 0))
    summary = is_summary(corner) and all(map(is_number, filled))
    return has_row_number or summary or lost_its_date(cells, date_column, body.filled, body.sample[:10])


def _is_prose(grid: Grid, index: int, columns: int, below: list[list[str]]) -> bool:
    """Say whether this is a sentence that its commas or spaces cut into about as many cells as the table has."""
    if grid.spaced:
        return any(re.search(r"\d", cell) for row in below for cell in row)
    first, *rest = map(str, grid.row(index))
    runs_on = bool(rest) and len(rest) != columns and all(cell.startswith(" ") for cell in rest if cell)
    return runs_on or first.startswith(("#", "%")) or (columns <= 3 and len(first.split()) > 3)
