"""Series that are known by a name and not by a maturity, such as macro series."""

import re
from collections import defaultdict
from dataclasses import replace

from yieldlab.data.reader.layout.table import Table, tidy
from yieldlab.data.reader.meaning.series import Series
from yieldlab.data.reader.sources.grid import Cell, Grid, cell_at
from yieldlab.data.reader.spellings.headings import DATE_HEADING
from yieldlab.data.reader.spellings.numbers import is_number, number

_CODE_ROW = re.compile(r"(transform|factors):?", re.IGNORECASE)
_VALUE_HEADING = re.compile(r"(obs[ _]?)?values?", re.IGNORECASE)
_SERIES_ID = re.compile(r"^Series ID:? *(\S+)", re.MULTILINE)


def without_code_rows(grid: Grid) -> tuple[Grid, bool]:
    """Blank the rows of codes under the headings of FRED-MD and FRED-QD. Say whether there were any."""
    codes = {index for index in range(min(grid.length, 10)) if _is_code_row(grid.texts(index))}

    def row(index: int) -> list[Cell]:
        return [] if index in codes else list(grid.row(index))

    return (replace(grid, row=row), True) if codes else (grid, False)


def _is_code_row(cells: list[str]) -> bool:
    return len(cells) > 1 and bool(_CODE_ROW.fullmatch(cells[0])) and all(number(one) is not None for one in cells[1:])


def named_series(table: Table) -> list[Series]:
    """Find each series of a wide table, or of a long one that has a line for each date and series."""
    rows = [table.grid.texts(index) for index in table.rows]
    date_columns = [table.date_column, *table.date_columns]
    others = [column for column in range(len(table.headings)) if column not in date_columns]
    numeric = [column for column in others if _holds_numbers(rows, column) and not _counts_rows(table, rows, column)]
    labels = _column_of_names(table, rows, [column for column in others if column not in numeric])
    if labels is not None:
        return _long_series(table, rows, labels, numeric)
    names = _names(table, numeric)
    return [
        Series(name, table.headings[column], table.rows, column, _dates_of(table, rows, column))
        for name, column in zip(names, numeric, strict=True)
    ]


def _holds_numbers(rows: list[list[str]], column: int) -> bool:
    """Say whether most filled cells are numbers. The others are then mistakes, which reading them will name."""
    values = [number(cell_at(row, column)) for row in rows]
    numbers = sum(value is not None and value == value for value in values)
    return numbers > 0 and numbers >= values.count(None)


def _counts_rows(table: Table, rows: list[list[str]], column: int) -> bool:
    """Say whether the column holds the row numbers that R and pandas write before the dates."""
    if column > table.date_column or len(rows) < 3:
        return False
    values = [number(cell_at(row, column)) for row in rows]
    return values in (list(range(len(rows))), list(range(1, len(rows) + 1)))


def _dates_of(table: Table, rows: list[list[str]], column: int) -> int:
    """Return the column of dates that serves this one. A vendor's add-in writes dates to the left of each series."""
    has_own = [at for at in table.date_columns if table.date_column < at < column]
    follows_numbers = any(is_number(cell_at(row, at - 1)) or not cell_at(row, at - 1) for at in has_own for row in rows)
    return max(has_own) if follows_numbers else table.date_column


def _column_of_names(table: Table, rows: list[list[str]], candidates: list[int]) -> int | None:
    """Return the column of text that tells apart the lines of one date, if dates repeat."""
    days = [cell_at(row, table.date_column) for row in rows]
    if len(set(days)) > 0.9 * len(days):
        return None
    for column in candidates:
        names = [cell_at(row, column) for row in rows]
        if all(names) and len(set(names)) > 1 and len(set(zip(days, names, strict=True))) > 0.9 * len(rows):
            return column
    return None


def _long_series(table: Table, rows: list[list[str]], labels: int, numeric: list[int]) -> list[Series]:
    headed = [column for column in numeric if any(map(_VALUE_HEADING.fullmatch, table.headings[column]))]
    columns = headed or numeric
    lines: dict[str, list[int]] = defaultdict(list)
    for index, row in zip(table.rows, rows, strict=True):
        lines[tidy(cell_at(row, labels))].append(index)
    # With several columns of numbers, as in a panel of countries, a name needs both the label and the heading.
    headings = _names(table, columns) if len(columns) > 1 else [""] * len(columns)
    return [
        Series(f"{label} {heading}".strip(), [], own, column, table.date_column)
        for label, own in lines.items()
        for heading, column in zip(headings, columns, strict=True)
    ]


def _names(table: Table, columns: list[int]) -> list[str]:
    """Take the row of headings that tells the columns apart: the one that heads the dates too, or else the nearest."""
    ranked = sorted(table.heading_rows, key=lambda row: not DATE_HEADING.fullmatch(cell_at(row, table.date_column)))
    for row in ranked:
        names = [cell_at(row, column).strip('"') for column in columns]
        if all(names) and len(set(names)) == len(names):
            # FRED's text files head every series VALUE, and name it above.
            stated = _SERIES_ID.search(table.notes)
            return [stated[1]] if stated and len(names) == 1 and _VALUE_HEADING.fullmatch(names[0]) else names
    if not columns:
        return []
    nearest = [next(iter(table.headings[column]), "") for column in columns]
    faulty = next((at for at, name in enumerate(nearest) if not name or name in nearest[:at]), 0)
    fault = f"two columns are headed {nearest[faulty]!r}" if nearest[faulty] else "the column has no heading"
    raise table.grid.error(table.rows[0], columns[faulty], f"{fault}. Give each series a name of its own.")
