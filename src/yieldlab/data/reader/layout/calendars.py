"""One cell for each date, where a file spreads its dates over several columns, or over rows and columns."""

import re
from dataclasses import replace
from datetime import date
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from yieldlab.data.reader.sources.grid import Cell, Grid, cell_at
from yieldlab.data.reader.spellings.date_columns import steps_regularly
from yieldlab.data.reader.spellings.dates import is_date, month_number
from yieldlab.data.reader.spellings.headings import TERM_HEADING
from yieldlab.data.reader.spellings.numbers import is_number, number
from yieldlab.support.arrays import Array

_YEAR = re.compile(r"(1[89]|20)\d\d(\.0*)?")
_TOP = 60  # rows searched for headings
# Where the year, the month and perhaps the day stand, counted from the first of their columns.
_ARRANGEMENTS = ((0, 1, 2), (2, 0, 1), (2, 1, 0), (0, 1), (1, 0))
_YEARLY_SUMMARY = re.compile(r"|annual.*|year(ly)?|mean|average|avg|m13|jahr.*")


class DateParts(NamedTuple):
    """Separate columns for the year and quarter, or the year, month and perhaps day, in that order."""

    # The row of their headings, or the first row of numbers if they have none.
    top: int
    columns: list[int]
    quarters: bool
    headed: bool = True


def headed_date_parts(grid: Grid) -> DateParts | None:
    """Find columns that are headed year and quarter, or year, month and perhaps day."""
    for index in range(min(grid.length, _TOP)):
        names = [cell.lower() for cell in grid.texts(index)[:60]]
        within = ["month", "day"] if "month" in names else ["quarter"]
        if "year" not in names or within[0] not in names or "date" in names:
            continue
        following = [grid.texts(later) for later in range(index + 1, min(index + 30, grid.length))]
        if any(re.fullmatch(r"\d{2,4}(\.0*)?", cell_at(row, names.index("year"))) for row in following):
            columns = [names.index(name) for name in ("year", *within) if name in names]
            return DateParts(index, columns, quarters=within == ["quarter"])
    return None


def with_one_date_column(grid: Grid) -> Grid:
    """Put each date in the column of its year, and empty the columns of its other parts."""
    parts = headed_date_parts(grid) or _evident_date_parts(grid)
    if parts is None:
        return grid

    def row(index: int) -> list[Cell]:
        cells = list(grid.row(index))
        if index >= parts.top and len(cells) > max(parts.columns):
            joined = "date" if parts.headed and index == parts.top else _joined(cells, parts)
            for column in parts.columns:
                cells[column] = ""
            cells[parts.columns[0]] = joined
        return cells

    return replace(grid, row=row)


def _joined(cells: list[Cell], parts: DateParts) -> str:
    texts = [re.sub(r"\.0*$", "", cell_at(cells, column)) for column in parts.columns]
    if parts.quarters and texts[1]:
        texts[1] = f"q{texts[1].lower().removeprefix('q')}"
    return "-".join(filter(None, texts))


def _evident_date_parts(grid: Grid) -> DateParts | None:
    """Find the parts of dates from their numbers, among the first columns, whatever their headings."""
    starts = {index: grid.texts(index)[:4] for index in range(min(grid.length, _TOP + 40))}
    rows = {index: cells for index, cells in starts.items() if _may_hold_date_parts(cells)}
    if len(rows) < 4:
        return None
    first = min(rows)
    above = grid.texts(first - 1) if first else []
    # A column of row numbers may come first.
    for offset, arrangement in product((0, 1), _ARRANGEMENTS):
        columns = [offset + place for place in arrangement]
        if any(TERM_HEADING.search(cell_at(above, column).lower()) for column in columns[1:]):
            continue
        if period := _calendar_period([[cell_at(cells, column) for column in columns] for cells in rows.values()]):
            headed = len(above) == len(grid.row(first)) and bool(cell_at(above, columns[0]))
            return DateParts(first - headed, columns, period == "quarter", headed)
    return None


def _may_hold_date_parts(cells: list[str]) -> bool:
    return any(map(_YEAR.fullmatch, cells)) and is_number(cells[0]) and not any(map(is_date, cells))


def _calendar_period(rows: list[list[str]]) -> str:
    """Return "month" or "quarter" for the second part of rows that step like a calendar, and else nothing."""
    if not all(_YEAR.fullmatch(year) and all(map(_is_small_count, rest)) for year, *rest in rows):
        return ""
    parts = np.array(rows, float).astype(int)
    years = np.unique(parts[:, 0])
    periods = set(parts[:, 1].tolist())
    quarters = parts.shape[1] == 2 and periods == {1, 2, 3, 4} and len(years) > 1
    # Months that run into another year must come near its end.
    if len(years) > 1 and not quarters and max(periods) < 10:
        return ""
    dates = _distinct_dates(parts, months_a_period=3 if quarters else 1)
    if len(dates) < 4 or len(dates) == len(years) or not steps_regularly(dates):
        return ""
    return "quarter" if quarters else "month"


def _distinct_dates(parts: Array, months_a_period: int) -> Array:
    """Make dates of rows of a year, a period and perhaps a day. Return none if one does not exist."""
    try:
        days = [date(year, months_a_period * period, day[0] if day else 1) for year, period, *day in parts.tolist()]
    except ValueError:
        days = []
    return np.unique(np.array(days, "M8[D]"))


def _is_small_count(cell: str) -> bool:
    return bool(re.fullmatch(r"\d\d?(\.0*)?", cell))


