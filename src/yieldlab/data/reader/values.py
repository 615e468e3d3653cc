"""The numbers of the chosen series, on one grid of ascending dates."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from yieldlab.data.doubts import Case, local
from yieldlab.data.reader.date_columns import parse_dates
from yieldlab.data.reader.dates import readings
from yieldlab.data.reader.grid import Cell, Grid, cell_at, check_size, shown
from yieldlab.data.reader.layout import Table, check_other_rows
from yieldlab.data.reader.numbers import is_number, number
from yieldlab.data.reader.series import Series
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, InputError


@dataclass
class Values:
    grid: Grid
    series: list[Series]
    dates: Array
    numbers: Array
    # The row of the grid that each number came from.
    origin: Array
    percent_signs: set[int] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)
    warnings: list[Doubt] = field(default_factory=list)

    @property
    def maturities(self) -> Array:
        """Each series' maturity in years."""
        return np.array([series.years for series in self.series], float)

    def place(self, date: int, column: int) -> str:
        return f"{self.grid.name}, {self.grid.place(int(self.origin[date, column]), self.series[column].column)}"


def read_values(table: Table, chosen: list[Series], date_order: str | None) -> Values:
    grid = table.grid
    # Series that share their rows and dates are read in one pass.
    blocks: dict[tuple[int, int], list[int]] = defaultdict(list)
    for position, series in enumerate(chosen):
        blocks[id(series.rows), series.date_column].append(position)
    signs: set[int] = set()
    short: list[int] = []
    parts, days, places = [], [], []
    for positions in blocks.values():
        first = chosen[positions[0]]
        rows, columns = first.rows, [chosen[position].column for position in positions]
        if first.date_column != table.date_column:
            every = sorted(rows + [index for index in table.other_rows if index > rows[0]])
            rows = [index for index in every if _in_block(grid.row(index), first.date_column, columns)]
        check_size(grid.name, cells=len(rows) * len(columns))
        cells, numbers = _read_block(table, rows, first.date_column, columns, signs, short)
        parts.append((positions, np.array(rows, np.int32), numbers))
        days += cells
        places.append(np.column_stack([rows, np.full(len(rows), first.date_column)]).astype(int))
    beside_dates = sorted({series.column for series in chosen if series.date_column == table.date_column})
    warnings = check_other_rows(table, table.date_column, beside_dates)
    where = np.concatenate(places)
    parsed, notes = parse_dates(days, date_order, lambda at, message: grid.error(where[at, 0], where[at, 1], message))
    dates = np.unique(parsed)
    warnings += _out_of_order(grid, parsed[: len(places[0])], places[0])
    # Some programs always drop a row's empty last cells; a few short rows among full ones are damage.
    if 0 < len(short) <= max(1, len(table.rows) / 20):
        cut = "the row is short. It may have been cut off or have lost a cell."
        cases = (
            Case(f"{grid.name}, {grid.place(index, len(grid.row(index)))}: {cut}", parsed[where[:, 0] == index][:1])
            for index in dict.fromkeys(short)
        )
        warnings += local("short_row", cases)
    check_size(grid.name, cells=len(dates) * len(chosen))
    shape = len(dates), len(chosen)
    values = Values(
        grid, chosen, dates, np.full(shape, np.nan), np.zeros(shape, np.int32), notes=notes, warnings=warnings
    )
    values.percent_signs = {position for position, series in enumerate(chosen) if series.column in signs}
    offset = 0
    for positions, origin, numbers in parts:
        _fill(values, np.searchsorted(dates, parsed[offset : offset + len(origin)]), positions, origin, numbers)
        offset += len(origin)
    return values


def _out_of_order(grid: Grid, dates: Array, places: Array) -> list[Doubt]:
    """A few dates against the run of the others are often mistyped, or had day and month swapped by a spreadsheet."""
    steps = np.sign(np.diff(dates).astype(int))
    against = np.flatnonzero(steps == (-1 if steps.sum() >= 0 else 1))
    if not 0 < len(against) < len(steps) / 4:
        return []
    cases = (
        Case(
            f"{grid.name}, {grid.place(*places[at])}: {dates[at]} follows {dates[at - 1]}, out of order. Check both.",
            # The neighbours too: a mistyped date leaves a hole where it belongs.
            dates[max(at - 2, 0) : at + 2],
        )
        for at in against + 1
    )
    return local("out_of_order", cases)


