"""Finding the table in a grid: which way it runs, where its dates are, and what stands above it."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

from yieldlab.data.reader.alignment import lined_up, spaced_headings
from yieldlab.data.reader.date_columns import looks_like_dates
from yieldlab.data.reader.dates import YEAR_SPELLINGS, is_date, is_spelt_date, readings
from yieldlab.data.reader.grid import Cell, Grid, NoTable, cell_at, shown
from yieldlab.data.reader.headings import DATE_HEADING
from yieldlab.data.reader.numbers import is_number, number
from yieldlab.data.reader.records import one_row_a_date
from yieldlab.data.reader.undated import is_summary, lost_its_date
from yieldlab.support.errors import Doubt

_TOP = 300  # rows searched for headings
_LEFT = 60  # columns searched for the first dates


@dataclass(frozen=True)
class Table:
    grid: Grid
    # From the first date to the end of the grid: rows with a date, and the others that are not blank.
    rows: list[int]
    other_rows: list[int]
    date_column: int
    # Further dates, each serving the columns to its right, as a vendor's add-in writes them.
    date_columns: list[int]
    # For each column, the cells above it from the nearest upward.
    headings: list[list[str]]
    notes: str
    # The same cells by row, from the nearest upward.
    heading_rows: list[list[str]]
    # The headings stood beside their columns, and were moved over them.
    realigned: bool = False


def find_table(grid: Grid) -> Table:
    grid = one_row_a_date(grid)
    column, score = _date_column(grid)
    across = max(((_dates_across(grid, row), -row) for row in range(min(grid.length, 40))), default=(0, 0))
    if across[0] > max(score, 1):
        grid = _transposed(grid, -across[1])
        column, score = _date_column(grid)
    if not score:
        raise NoTable(
            f"{grid.name}: found no dates beside numbers. The reader needs a column or a row of dates, such as "
            "1990-01-31, 19900131 or Jan 1990, and one of yields for each maturity."
        )
    dated, undated, first = [], [], None
    fits, shortest = _date_test(grid, column)
    for index in range(grid.length):
        row = grid.row(index)
        if fits(cell_at(row, column)) and (first is not None or len(row) >= shortest):
            dated.append(index)
            if first is None and any(is_number(cell) for at, cell in enumerate(row) if at != column):
                first = index
        elif any(cell_at(row, at) for at in range(len(row))):
            undated.append(index)
    if first is None:
        raise NoTable(f"{grid.name}: there are dates but no numbers. Download the file again, or save it with values.")
    # Dates with nothing but missing values may come before the first number.
    above = [index for index in undated if index < first]
    rows = [index for index in dated if index > max(above, default=-1)]
    sample = [grid.texts(index) for index in _spread(rows)]
    width = Counter(map(len, sample)).most_common(1)[0][0] if grid.spaced else max(map(len, sample))
    further = [at for at in range(width) if at != column and _holds_dates(sample, at, column)]
    stack, notes, strays, moved = _headings(grid, above[-_TOP:], sample, [column, *further], width)
    other = strays + [index for index in undated if index > first]
    notes += [" ".join(grid.texts(index)) for index in other if index > rows[-1]][:_TOP]
    stack = [list(map(_tidy, cells)) for cells in stack]
    width = max(width, len(stack[0]) if stack else 0)
    headings = [[cell for row in stack if (cell := cell_at(row, at))] for at in range(width)]
    lines = "\n".join([grid.part, *notes]).split("\n")
    return Table(grid, rows, other, column, further, headings, "\n".join(map(_tidy, lines)), stack, moved)


def _tidy(words: str) -> str:
    """With plain spaces, brackets and letters, so that a publisher is still recognised."""
    return " ".join(unicodedata.normalize("NFKC", words).split())


def _spread(rows: range | list[int], count: int = 100) -> list[int]:
    return sorted({*rows[:10], *rows[:: max(1, len(rows) // count)], *rows[-10:]})


def _holds_dates(sample: list[list[str]], column: int, date_column: int) -> bool:
    """Numbers such as 25000 are dates only if they recur among the table's own."""
    filled = [cell for row in sample if (cell := cell_at(row, column))]
    shared = any(cell_at(row, date_column) in filled for row in sample)
    dates = [cell for cell in filled if is_spelt_date(cell) or (readings(cell) and (len(cell) == 8 or shared))]
    return len(dates) > 0.9 * len(filled)


