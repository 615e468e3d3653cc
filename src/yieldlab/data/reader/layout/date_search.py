"""Where the dates of a grid are, judged from a sample of its rows."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

from yieldlab.data.reader.sources.grid import Cell, Grid, cell_at
from yieldlab.data.reader.spellings.date_columns import looks_like_dates
from yieldlab.data.reader.spellings.dates import YEAR_SPELLINGS, is_date, is_spelt_date, readings
from yieldlab.data.reader.spellings.headings import DATE_HEADING
from yieldlab.data.reader.spellings.numbers import is_number

# The dates are looked for among so many of the first columns, and of the first rows.
FIRST_COLUMNS = 60
_FIRST_ROWS = 40


class Found(NamedTuple):
    """A row or a column, and how many dates were seen in it."""

    place: int
    dates: int


class _Candidate(NamedTuple):
    column: int
    dates: int
    # A cell calls the column dates.
    headed: bool
    # Some of its dates cannot be plain numbers.
    spelt: bool


def spread(rows: range | list[int], count: int = 100) -> list[int]:
    """Return the first ten rows, the last ten, and about `count` in between."""
    return sorted({*rows[:10], *rows[:: max(1, len(rows) // count)], *rows[-10:]})


def column_of_dates(grid: Grid) -> Found:
    """Among the columns with many dates, prefer one that is headed so, then one that is spelt out, then the first."""
    sampled = sorted({*spread(range(grid.length)), *range(min(grid.length, _FIRST_ROWS))})
    rows = [grid.texts(index)[:FIRST_COLUMNS] for index in sampled]
    candidates = [_candidate(grid, rows, column) for column in range(max(map(len, rows), default=0))]
    most = max((one.dates for one in candidates), default=0)
    if not most:
        return Found(0, 0)
    full = [one for one in candidates if one.dates >= most / 2]
    best = max(full, key=lambda one: (one.headed, one.spelt))
    return Found(best.column, best.dates)


def _candidate(grid: Grid, rows: list[list[str]], column: int) -> _Candidate:
    cells = [row[column] for row in rows if column < len(row)]
    headed = any(map(DATE_HEADING.fullmatch, cells))
    dates = list(filter(readings if headed else is_date, cells))
    if not dates and column == 0:
        dates = [cell for cell in cells if YEAR_SPELLINGS & set(readings(cell))]
    spelt = any(map(is_spelt_date, dates))
    if dates and not headed and not spelt and not _steps_like_dates(grid, column):
        dates = []
    return _Candidate(column, len(dates), headed, spelt)


def _steps_like_dates(grid: Grid, column: int) -> bool:
    """Tell the numbers of days from a count of people or of money, which has five digits too."""
    middle = grid.length // 2
    stretch = range(middle - 30, middle + 30) if grid.length > 400 else range(grid.length)
    rows = [row for row in map(grid.row, stretch) if sum(map(is_number, row[:FIRST_COLUMNS])) > 1]
    cells = [cell for row in rows if is_number(cell := cell_at(row, column))]
    return len(cells) < 6 or looks_like_dates(cells)


def row_of_dates(grid: Grid) -> Found:
    """Find the row near the top with the most dates, as a transposed table has."""
    rows = [Found(index, _dates_across(grid, index)) for index in range(min(grid.length, _FIRST_ROWS))]
    return max(rows, key=lambda row: row.dates, default=Found(0, 0))


def _dates_across(grid: Grid, index: int) -> int:
    cells = [cell for cell in grid.texts(index)[:400] if cell]
    dates = set(filter(is_date, cells))
    return len(dates) if len(dates) > len(cells) / 2 else 0


def holds_dates(sample: list[list[str]], column: int, date_column: int) -> bool:
    """Say whether a further column holds dates. Numbers such as 25000 do only if they recur among the table's own."""
    filled = [cell for row in sample if (cell := cell_at(row, column))]
    shared = any(cell_at(row, date_column) in filled for row in sample)
    dates = [cell for cell in filled if is_spelt_date(cell) or (readings(cell) and (len(cell) == 8 or shared))]
    return len(dates) > 0.9 * len(filled)


def date_test(grid: Grid, column: int) -> Callable[[str], bool]:
    """Make a test that tells the table's dates from numbers that begin a note, by the dates' usual spelling."""
    rows = _dated_sample(grid, column)
    counts = Counter(name for row in rows for name in readings(cell_at(row, column)))
    usual = {name for name, count in counts.items() if 2 * count >= len(rows)}
    return cache(lambda cell: not usual.isdisjoint(readings(cell)) or is_spelt_date(cell))


def shortest_first_row(grid: Grid, column: int) -> int:
    """Return the fewest cells with which a line can begin a table that spaces separate: half the usual number."""
    lengths = sorted(map(len, _dated_sample(grid, column))) if grid.spaced else []
    return lengths[len(lengths) // 2] // 2 if lengths else 0


def _dated_sample(grid: Grid, column: int) -> list[Sequence[Cell]]:
    rows = [row for row in map(grid.row, spread(range(grid.length))) if readings(cell_at(row, column))]
    if grid.spaced and rows and len(cell_at(rows[-1], column)) >= 8:
        # Lines of a long preamble may begin with a year.
        return [row for row in rows if is_date(cell_at(row, column))] or rows
    return rows
