"""Rows of headings that are bare numbers. Each has its own unit, and rows that give maturities must agree."""

import re
from typing import NamedTuple

from yieldlab.data.maturities import listed
from yieldlab.data.reader.layout.table import Table
from yieldlab.data.reader.meaning import bare_units
from yieldlab.data.reader.meaning.series import SAME_MATURITY, Series, first_bare
from yieldlab.data.reader.sources.grid import cell_at
from yieldlab.data.reader.spellings.headings import MATURITY_UNITS, bare_maturity
from yieldlab.support.errors import InputError

# Captions of rows whose numbers describe each series in some other way.
_OTHER_CAPTION = re.compile(r"(transform\w*|t.?codes?|factors?|scale|(unit )?multiplier|decimals|group|column)\W*")


class NumberRow(NamedTuple):
    """A row of headings such as "months:, 3, 6, 12"."""

    caption: str
    # The unit that the caption or the stems state.
    unit: str | None
    # By column: the heading, and its number as it is printed.
    cells: dict[int, str]
    numbers: dict[int, str]

    def years(self, column: int, unit: str) -> float:
        return bare_units.in_years([self.numbers[column]], unit)[0]

    def rounding(self, column: int, unit: str) -> float:
        """Return how many years the printed maturity may be from the true one."""
        decimals = len(self.numbers[column].partition(".")[2])
        last_digit = 0.5 * 10.0**-decimals / MATURITY_UNITS[unit] if decimals else 0.0
        # Some count 360 days to a year.
        return last_digit + 0.015 * self.years(column, unit)

    def agrees(self, column: int, unit: str, years: float, slack: float = 0.0) -> bool:
        return abs(self.years(column, unit) - years) <= SAME_MATURITY + self.rounding(column, unit) + slack


def compare_with_headings(table: Table, found: list[Series]) -> None:
    """Check each row of numbers against the series whose maturity is stated with its unit.

    A row that names a unit contradicts the series with which it disagrees. One that names none holds no maturities.
    """
    stated = {series.column: series for series in found if series.years is not None and not series.ignored}
    others = []
    for row in _number_rows(table):
        beside = [series for column, series in stated.items() if column in row.numbers]
        if row.unit:
            _mark_contradicted(_disagreeing(row, row.unit, beside), row)
        elif _is_of_other_numbers(row) or all(_disagreeing(row, unit, beside) for unit in MATURITY_UNITS):
            others.append(row)
    for series in found:
        if series.bare and others:
            series.bare = first_bare(_texts_outside(series, others))


def _mark_contradicted(disagreeing: list[Series], row: NumberRow) -> None:
    for series in disagreeing:
        series.contradicted = series.contradicted or f"{row.caption} {row.cells[series.column]}".strip()


def _texts_outside(series: Series, rows: list[NumberRow]) -> list[str]:
    """Return the series' headings without those in these rows."""
    texts = list(series.texts)
    for row in rows:
        if series.column in row.cells:
            texts.remove(row.cells[series.column])
    return texts


def _disagreeing(row: NumberRow, unit: str, stated: list[Series]) -> list[Series]:
    return [series for series in stated if not row.agrees(series.column, unit, series.years or 0.0)]


def _is_of_other_numbers(row: NumberRow) -> bool:
    return bool(_OTHER_CAPTION.fullmatch(row.caption.lower()))


def leading_row(table: Table, bare: list[Series], given: str | None) -> NumberRow | None:
    """Choose the row that gives the maturities of these series, with the unit that the rows show.

    That is the row in the `given` unit, else the nearest that has a unit. Return nothing if no row has one.
    """
    columns = [series.column for series in bare]
    if len(set(columns)) < len(columns):
        return None
    rows = [row for row in _number_rows(table) if set(columns) <= set(row.numbers) and not _is_of_other_numbers(row)]
    rows = _with_units_from_ratio(rows, columns)
    with_unit = [row for row in rows if row.unit]
    if not with_unit:
        return None
    leader = next((row for row in with_unit if row.unit == given), with_unit[0])
    for row in rows:
        if row is not leader and (row.unit or _could_be_maturities(row, columns)):
            _require_agreement(table, leader, row, columns)
    return leader


def _with_units_from_ratio(rows: list[NumberRow], columns: list[int]) -> list[NumberRow]:
    """Give two rows without a unit those of months and years, if one is twelve times the other."""
    if len(rows) == 2 and len(columns) > 1 and not any(row.unit for row in rows):
        for units in (("months", "years"), ("years", "months")):
            first, second = (row._replace(unit=unit) for row, unit in zip(rows, units, strict=True))
            if not _differences(first, second, units[1], columns):
                return [first, second]
    return rows


def _could_be_maturities(row: NumberRow, columns: list[int]) -> bool:
    """Say whether the numbers rise, and do more than count the columns."""
    values = [float(row.numbers[column]) for column in sorted(columns)]
    counts = all(value == values[0] + at for at, value in enumerate(values))
    return values == sorted(set(values)) and not counts


def _differences(leader: NumberRow, row: NumberRow, unit: str, columns: list[int]) -> list[int]:
    """Return the columns in which the row, read in this unit, gives another maturity than the leader."""
    own = leader.unit or unit
    return [at for at in columns if not row.agrees(at, unit, leader.years(at, own), leader.rounding(at, own))]


def _require_agreement(table: Table, leader: NumberRow, row: NumberRow, columns: list[int]) -> None:
    units = [row.unit] if row.unit else list(MATURITY_UNITS)
    differing = min((_differences(leader, row, unit, columns) for unit in units), key=len)
    if differing:
        first, second = (f"{one.caption} {listed([one.cells[at] for at in differing], 6)}" for one in (leader, row))
        raise InputError(
            f"{table.grid.name}: two rows of headings give different maturities, {first.strip()!r} and "
            f"{second.strip()!r}. Correct or delete the wrong row."
        )


def _number_rows(table: Table) -> list[NumberRow]:
    """Return the rows of headings that are mostly bare numbers, the nearest to the data first."""
    dates = {table.date_column, *table.date_columns}
    rows = []
    for cells in table.heading_rows:
        filled = {column: cell for column, cell in enumerate(cells) if cell and column not in dates}
        bare = {column: parts for column, cell in filled.items() if (parts := bare_maturity(cell))}
        if bare and 2 * len(bare) >= len(filled):
            rows.append(_number_row(cells, bare, table.date_column))
    return rows


def _number_row(cells: list[str], bare: dict[int, tuple[str, str]], date_column: int) -> NumberRow:
    caption = cell_at(cells, date_column) or next(filter(None, cells[: min(bare)]), "")
    stems = [stem for _, stem in bare.values()]
    unit = bare_units.unit_of_stems(stems) or bare_units.unit_of_caption(caption)
    numbers = {column: number for column, (number, _) in bare.items()}
    return NumberRow(caption, unit, {column: cells[column] for column in bare}, numbers)
