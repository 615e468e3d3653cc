"""Telling a long table from a wide one, and the series of a long one."""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import NamedTuple

from yieldlab.data.reader.layout.table import Table
from yieldlab.data.reader.meaning import bare_units
from yieldlab.data.reader.meaning.parameters import parameter_named
from yieldlab.data.reader.meaning.series import Series
from yieldlab.data.reader.meaning.wide_form import wide_series
from yieldlab.data.reader.sources.grid import cell_at
from yieldlab.data.reader.spellings import headings, publishers
from yieldlab.data.reader.spellings.headings import TERM_HEADING
from yieldlab.data.reader.spellings.numbers import is_number, number

# Publishers' headings for the values, in the order of preference.
_PUBLISHED_VALUES = (
    "tmytm", "tdytm", "tmaveyld", "tmyld", "tdyld", "tmbidytm", "tmaskytm", "tmbidyld", "tmaskyld", "tdbidyld",
    "tdaskyld", "tmnomprc", "tdnomprc", "obs_value", "value",
)  # fmt: skip
_VALUE = re.compile(r"(?<![a-z])(value|yields?|yld|rates?|zero|spot|wert|y)(?![a-z])")
_CURVE = re.compile(r"currency|ccy|country|curve|ref_area|area|issuer|rating|market|instrument_fm|type|measure")
# CRSP's codes are numbers.
_NUMERIC_CODES = ("kytreasnox", "treasnox", "ttermtype")
# Under these headings, P1D or 1M tells how often the series is observed.
_SAMPLING = re.compile(r"time_format|freq(uency)?")
_SAMPLED_ROWS = 300


@dataclass(frozen=True, eq=False)
class _Column:
    """What a sample of the table's rows shows of one column."""

    place: int
    heading: str
    distinct: set[str]
    numeric: bool
    # Nearly every sampled row has a cell of its own.
    varied: bool

    @property
    def name(self) -> str:
        return self.heading.lower()


class _Evidence(IntEnum):
    """Why a column may hold the maturities, from the weakest reason to the strongest."""

    NONE = 0
    HEADING = 1
    UNITS = 2
    PARAMETERS = 3
    CODES = 4


@dataclass
class _Lines:
    """The lines of the table that share a maturity and a curve, and their dates."""

    rows: list[int] = field(default_factory=list)
    dates: list[str] = field(default_factory=list)


_Groups = dict[tuple[str, ...], _Lines]


class _Roles(NamedTuple):
    """What each column of a long table is for."""

    maturity: _Column
    values: list[_Column]
    # The other columns of text.
    words: list[_Column]


def find_series(table: Table, curve: str | None, maturity_unit: str | None) -> list[Series]:
    """Return all the series of a table of either form."""
    wide = wide_series(table, maturity_unit)
    labelled = _filled_with_maturity(table, wide)
    could_be_long = sum(not series.ignored or bool(series.known) for series in labelled) <= 1
    # Beside betas, a column headed tau is a parameter and no maturity.
    could_be_long &= not _are_parameters({text for series in wide for text in series.texts[:2]})
    if could_be_long and (long := _long(table, curve, may_guess=not labelled)):
        return long
    return _stacked(table, wide, labelled)


def _filled_with_maturity(table: Table, wide: list[Series]) -> list[Series]:
    """Return the columns whose heading has a maturity. If all are empty they are ignored, as they tell nothing."""
    labelled = [series for series in wide if series.is_labelled]
    if not labelled:
        return []
    for row in map(table.grid.row, table.rows):
        if any(is_number(cell_at(row, series.column)) for series in labelled):
            return labelled
    for series in labelled:
        series.ignored = True
        series.real = False
    return []


def _stacked(table: Table, wide: list[Series], labelled: list[Series]) -> list[Series]:
    """Split the series of a wide table in which several countries' curves stand one below the other."""
    places = [series.column for series in wide if _CURVE.fullmatch(series.name.lower())]
    groups = _grouped(table, places) if places else {}
    if len(groups) <= 1 or not labelled:
        return wide
    return [
        replace(series, rows=lines.rows, group=" ".join(key)) for key, lines in groups.items() for series in labelled
    ]


def _long(table: Table, curve: str | None, may_guess: bool) -> list[Series]:
    """Read a table that has one line for each date and maturity. Return nothing for any other table."""
    columns = _profile_columns(table)
    named = _find_maturity_column(table, columns)
    maturity = named or (_guess_maturity_column(table, columns) if may_guess else None)
    if maturity is None:
        return []
    values = _find_value_columns(columns, maturity, curve)
    if not values:
        return []
    _require_agreeing_maturities(table, columns, maturity)
    words = [column for column in columns if column.distinct and not column.numeric and column is not maturity]
    roles = _Roles(maturity, values, words)
    groups = _group_by_maturity_and_curve(table, columns, roles)
    found = _split_into_series(table, groups, roles)
    if not named:
        for series in found:
            series.guessed_from = maturity.heading
    return found + _spare_series(table, columns, roles, len(groups))


