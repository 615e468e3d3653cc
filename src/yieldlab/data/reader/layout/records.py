"""One row for each date, where a file wraps each date's record over several lines."""

import re
from collections import Counter
from dataclasses import replace
from typing import NamedTuple

from yieldlab.data.reader.layout.calendars import DateParts, headed_date_parts, unfolded, with_one_date_column
from yieldlab.data.reader.sources.grid import Cell, Grid
from yieldlab.data.reader.spellings.dates import is_date
from yieldlab.data.reader.spellings.numbers import number


class _Entry(NamedTuple):
    """A cell's text, and where it stands in the file."""

    text: str
    line: int
    column: int


_Record = list[_Entry]


def one_row_a_date(grid: Grid) -> Grid:
    """Rearrange the grid so that each date stands in one cell, with all its values in the same row."""
    parts = headed_date_parts(grid)
    grid = _unwrapped(grid, parts) if parts else _continued(unfolded(grid))
    return with_one_date_column(grid)


def _unwrapped(grid: Grid, parts: DateParts) -> Grid:
    """Join the lines where Fortran wrapped the maturities, and then each date's yields, below a line of names."""
    if not grid.spaced:
        return grid
    names = grid.texts(parts.top)
    records = [_entries(names, parts.top)]
    for index in range(parts.top + 1, grid.length):
        cells = grid.texts(index)
        if len(cells) == len(names) and re.fullmatch(r"(18|19|20)\d\d(\.0*)?", cells[parts.columns[0]]):
            records.append([])
        if cells and re.match(r"[-.]?\d", cells[0]):
            records[-1] += _entries(cells, index)
    if len(records[0]) == len(names):
        return grid
    return _of_records(grid, parts.top, records)


def _continued(grid: Grid) -> Grid:
    """Join the lines where each date's numbers run on below it."""
    width = _wrapped_width(grid)
    if width is None:
        return grid
    records = _gathered(grid, range(grid.length))
    # A line of the preamble may begin with a date too.
    first = next(at for at, record in enumerate(records) if is_date(record[0].text) and _is_wrapped(record))
    for record in records[first:]:
        if is_date(record[0].text) and 1 < len(record) != width and number(record[-1].text) is not None:
            message = (
                f"the record has {len(record)} cells and the others have {width}. Mark each missing value with NA."
            )
            raise grid.error(record[0].line, 0, message)
    heading = _wrapped_heading(records, first, width)
    table = [heading, *records[first:]] if heading else records[first:]
    return _of_records(grid, table[0][0].line, table)


def _wrapped_width(grid: Grid) -> int | None:
    """Return the number of cells in a record, if most of the last records are wrapped alike."""
    last_lines = range(max(0, grid.length - 120), grid.length)
    dated = [record for record in _gathered(grid, last_lines) if is_date(record[0].text)]
    widths = Counter(len(record) for record in dated if _is_wrapped(record))
    if not widths:
        return None
    width, count = widths.most_common(1)[0]
    return width if count >= max(2, 0.7 * len(dated)) else None


def _wrapped_heading(records: list[_Record], first: int, width: int) -> _Record:
    """Return the headings above the record `first`, if they are wrapped as it is."""
    lines = len({entry.line for entry in records[first]})
    if first < lines:
        return []
    heading = [entry for record in records[first - lines : first] for entry in record]
    fits = width - len(heading) in (0, 1) and all(re.search(r"\d", entry.text) for entry in heading[1:])
    return heading if fits else []


def _gathered(grid: Grid, lines: range) -> list[_Record]:
    """Make a record of each line that is not blank, but add a line of mere numbers to the dated record before it."""
    records: list[_Record] = []
    for index in lines:
        cells = grid.texts(index)
        while cells and not cells[-1]:
            cells.pop()
        if not cells:
            continue
        entries = _entries(cells, index)
        runs_on = not is_date(cells[0]) and all(number(cell) is not None for cell in cells)
        if runs_on and records and is_date(records[-1][0].text):
            records[-1] += entries if cells[0] else entries[1:]
        else:
            records.append(entries)
    return records


def _entries(cells: list[str], line: int) -> _Record:
    return [_Entry(cell, line, column) for column, cell in enumerate(cells)]


def _is_wrapped(record: _Record) -> bool:
    return record[0].line != record[-1].line


def _of_records(grid: Grid, top: int, records: list[_Record]) -> Grid:
    """Keep the lines above `top`, and let a row for each record follow them."""

    def row(index: int) -> list[Cell]:
        return list(grid.row(index)) if index < top else [entry.text for entry in records[index - top]]

    def place(index: int, column: int) -> str:
        if index < top:
            return grid.place(index, column)
        record = records[index - top]
        entry = record[min(column, len(record) - 1)]
        return grid.place(entry.line, entry.column)

    return replace(grid, length=top + len(records), row=row, place=place)