def _in_block(row: Sequence[Cell], date_column: int, columns: list[int]) -> bool:
    return bool(readings(cell_at(row, date_column))) or any(is_number(cell_at(row, at)) for at in columns)


def _read_block(
    table: Table, rows: list[int], date_column: int, columns: list[int], signs: set[int], short: list[int]
) -> tuple[list[str], Array]:
    grid, width = table.grid, len(table.headings)
    numbers = np.empty((len(rows), len(columns)))
    days, markers = [], {"": np.nan}
    commas = False
    named = max((at + 1 for at, texts in enumerate(table.headings) if texts), default=width)
    for position, index in enumerate(rows):
        row = grid.row(index)
        if len(row) != width or named < width:
            if 1 < len(row) <= max(columns):
                short.append(index)
            row = _fitted(grid, index, row, named, width)
        days.append(cell_at(row, date_column))
        cells = [row[at] for at in columns]
        plain = cells
        if commas:
            # Once a decimal comma has been seen, whole rows take the quick path too.
            plain = [cell.replace(",", ".") if isinstance(cell, str) else cell for cell in cells]
        try:
            numbers[position] = [markers[cell] if cell in markers else float(cell) for cell in plain]
        except ValueError:
            for at, cell in enumerate(cells):
                value = number(cell)
                if value is None:
                    raise grid.error(index, columns[at], _not_a_number(cell)) from None
                numbers[position, at] = value
                if value != value:
                    markers[str(cell)] = value
                elif "%" in str(cell):
                    signs.add(columns[at])
                elif "," in str(cell):
                    commas = True
    if np.isinf(numbers).any():
        position, at = np.argwhere(np.isinf(numbers))[0]
        raise grid.error(rows[position], columns[at], _not_a_number(grid.row(rows[position])[columns[at]]))
    if commas and np.nanmax(numbers) > 200:
        # Among basis points, 1,234 may be more than a thousand.
        for index in rows:
            row = grid.row(index)
            for at in columns:
                if re.fullmatch(r"[1-9],\d{3}", cell_at(row, at)):
                    raise grid.error(
                        index, at, "the comma may mark thousands or decimals. Save without thousands marks."
                    )
    return days, numbers


def _fitted(grid: Grid, index: int, row: Sequence[Cell], named: int, width: int) -> Sequence[Cell]:
    """The row at the table's width, unless its cells cannot be matched to the headings."""
    if grid.spaced and len(row) != width and len(row) > 1:
        message = f"the row has {len(row)} cells and the others have {width}. Mark each missing value with NA."
        raise grid.error(index, min(len(row), width) - 1, message)
    for at in range(named, len(row)):
        if is_number(row[at]):
            message = (
                f"{shown(row[at])} has no heading. Name the column, or look for a stray separator or decimal comma."
            )
            raise grid.error(index, at, message)
    return [*row, *[""] * (width - len(row))]


def _not_a_number(cell: Cell) -> str:
    if str(cell).startswith("#"):
        return f"{shown(cell)} is a spreadsheet error. Recalculate the sheet with its add-in and save it as values."
    return f"{shown(cell)} is not a number. Correct it, or leave the cell empty if the value is missing."


def _fill(values: Values, at: Array, positions: list[int], rows: Array, numbers: Array) -> None:
    """Put each row at its date. A repeated date may only repeat or complete what is there."""
    _, first = np.unique(at, return_index=True)
    target = at[first, None], positions
    values.numbers[target], values.origin[target] = numbers[first], rows[first, None]
    for again in np.setdiff1d(np.arange(len(at)), first):
        date, new = at[again], numbers[again]
        old = values.numbers[date, positions]
        if (clash := (old != new) & ~np.isnan(old + new)).any():
            which = int(clash.argmax())
            other = values.grid.place(int(rows[again]), values.series[positions[which]].column)
            remedy = "Delete the wrong one"
            if 2 * len(first) <= len(at) > 3:
                remedy = "Most dates repeat. Head the column that tells their lines apart 'maturity' or 'curve'"
            raise InputError(
                f"{values.place(date, positions[which])} and {other}: duplicate date {values.dates[date]} with "
                f"different values, {old[which]:.10g} and {new[which]:.10g}. {remedy}."
            )
        values.origin[date, positions] = np.where(np.isnan(old), rows[again], values.origin[date, positions])
        values.numbers[date, positions] = np.where(np.isnan(old), new, old)
