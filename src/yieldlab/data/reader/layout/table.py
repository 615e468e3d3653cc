"""Finding the table in a grid: which way it runs, where its dates are, and what stands above it."""

import unicodedata
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from yieldlab.data.reader.layout import date_search
from yieldlab.data.reader.layout.heading_rows import Body, sort_rows_above
from yieldlab.data.reader.layout.records import one_row_a_date
from yieldlab.data.reader.layout.transposed import transposed
from yieldlab.data.reader.sources.grid import Grid, NoTable, cell_at
from yieldlab.data.reader.spellings.numbers import is_number

# So many lines above the table, and below it, may be headings or notes.
_MOST_NOTES = 300


@dataclass(frozen=True)
class Table:
    """A grid with its dates running down, and the parts of it that hold data, headings and notes."""

    grid: Grid
    # From the first date to the end of the grid: rows with a date, and the others that are not blank.
    rows: list[int]
    other_rows: list[int]
    date_column: int
    # Further dates, each serving the columns to its right, as a vendor's add-in writes them.
    date_columns: list[int]
    # For each column, the cells above it from the nearest upward.
    headings: list[list[str]]
    # The same cells by row.
    heading_rows: list[list[str]]
    notes: str
    # The headings stood beside their columns, and were moved over them.
    realigned: bool


class _Rows(NamedTuple):
    """The rows that are not blank: those without a date above the first number, those with one, and the rest."""

    above: list[int]
    dated: list[int]
    later: list[int]


def find_table(grid: Grid) -> Table:
    """Find the one table of dated numbers in the grid."""
    grid, date_column = _with_dates_down(one_row_a_date(grid))
    rows = _sort_rows(grid, date_column)
    body = _describe_body(grid, rows.dated, date_column)
    top = sort_rows_above(grid, rows.above[-_MOST_NOTES:], body)
    other_rows = top.strays + rows.later
    footnotes = [" ".join(grid.texts(index)) for index in other_rows if index > rows.dated[-1]][:_MOST_NOTES]
    notes = "\n".join([grid.part, *top.notes, *footnotes]).split("\n")
    heading_rows = [list(map(tidy, cells)) for cells in top.headings]
    return Table(
        grid=grid,
        rows=rows.dated,
        other_rows=other_rows,
        date_column=date_column,
        date_columns=body.date_columns[1:],
        headings=_by_column(heading_rows, body.width),
        heading_rows=heading_rows,
        notes="\n".join(map(tidy, notes)),
        realigned=top.realigned,
    )


def tidy(words: str) -> str:
    """Make spaces, brackets and letters plain, so that a publisher is still recognised."""
    return " ".join(unicodedata.normalize("NFKC", words).split())


def _with_dates_down(grid: Grid) -> tuple[Grid, int]:
    """Turn the grid if its dates run across. Return it with its column of dates."""
    down = date_search.column_of_dates(grid)
    across = date_search.row_of_dates(grid)
    if across.dates > max(down.dates, 1):
        grid = transposed(grid, across.place)
        down = date_search.column_of_dates(grid)
    if not down.dates:
        raise NoTable(
            f"{grid.name}: found no dates beside numbers. The reader needs a column or a row of dates, such as "
            "1990-01-31, 19900131 or Jan 1990, and one of yields for each maturity."
        )
    return grid, down.place


def _sort_rows(grid: Grid, date_column: int) -> _Rows:
    is_date = date_search.date_test(grid, date_column)
    shortest = date_search.shortest_first_row(grid, date_column)
    dated = []
    undated = []
    first = None
    for index in range(grid.length):
        row = grid.row(index)
        if is_date(cell_at(row, date_column)) and (first is not None or len(row) >= shortest):
            dated.append(index)
            if first is None and any(is_number(cell) for at, cell in enumerate(row) if at != date_column):
                first = index
        elif any(cell_at(row, at) for at in range(len(row))):
            undated.append(index)
    if first is None:
        raise NoTable(f"{grid.name}: there are dates but no numbers. Download the file again, or save it with values.")
    return _split_at(first, dated, undated)


def _split_at(first_number: int, dated: list[int], undated: list[int]) -> _Rows:
    """Dates with nothing but missing values may come before the first number, but not before a heading."""
    above = [index for index in undated if index < first_number]
    last_above = max(above, default=-1)
    return _Rows(above, [index for index in dated if index > last_above], undated[len(above) :])


def _describe_body(grid: Grid, rows: list[int], date_column: int) -> Body:
    sample = [grid.texts(index) for index in date_search.spread(rows)]
    lengths = Counter(map(len, sample))
    width = lengths.most_common(1)[0][0] if grid.spaced else max(lengths)
    others = [column for column in range(width) if column != date_column]
    further = [column for column in others if date_search.holds_dates(sample, column, date_column)]
    filled = [column for column in others if column not in further and any(cell_at(row, column) for row in sample)]
    return Body(sample, width, [date_column, *further], filled)


def _by_column(heading_rows: list[list[str]], width: int) -> list[list[str]]:
    """Return each column's headings. The nearest row of them may be wider than the data."""
    if heading_rows:
        width = max(width, len(heading_rows[0]))
    return [[cell for row in heading_rows if (cell := cell_at(row, column))] for column in range(width)]