def unfolded(grid: Grid) -> Grid:
    """Give one series that is laid out as years by months or quarters, either way round, a row for each date."""
    if grid.length > 400:
        return grid
    for index in range(min(grid.length, _TOP)):
        heads = grid.texts(index)
        if not 4 <= len(heads) <= 300:
            continue
        if grid.spaced and index + 1 < grid.length and len(grid.row(index + 1)) == len(heads) + 1:
            heads = ["", *heads]
        if places := _periods_across(grid, index, heads) or _years_across(grid, index, heads):
            return _as_one_series(grid, index, places)
    return grid


# The row and column of the grid that hold the value for each date.
_Places = dict[str, tuple[int, int]]


def _periods_across(grid: Grid, top: int, heads: list[str]) -> _Places:
    """Locate each date's value, if the row `top` names the months or quarters of the years below it."""
    periods = _periods_of_a_year(dict(enumerate(heads[1:], 1)))
    if not periods:
        return {}
    corners = {index: cell_at(grid.row(index), 0) for index in range(top + 1, grid.length)}
    years = [(index, cell[:4]) for index, cell in corners.items() if _YEAR.fullmatch(cell)]
    places = {f"{year}-{period}": (index, at) for index, year in years for at, period in periods.items()}
    if len(places) != len(years) * len(periods) or any(map(is_date, corners.values())):
        return {}
    # Headings 1 to 12 may also be maturities.
    if is_number(heads[1]) and not _runs_on(_numbers(grid, places).reshape(-1, len(periods))):
        return {}
    for index, _ in years:
        if grid.spaced and len(grid.row(index)) != len(heads):
            raise grid.error(index, 0, f"the row does not have {len(heads)} cells. Mark each missing value with NA.")
    return places


def _years_across(grid: Grid, top: int, heads: list[str]) -> _Places:
    """Locate each date's value, if the row `top` names years, and the rows below it their months or quarters."""
    years = _years_by_column(heads)
    if not years:
        return {}
    below = [index for index in range(top + 1, grid.length) if any(map(is_number, grid.row(index)[1:]))]
    periods = _periods_of_a_year({index: cell_at(grid.row(index), 0) for index in below})
    if not periods or (grid.spaced and any(len(grid.row(index)) != len(heads) for index in periods)):
        return {}
    places = {f"{year}-{period}": (index, at) for at, year in years.items() for index, period in periods.items()}
    numbered = is_number(cell_at(grid.row(below[0]), 0))
    return {} if numbered and not _runs_on(_numbers(grid, places).reshape(-1, len(periods))) else places


def _years_by_column(heads: list[str]) -> dict[int, str]:
    """Return the years, if every heading after the corner is a different one."""
    years = {at: cell[:4] for at, cell in enumerate(heads[1:], 1) if _YEAR.fullmatch(cell)}
    return years if len(set(years.values())) == sum(map(bool, heads[1:])) else {}


def _periods_of_a_year(labels: dict[int, str]) -> dict[int, str]:
    """Return "01" to "12" or "q1" to "q4" by place, if the labels name these and at most a yearly mean besides."""
    named = {at: text.lower() for at, text in labels.items() if not _YEARLY_SUMMARY.fullmatch(text.lower())}
    numbers = [_period_number(text) for text in named.values()]
    if numbers == list(range(1, 13)):
        return {at: f"{month:02d}" for at, month in zip(named, numbers, strict=True)}
    if numbers == [1, 2, 3, 4] and all("q" in text for text in named.values()):
        return {at: f"q{quarter}" for at, quarter in zip(named, numbers, strict=True)}
    return {}


def _period_number(label: str) -> int:
    match = re.fullmatch(r"(?:[mxq]|qtr ?)?(\d\d?)(?:\.0|q|月|월)?", label)
    return int(match[1]) if match else month_number(label.rstrip("."))


def _numbers(grid: Grid, places: _Places) -> Array:
    return np.array([number(cell_at(grid.row(index), at)) for _, (index, at) in sorted(places.items())], float)


def _runs_on(values: Array) -> bool:
    """Say whether each row of `values` (years by periods) continues the one before, as no yield curve does.

    In one series, January is about as near to the December before it as any month is to its neighbour. It is further
    from the January before.
    """
    pairs = [(old, new) for old, new in pairwise(values) if np.isfinite([old[0], old[-1], new[0]]).all()]
    steps = np.abs(np.diff(values, axis=1))
    if len(pairs) < 2 or not np.isfinite(steps).any():
        return False
    from_december = np.mean([abs(new[0] - old[-1]) for old, new in pairs])
    from_january = np.mean([abs(new[0] - old[0]) for old, new in pairs])
    return bool(from_december <= 3 * np.nanmean(steps) and from_december < from_january)


def _as_one_series(grid: Grid, top: int, places: _Places) -> Grid:
    """Make a grid of the text around the table, and then a date and a value on each row."""
    last = max(index for index, _ in places.values())
    around = [" ".join(filter(None, grid.texts(index))) for index in (*range(top), *range(last + 1, grid.length))]
    cells = {when: cell_at(grid.row(index), at) for when, (index, at) in sorted(places.items())}
    # The months before the first value and after the last only fill up their years.
    dates = list(cells)
    filled = [at for at, when in enumerate(dates) if is_number(cells[when])]
    if not filled:
        return grid
    dates = dates[filled[0] : filled[-1] + 1]
    rows: list[list[Cell]] = [["\n".join(around)], ["date", "rate"]]
    for when in dates:
        rows.append([when, cells[when]])

    def place(index: int, _: int) -> str:
        return grid.place(*places[dates[index - 2]]) if index >= 2 else grid.place(top, 0)

    remark = f"the table is one series, with the {'quarters' if 'q' in dates[0] else 'months'} of each year"
    return replace(grid, length=len(rows), row=rows.__getitem__, place=place, spaced=False, remarks=(remark,))
