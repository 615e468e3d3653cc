"""The numbers of the chosen series, on one grid of ascending dates."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from yieldlab.data.doubts import Case, local
from yieldlab.data.reader.layout.other_rows import check_other_rows
from yieldlab.data.reader.layout.table import Table
from yieldlab.data.reader.meaning.series import Series
from yieldlab.data.reader.sources.grid import Cell, Grid, cell_at, check_size, shown
from yieldlab.data.reader.spellings.date_columns import parse_dates
from yieldlab.data.reader.spellings.dates import readings
from yieldlab.data.reader.spellings.numbers import is_number, number
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, InputError


@dataclass
class Values:
    """The numbers as they stand in the file, by date and series."""

    grid: Grid
    series: list[Series]
    dates: Array
    numbers: Array
    # The row of the grid that each number came from.
    origin: Array
    # The series whose cells have a per cent sign.
    percent_signs: set[int] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)
    warnings: list[Doubt] = field(default_factory=list)

    @property
    def maturities(self) -> Array:
        """Each series' maturity in years."""
        return np.array([series.years for series in self.series], float)

    def place(self, date: int, column: int) -> str:
        return f"{self.grid.name}, {self.grid.place(int(self.origin[date, column]), self.series[column].column)}"


class _Block(NamedTuple):
    """Series that share their rows and dates, and are therefore read in one pass."""

    # Their places among the chosen series.
    positions: list[int]
    rows: Array
    date_column: int
    days: list[str]
    # Rows by series.
    numbers: Array
    # The grid's columns that have a per cent sign, and its rows that end before the last series.
    percent_signs: set[int]
    short_rows: list[int]


def read_values(table: Table, chosen: list[Series], date_order: str | None) -> Values:
    """Read the numbers and the dates of the chosen series."""
    grid = table.grid
    blocks = [_read_block(table, chosen, positions) for positions in _sharing_rows(chosen)]
    beside_dates = sorted({series.column for series in chosen if series.date_column == table.date_column})
    warnings = check_other_rows(table, beside_dates)
    days_by_block, notes = _parse_days(grid, blocks, date_order)
    warnings += _out_of_order(grid, blocks[0], days_by_block[0])
    warnings += _short_rows(table, blocks, days_by_block)
    dates = np.unique(np.concatenate(days_by_block))
    check_size(grid.name, cells=len(dates) * len(chosen))
    shape = (len(dates), len(chosen))
    values = Values(grid, chosen, dates, np.full(shape, np.nan), np.zeros(shape, np.int32), set(), notes, warnings)
    signed = {column for block in blocks for column in block.percent_signs}
    values.percent_signs = {position for position, series in enumerate(chosen) if series.column in signed}
    for block, days in zip(blocks, days_by_block, strict=True):
        _fill(values, block, np.searchsorted(dates, days))
    return values


def _sharing_rows(chosen: list[Series]) -> list[list[int]]:
    groups: dict[tuple[int, int], list[int]] = defaultdict(list)
    for position, series in enumerate(chosen):
        groups[id(series.rows), series.date_column].append(position)
    return list(groups.values())


def _read_block(table: Table, chosen: list[Series], positions: list[int]) -> _Block:
    grid = table.grid
    first = chosen[positions[0]]
    columns = [chosen[position].column for position in positions]
    rows = _rows_of(table, first, columns)
    check_size(grid.name, cells=len(rows) * len(columns))
    width = len(table.headings)
    named = max((column + 1 for column, texts in enumerate(table.headings) if texts), default=width)
    reader = _NumberReader(grid, columns)
    numbers = np.empty((len(rows), len(columns)))
    days = []
    short_rows = []
    for position, index in enumerate(rows):
        row = grid.row(index)
        if len(row) != width or named < width:
            if 1 < len(row) <= max(columns):
                short_rows.append(index)
            row = _fitted(grid, index, row, named, width)
        days.append(cell_at(row, first.date_column))
        numbers[position] = reader.read(index, row)
    reader.check(rows, numbers)
    return _Block(positions, np.array(rows, np.int32), first.date_column, days, numbers, reader.signs, short_rows)


def _rows_of(table: Table, series: Series, columns: list[int]) -> list[int]:
    """Return the series' rows. With dates of its own, it may be shorter or longer than the table's first."""
    if series.date_column == table.date_column:
        return series.rows
    later = [index for index in table.other_rows if index > series.rows[0]]
    rows = []
    for index in sorted(series.rows + later):
        row = table.grid.row(index)
        if readings(cell_at(row, series.date_column)) or any(is_number(cell_at(row, column)) for column in columns):
            rows.append(index)
    return rows


def _fitted(grid: Grid, index: int, row: Sequence[Cell], named: int, width: int) -> Sequence[Cell]:
    """Pad the row to the table's width. Refuse it if its cells cannot be matched to the `named` columns."""
    if grid.spaced and len(row) != width and len(row) > 1:
        message = f"the row has {len(row)} cells and the others have {width}. Mark each missing value with NA."
        raise grid.error(index, min(len(row), width) - 1, message)
    for column in range(named, len(row)):
        if is_number(row[column]):
            remedy = "Name the column, or look for a stray separator or decimal comma."
            raise grid.error(index, column, f"{shown(row[column])} has no heading. {remedy}")
    return [*row, *[""] * (width - len(row))]