def _date_column(grid: Grid) -> tuple[int, int]:
    """The column of dates and how many of the sampled rows have one there."""
    rows = [grid.texts(index)[:_LEFT] for index in sorted({*_spread(range(grid.length)), *range(min(grid.length, 40))})]
    ranked = []
    for column in range(max(map(len, rows), default=0)):
        cells = [row[column] for row in rows if column < len(row)]
        named = any(DATE_HEADING.fullmatch(cell) for cell in cells)
        found = [cell for cell in cells if (readings(cell) if named else is_date(cell))]
        if not found and column == 0:
            found = [cell for cell in cells if YEAR_SPELLINGS & set(readings(cell))]
        if found and not named and not any(map(is_spelt_date, found)) and not _steps_like_dates(grid, column):
            found = []
        ranked.append((len(found), named, any(map(is_spelt_date, found)), -column))
    most = max((entry[0] for entry in ranked), default=0)
    if not most:
        return 0, 0
    count, _, _, left = max((entry for entry in ranked if entry[0] >= most / 2), key=lambda entry: entry[1:])
    return -left, count


def _steps_like_dates(grid: Grid, column: int) -> bool:
    """A count of people or of money has five digits too, as a day's number has."""
    top = max(0, grid.length // 2 - 30) if grid.length > 400 else 0
    rows = (grid.row(index) for index in range(top, min(top + (60 if top else 400), grid.length)))
    cells = [cell for row in rows if is_number(cell := cell_at(row, column)) and sum(map(is_number, row[:_LEFT])) > 1]
    return len(cells) < 6 or looks_like_dates(cells)


def _date_test(grid: Grid, column: int) -> tuple[Callable[[str], bool], int]:
    """What tells the table's rows from notes that begin with a number: the dates' spelling, and the fewest cells."""
    rows = [row for index in _spread(range(grid.length)) if readings(cell_at(row := grid.row(index), column))]
    # Lines of a long preamble may begin with a year.
    if grid.spaced and rows and len(cell_at(rows[-1], column)) >= 8:
        rows = [row for row in rows if is_date(cell_at(row, column))] or rows
    counts = Counter(name for row in rows for name in readings(cell_at(row, column)))
    usual = {name for name, count in counts.items() if 2 * count >= len(rows)}
    shortest = sorted(map(len, rows))[len(rows) // 2] // 2 if grid.spaced and rows else 0
    return cache(lambda cell: not usual.isdisjoint(readings(cell)) or is_spelt_date(cell)), shortest


def _dates_across(grid: Grid, index: int) -> int:
    cells = [cell for cell in grid.texts(index)[:400] if cell]
    found = {cell for cell in cells if is_date(cell)}
    return len(found) if len(found) > len(cells) / 2 else 0


def _transposed(grid: Grid, top: int) -> Grid:
    below = [index for index in range(top, grid.length) if sum(map(bool, grid.texts(index)[:_LEFT])) > 0]
    rows = {index: grid.row(index) for index in below}
    kept = [index for index in below if len(rows[index]) > 1 and any(grid.texts(index)[1:])]
    notes = [" ".join(grid.texts(index)) for index in [*range(top), *sorted(set(below) - set(kept))]]
    width = max(len(rows[index]) for index in kept)
    # With spaces between cells, a row of dates has no empty corner.
    if grid.spaced and len(rows[top]) == width - 1:
        rows[top] = ["", *rows[top]]
    if grid.spaced and (short := [index for index in kept if len(rows[index]) != width and is_number(rows[index][-1])]):
        raise grid.error(short[0], 0, f"the row does not have {width} cells. Mark each missing value with NA.")

    def row(index: int) -> list[Cell]:
        if index == 0:
            return ["\n".join(notes)]
        return [rows[at][index - 1] if index <= len(rows[at]) else "" for at in kept]

    def place(index: int, column: int) -> str:
        return grid.place(kept[min(column, len(kept) - 1)], index - 1)

    # A row that has lost or gained a cell has its later values under the wrong dates.
    dated = max(at for at in range(len(rows[top])) if cell_at(rows[top], at))
    usual = Counter(len(rows[index]) for index in kept).most_common(1)[0][0]
    uneven = "the row does not have one cell for each date, so its values may stand under the wrong ones."
    warnings = [
        Doubt("short_row", f"{grid.name}, {grid.place(index, 0)}: {uneven}")
        for index in kept
        if any(map(is_number, rows[index][1:9]))
        and (len(rows[index]) <= dated or len(rows[index]) != usual)
        and index != top
    ]
    return replace(grid, length=width + 1, row=row, place=place, spaced=False, warnings=tuple(warnings[:1]))


def _headings(
    grid: Grid, above: list[int], sample: list[list[str]], dates: list[int], width: int
) -> tuple[list[list[str]], list[str], list[int], bool]:
    """Sort the rows above the first date into headings, notes, and strays that look like data."""
    date_column = dates[0]
    used = [at for at in range(width) if at not in dates and any(cell_at(row, at) for row in sample)]
    stack: list[list[str]] = []
    notes: list[str] = []
    strays, moved = [], False
    for index in reversed(above):
        cells = grid.texts(index)
        if grid.spaced:
            cells = spaced_headings(cells, width)
            # Further up, a line of mostly words is a sentence that happens to have as many as the table has columns.
            if re.search(r"\w", "".join(notes)) and 2 * sum(bool(re.search(r"\d", cell)) for cell in cells) < width:
                cells = []
        elif stack and len(dates) > 1:
            # Where each series has its own dates, its name stands above those.
            cells = [cell_at(cells, at) or (cell_at(cells, at - 1) if at - 1 in dates else "") for at in range(width)]
        elif (moved or not stack) and (placed := lined_up(cells, date_column, used, sample)):
            # R writes no heading over its row names, which is no slip.
            moved |= len(cells) != width - 1
            cells = placed
        corner, filled = cell_at(cells, date_column), [cell for at in used if (cell := cell_at(cells, at))]
        # A row of maturities may have 0 in its corner. Any other number there is a date gone wrong.
        mistyped = re.match(r"-?0*[1-9]", corner) or (date_column and not corner and is_number(cell_at(cells, 0)))
        summary = is_summary(corner) and all(map(is_number, filled))
        if (
            not stack
            and any(map(is_number, filled))
            and (mistyped or summary or lost_its_date(cells, date_column, used, sample[:10]))
        ):
            strays.append(index)
        elif filled and not stack and DATE_HEADING.fullmatch(corner):
            stack.append(cells)
        elif 2 * len(filled) > len(used) and not (stack and _is_prose(grid, index, len(used), stack)):
            stack.append(cells)
            notes.append(corner)
        else:
            notes.append(" ".join(filter(None, grid.texts(index))))
    return stack, notes[::-1], strays, moved


def _is_prose(grid: Grid, index: int, columns: int, below: list[list[str]]) -> bool:
    """A sentence that its commas or spaces happened to cut into about as many cells as the table has."""
    if grid.spaced:
        return any(re.search(r"\d", cell) for row in below for cell in row)
    first, *rest = map(str, grid.row(index))
    runs_on = bool(rest) and len(rest) != columns and all(cell.startswith(" ") for cell in rest if cell)
    return runs_on or first.startswith(("#", "%")) or (columns <= 3 and len(first.split()) > 3)


def check_other_rows(table: Table, date_column: int, columns: list[int]) -> list[Doubt]:
    """Refuse a row of yields without a date, and a second table with other columns. Notes and averages may stay.

    At either end a word may also head a summary in any language, so there the row is left out with a warning.
    """
    grid, warnings = table.grid, []
    for index in table.other_rows:
        row = grid.texts(index)
        corner, cells = cell_at(row, date_column), [cell_at(row, at) for at in columns]
        pairs = [(cell, table.headings[at]) for cell, at in zip(cells, columns, strict=True)]
        if row[0].startswith(("#", "%")) or all(_tidy(cell) in heading or not cell for cell, heading in pairs):
            continue
        inside = table.rows[0] < index < table.rows[-1]
        if all(number(cell) is not None for cell in cells) and any(map(is_number, cells)):
            found = f"{shown(corner)} is not a date" if corner else "the date is missing"
            if inside or not corner or re.match(r"[\W_]*\d", corner):
                raise grid.error(index, date_column, f"{found}, yet the row holds yields. Correct it or delete it.")
            near = table.rows[:10] if index < table.rows[0] else table.rows[:-11:-1]
            if not is_summary(corner) and lost_its_date(row, date_column, columns, list(map(grid.texts, near))):
                text = f"{found}, so this row of yields was left out. Give it its date, or delete it."
                warnings.append(Doubt("row_left_out", f"{grid.name}, {grid.place(index, date_column)}: {text}"))
        elif inside and sum(bool(re.search(r"\d", cell)) for cell in cells) > len(cells) / 2:
            raise grid.error(
                index, date_column, "a second table with other headings starts here. Give each its own file."
            )
    return warnings[:3]