def _profile_columns(table: Table) -> list[_Column]:
    """Describe each column that holds no dates."""
    sample = [table.grid.texts(index) for index in table.rows[:: max(1, len(table.rows) // _SAMPLED_ROWS)]]
    columns = []
    for place, texts in enumerate(table.headings):
        if place == table.date_column or place in table.date_columns:
            continue
        # A row of units, such as % or a dash, may stand under the names.
        heading = next((text for text in texts if re.search(r"\w", text)), "")
        distinct = {cell_at(row, place) for row in sample} - {""}
        numeric = 2 * sum(number(cell) is not None for cell in distinct) > len(distinct)
        columns.append(_Column(place, heading, distinct, numeric, varied=len(distinct) > 0.9 * len(sample)))
    return columns


def _find_maturity_column(table: Table, columns: list[_Column]) -> _Column | None:
    evidence = {column: _evidence_of_cells(column) or _evidence_of_heading(table, column) for column in columns}
    best = max(columns, key=evidence.__getitem__, default=None)
    return best if best and evidence[best] else None


def _evidence_of_cells(column: _Column) -> _Evidence:
    if (column.numeric and column.name not in _NUMERIC_CODES) or _SAMPLING.fullmatch(column.name):
        return _Evidence.NONE
    if any(map(publishers.codes_a_maturity, column.distinct)):
        return _Evidence.CODES
    if any(map(headings.stated_maturity, column.distinct)):
        return _Evidence.UNITS
    return _Evidence.PARAMETERS if _are_parameters(column.distinct) else _Evidence.NONE


def _are_parameters(names: set[str]) -> bool:
    """Say whether the names include as many parameters as a Nelson-Siegel curve has."""
    return len(set(filter(None, map(parameter_named, names)))) >= 4


def _evidence_of_heading(table: Table, column: _Column) -> _Evidence:
    # A column headed "3 months" holds yields, and a column of maturities repeats them.
    if headings.stated_maturity(column.name) or (column.varied and _dates_differ(table)):
        return _Evidence.NONE
    melted = not column.numeric and column.name in ("variable", "series", "name")
    named = melted or bool(TERM_HEADING.search(column.name) or bare_units.unit_of_caption(column.heading))
    return _Evidence.HEADING if named and any(map(headings.bare_maturity, column.distinct)) else _Evidence.NONE


def _dates_differ(table: Table) -> bool:
    days = [cell_at(table.grid.row(index), table.date_column) for index in table.rows[:_SAMPLED_ROWS]]
    return len(set(days)) == len(days) > 3


def _guess_maturity_column(table: Table, columns: list[_Column]) -> _Column | None:
    """Find the only column of numbers that recur from date to date, and tell apart the lines of each date."""
    if _dates_differ(table):
        return None
    curves = [column.place for column in columns if _CURVE.fullmatch(column.name)]
    if not _repeats(_grouped(table, curves)):
        return None
    fitting = []
    for column in filter(_could_hold_maturities, columns):
        groups = _grouped(table, [column.place, *curves])
        dates = {day for lines in groups.values() for day in lines.dates}
        mostly_filled = 2 * len(table.rows) > len(groups) * len(dates)
        if len(dates) > 1 and mostly_filled and not _repeats(groups):
            fitting.append(column)
    return fitting[0] if len(fitting) == 1 else None


def _could_hold_maturities(column: _Column) -> bool:
    other = _VALUE.search(column.name) or _CURVE.fullmatch(column.name) or headings.is_other_data(column.name)
    return not other and not column.varied and all(map(headings.bare_maturity, column.distinct))


def _require_agreeing_maturities(table: Table, columns: list[_Column], maturity: _Column) -> None:
    """Refuse a table that gives its maturities in both months and years, unless the two columns agree."""
    by_unit = {bare_units.unit_of_caption(column.heading): column for column in columns if column.numeric}
    months = by_unit.get("months")
    years = by_unit.get("years")
    if months is None or years is None or maturity not in (months, years):
        return
    for index in table.rows[:_SAMPLED_ROWS]:
        row = table.grid.row(index)
        in_months, in_years = (number(cell_at(row, column.place)) for column in (months, years))
        # The years may be rounded to one decimal.
        if in_months is not None and in_years is not None and abs(in_months / 12 - in_years) > 0.051:
            message = (
                f"{months.heading!r} and {years.heading!r} give different maturities. Keep one column, with the whole "
                "maturity in it."
            )
            raise table.grid.error(index, years.place, message)


def _find_value_columns(columns: list[_Column], maturity: _Column, curve: str | None) -> list[_Column]:
    """Return the column that `curve` names, else those that a publisher or a word marks, else all with numbers."""
    candidates = [column for column in _other_numbers(columns, [maturity]) if any(map(is_number, column.distinct))]
    asked = [column for column in columns if curve and column.name == curve.lower()]
    candidates = asked[:1] or candidates
    first_by_name = {column.name: column for column in reversed(candidates)}
    published = [first_by_name[name] for name in _PUBLISHED_VALUES if name in first_by_name]
    return published or [column for column in candidates if _VALUE.search(column.name)] or candidates


def _other_numbers(columns: list[_Column], taken: list[_Column]) -> list[_Column]:
    """Return the columns of numbers that are not `taken`, and give neither maturities nor a curve's number."""
    free = [column for column in columns if column.numeric and column not in taken]
    return [column for column in free if not TERM_HEADING.search(column.name) and not _CURVE.fullmatch(column.name)]


def _group_by_maturity_and_curve(table: Table, columns: list[_Column], roles: _Roles) -> _Groups:
    """Group the lines. Each key is a maturity's cell, followed by the cells that name the curve."""
    free = [column for column in columns if column.distinct and column not in (roles.maturity, *roles.values)]
    places = [roles.maturity.place, *(column.place for column in free if _CURVE.fullmatch(column.name))]
    groups = _grouped(table, places)
    # Any other column of words names the curve if it tells apart lines with the same date and maturity.
    for column in roles.words:
        if column.place in places or not 1 < len(column.distinct) <= 50:
            continue
        if repeats := _repeats(groups):
            finer = _grouped(table, [*places, column.place])
            if _repeats(finer) < 0.6 * repeats:
                places.append(column.place)
                groups = finer
    return groups


def _split_into_series(table: Table, groups: _Groups, roles: _Roles) -> list[Series]:
    """Make a series of each group's lines in each column of values."""
    parts = list(zip(*groups, strict=True))
    varying = [at for at in range(1, len(parts)) if len(set(parts[at])) > 1]
    found = []
    for key, lines in groups.items():
        values = _values_of_lines(table, lines, roles.values)
        for column in values:
            series = _series_of_lines(table, key[0], lines, column, roles)
            names = [key[at] for at in varying]
            series.group = " ".join([*names, column.name] if len(values) > 1 else names)
            found.append(series)
    return found


def _values_of_lines(table: Table, lines: _Lines, values: list[_Column]) -> list[_Column]:
    """A publisher's columns are alternatives, so return only the first of them that these lines fill."""
    if values[0].name not in _PUBLISHED_VALUES:
        return values
    for column in values:
        if any(is_number(cell_at(table.grid.row(index), column.place)) for index in lines.rows):
            return [column]
    return values[:1]


def _series_of_lines(table: Table, name: str, lines: _Lines, column: _Column, roles: _Roles) -> Series:
    first_line = table.grid.texts(lines.rows[0])
    words = [cell_at(first_line, other.place) for other in roles.words]
    texts = [name, column.name, *table.headings[column.place][:1], *words, roles.maturity.name]
    series = Series(name, texts, lines.rows, column.place, table.date_column)
    series.identify([name, column.name] if column.name in _PUBLISHED_VALUES else [name])
    if not series.is_labelled and not series.ignored:
        series.identify(list(filter(None, words)))
    return series


def _spare_series(table: Table, columns: list[_Column], roles: _Roles, group_count: int) -> list[Series]:
    """Make a series of each further column of numbers that changes over time, so that it is accounted for."""
    spare = []
    for column in _other_numbers(columns, [roles.maturity, *roles.values]):
        if column.name not in _PUBLISHED_VALUES and len(column.distinct) > group_count + 1:
            name = table.headings[column.place][0] if column.name else ""
            ignored = headings.is_other_series(column.name)
            spare.append(Series(name, [column.name], table.rows, column.place, table.date_column, ignored=ignored))
    return spare


def _grouped(table: Table, places: list[int]) -> _Groups:
    """Gather the lines of each combination of cells in these columns, whatever their letter case."""
    groups: _Groups = defaultdict(_Lines)
    spellings: dict[str, tuple[str, ...]] = {}
    # A large table keeps one copy of each date's text.
    days: dict[str, str] = {}
    for index in table.rows:
        row = table.grid.row(index)
        key = tuple([cell_at(row, place) for place in places])
        if key not in groups:
            key = spellings.setdefault(str(key).lower(), key)
        day = cell_at(row, table.date_column)
        lines = groups[key]
        lines.rows.append(index)
        lines.dates.append(days.setdefault(day, day))
    return groups


def _repeats(groups: _Groups) -> int:
    """Count the lines that repeat a date within their group."""
    return sum(len(lines.dates) - len(set(lines.dates)) for lines in groups.values())
