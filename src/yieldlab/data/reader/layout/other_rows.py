"""The rows of a table without a date. Notes, averages and repeated headings may stay, but yields must not be lost."""

import re

from yieldlab.data.reader.layout.table import Table, tidy
from yieldlab.data.reader.layout.undated import is_summary, lost_its_date
from yieldlab.data.reader.sources.grid import cell_at, shown
from yieldlab.data.reader.spellings.numbers import is_number, number
from yieldlab.support.errors import Doubt


def check_other_rows(table: Table, columns: list[int]) -> list[Doubt]:
    """Refuse a row with yields in these columns but no date, and a second table with other headings."""
    warnings = []
    for index in table.other_rows:
        row = table.grid.texts(index)
        cells = [cell_at(row, column) for column in columns]
        if row[0].startswith(("#", "%")) or _repeats_headings(table, row, columns):
            continue
        if None not in map(number, cells) and any(map(is_number, cells)):
            warnings += _check_row_of_numbers(table, index, columns)
        elif _is_inside(table, index) and sum(bool(re.search(r"\d", cell)) for cell in cells) > len(cells) / 2:
            message = "a second table with other headings starts here. Give each its own file."
            raise table.grid.error(index, table.date_column, message)
    return warnings[:3]


def _repeats_headings(table: Table, row: list[str], columns: list[int]) -> bool:
    return all(tidy(cell) in table.headings[column] for column in columns if (cell := cell_at(row, column)))


def _is_inside(table: Table, index: int) -> bool:
    return table.rows[0] < index < table.rows[-1]


def _check_row_of_numbers(table: Table, index: int, columns: list[int]) -> list[Doubt]:
    """Refuse the row, unless it has a word for its date and stands at either end, as a summary in any language may."""
    grid = table.grid
    row = grid.texts(index)
    corner = cell_at(row, table.date_column)
    fault = f"{shown(corner)} is not a date" if corner else "the date is missing"
    if _is_inside(table, index) or not corner or re.match(r"[\W_]*\d", corner):
        raise grid.error(index, table.date_column, f"{fault}, yet the row holds yields. Correct it or delete it.")
    nearest = table.rows[:10] if index < table.rows[0] else table.rows[:-11:-1]
    if is_summary(corner) or not lost_its_date(row, table.date_column, columns, list(map(grid.texts, nearest))):
        return []
    text = f"{fault}, so this row of yields was left out. Give it its date, or delete it."
    return [Doubt("row_left_out", f"{grid.name}, {grid.place(index, table.date_column)}: {text}")]