class _NumberReader:
    """Reads some columns of each row as numbers. It learns the file's habits, so that most rows need only `float`."""

    def __init__(self, grid: Grid, columns: list[int]) -> None:
        self.signs: set[int] = set()
        self._grid = grid
        self._columns = columns
        self._missing: dict[Cell, float] = {"": np.nan}
        self._decimal_commas = False

    def read(self, index: int, row: Sequence[Cell]) -> list[float]:
        cells = [row[column] for column in self._columns]
        if self._decimal_commas:
            cells = [cell.replace(",", ".") if isinstance(cell, str) else cell for cell in cells]
        missing = self._missing
        try:
            return [missing[cell] if cell in missing else float(cell) for cell in cells]
        except ValueError:
            return [self._read_slowly(index, column, row[column]) for column in self._columns]

    def _read_slowly(self, index: int, column: int, cell: Cell) -> float:
        value = number(cell)
        if value is None:
            raise self._not_a_number(index, column, cell) from None
        if value != value:
            self._missing[str(cell)] = value
        elif "%" in str(cell):
            self.signs.add(column)
        elif "," in str(cell):
            self._decimal_commas = True
        return value

    def check(self, rows: list[int], numbers: Array) -> None:
        """Refuse what `float` took wrongly: the word "inf", and among basis points a comma that may mark thousands."""
        if np.isinf(numbers).any():
            position, at = np.argwhere(np.isinf(numbers))[0]
            column = self._columns[at]
            raise self._not_a_number(rows[position], column, self._grid.row(rows[position])[column])
        if self._decimal_commas and np.nanmax(numbers) > 200:
            for index in rows:
                self._refuse_thousands(index)

    def _refuse_thousands(self, index: int) -> None:
        row = self._grid.row(index)
        for column in self._columns:
            if re.fullmatch(r"[1-9],\d{3}", cell_at(row, column)):
                message = "the comma may mark thousands or decimals. Save without thousands marks."
                raise self._grid.error(index, column, message)

    def _not_a_number(self, index: int, column: int, cell: Cell) -> InputError:
        fault = "is not a number. Correct it, or leave the cell empty if the value is missing."
        if str(cell).startswith("#"):
            fault = "is a spreadsheet error. Recalculate the sheet with its add-in and save it as values."
        return self._grid.error(index, column, f"{shown(cell)} {fault}")


def _parse_days(grid: Grid, blocks: list[_Block], order: str | None) -> tuple[list[Array], list[str]]:
    """Read the dates of all blocks as one column. Return each block's dates, and notes on what was assumed."""
    sizes = [len(block.rows) for block in blocks]
    rows = np.concatenate([block.rows for block in blocks])
    columns = np.repeat([block.date_column for block in blocks], sizes)
    cells = [day for block in blocks for day in block.days]
    dates, notes = parse_dates(cells, order, lambda at, message: grid.error(int(rows[at]), int(columns[at]), message))
    return np.split(dates, np.cumsum(sizes)[:-1]), notes


def _out_of_order(grid: Grid, block: _Block, dates: Array) -> list[Doubt]:
    """Warn of a few dates against the run of the others. They are often mistyped, or had day and month swapped."""
    steps = np.sign(np.diff(dates).astype(int))
    backward = -1 if steps.sum() >= 0 else 1
    against = np.flatnonzero(steps == backward) + 1
    if len(against) >= len(steps) / 4:
        return []
    cases = []
    for at in against:
        place = grid.place(int(block.rows[at]), block.date_column)
        text = f"{grid.name}, {place}: {dates[at]} follows {dates[at - 1]}, out of order. Check both."
        # The case concerns the neighbours too, since a mistyped date leaves a hole where it belongs.
        cases.append(Case(text, dates[max(at - 2, 0) : at + 2]))
    return local("out_of_order", cases)


def _short_rows(table: Table, blocks: list[_Block], days_by_block: list[Array]) -> list[Doubt]:
    """Warn of a few short rows among full ones. Many are no damage: some programs drop a row's empty last cells."""
    grid = table.grid
    if sum(len(block.short_rows) for block in blocks) > max(1, len(table.rows) / 20):
        return []
    cases: dict[int, Case] = {}
    for block, days in zip(blocks, days_by_block, strict=True):
        for index in block.short_rows:
            place = grid.place(index, len(grid.row(index)))
            text = f"{grid.name}, {place}: the row is short. It may have been cut off or have lost a cell."
            cases.setdefault(index, Case(text, days[block.rows == index]))
    return local("short_row", cases.values())


def _fill(values: Values, block: _Block, places: Array) -> None:
    """Put each row of the block at its place among the dates. A repeated date may only repeat or complete a row."""
    _, first = np.unique(places, return_index=True)
    target = (places[first, None], block.positions)
    values.numbers[target] = block.numbers[first]
    values.origin[target] = block.rows[first, None]
    for again in np.setdiff1d(np.arange(len(places)), first):
        cells = (places[again], block.positions)
        old = values.numbers[cells]
        new = block.numbers[again]
        clashes = (old != new) & ~np.isnan(old + new)
        if clashes.any():
            raise _duplicate_date(values, block, places, again, int(clashes.argmax()))
        values.origin[cells] = np.where(np.isnan(old), block.rows[again], values.origin[cells])
        values.numbers[cells] = np.where(np.isnan(old), new, old)


def _duplicate_date(values: Values, block: _Block, places: Array, row: int, series: int) -> InputError:
    """Make the refusal for this row and series of the block."""
    date = places[row]
    position = block.positions[series]
    other = values.grid.place(int(block.rows[row]), values.series[position].column)
    remedy = "Delete the wrong one"
    if len(places) > 3 and 2 * len(np.unique(places)) <= len(places):
        remedy = "Most dates repeat. Head the column that tells their lines apart 'maturity' or 'curve'"
    return InputError(
        f"{values.place(date, position)} and {other}: duplicate date {values.dates[date]} with different values, "
        f"{values.numbers[date, position]:.10g} and {block.numbers[row, series]:.10g}. {remedy}."
    )
