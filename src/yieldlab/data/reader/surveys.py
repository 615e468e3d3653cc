"""Reading survey forecasts: the Philadelphia Fed's workbooks as they come, and a plain table for any other survey."""

import os
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from yieldlab.data.maturities import listed, to_years
from yieldlab.data.quotes import to_zero
from yieldlab.data.reader.layout.columns import Columns, tables
from yieldlab.data.reader.spellings.date_columns import parse_periods
from yieldlab.data.reader.spellings.dates import readings
from yieldlab.data.sampling import DAY, MONTH
from yieldlab.data.surveys import Surveys
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, InputError, unknown

if TYPE_CHECKING:
    from yieldlab.data.reader.read import Source

_PLAIN = ("series", "known", "start", "end", "maturity", "percent")
_QUOTES = ("zero_continuous", "zero_annual", "zero_semiannual", "discount_basis", "bond_equivalent", "money_market")

# The Survey of Professional Forecasters: each question's span, in months from the start of its quarter or year.
_FROM_QUARTER = {"TBILL3": (3, 6), "TBILL4": (6, 9), "TBILL5": (9, 12), "TBILL6": (12, 15)}
_FROM_YEAR = {"TBILLB": (12, 24), "TBILLC": (24, 36), "TBILLD": (36, 48), "BILL10": (0, 120)}
_ON_REQUEST = ("TBILLB", "TBILLC", "TBILLD")
_PARTLY_PAST = ("TBILL1", "TBILL2", "TBILLA")
# This one was taken a quarter late. The days when those before it came out are not recorded.
_IN_HINDSIGHT = (1990, 2)
# Government shutdowns held these back until March.
_DELAYED = ((1996, 1), (2019, 1), (2026, 1))
# These asked about the previous year and the current one, in place of the current one and the next.
_A_YEAR_BEHIND = ((1985, 1), (1986, 1), (1990, 1))


class _Forecast(NamedTuple):
    known: np.datetime64
    series: str
    start: np.datetime64
    end: np.datetime64
    maturity: float
    value: float


class _Table(NamedTuple):
    """What one table of surveys holds."""

    forecasts: list[_Forecast]
    # The series that are kept only if they are asked for.
    on_request: tuple[str, ...]
    note: str
    warnings: list[str]


def read_surveys(source: "Source | Sequence[Source]", *, series: str | Sequence[str] | None = None) -> Surveys:
    """Read forecasts of a short yield, for `fit(..., surveys=)`.

    Args:
        source: A file, a DataFrame, or a list of them. Each holds the Survey of Professional Forecasters' mean or
            median TBILL or BILL10, or a table with the columns of the example and, if wanted, `quote`.
        series: Which to keep. By default TBILL3 to TBILL6, BILL10 and all of a plain table; TBILLB to TBILLD on
            request.

    Returns:
        The forecasts as continuously compounded decimals, each with the day from which it may be used.

    Examples:
        >>> import pandas as pd
        >>> import yieldlab as yl
        >>> row = {"known": "2020-02-14", "start": "2021", "end": "2021", "maturity": "3m", "percent": 1.6}
        >>> yl.read_surveys(pd.DataFrame([{"series": "next_year", **row}])).names
        ('next_year',)
    """
    sources: list[Any] = list(source) if isinstance(source, list | tuple) else [source]
    if not sources:
        raise InputError("No file of surveys was given. Give a path, a DataFrame or a list of them.")
    tables_read = [table for one in sources for table in _read_source(one)]
    found = [forecast for table in tables_read for forecast in table.forecasts]
    optional = {name for table in tables_read for name in table.on_request}
    wanted = _series_wanted(sorted({forecast.series for forecast in found}), series, optional)
    kept = sorted(forecast for forecast in found if forecast.series in wanted)
    _refuse_repeats(kept)
    known, names, starts, ends, maturities, values = map(np.array, zip(*kept, strict=True))
    notes = tuple(dict.fromkeys(table.note for table in tables_read))
    warnings = tuple(warning for table in tables_read for warning in table.warnings)
    return Surveys(names, known, starts, ends, maturities, values, notes, warnings)


def _read_source(source: Any) -> list[_Table]:
    name = Path(source).name if isinstance(source, str | os.PathLike) else "The DataFrame"
    found = [_read_table(table, name) for table in tables(source, _is_survey)]
    if not any(table.forecasts for table in found):
        raise InputError(
            f"{name} holds no survey forecasts. Give the Philadelphia Fed's mean or median TBILL or BILL10, or a "
            f"table with the columns {', '.join(_PLAIN)}."
        )
    return found


def _read_table(table: Columns, name: str) -> _Table:
    if {"year", "quarter"} <= set(table.headings):
        note = f"{name}: Survey of Professional Forecasters, 3-month bills on the discount basis."
        return _Table(list(_professional_forecasters(table)), _ON_REQUEST, note, [])
    assumed = "" if "quote" in table.headings else ", taken as continuously compounded (else add `quote`)"
    return _Table(list(_plain(table)), (), f"{name}: forecasts in per cent{assumed}.", _like_decimals(table))


def _is_survey(headings: Sequence[str]) -> bool:
    if {"year", "quarter"} <= set(headings):
        return any(name.upper() in _FROM_QUARTER | _FROM_YEAR for name in headings)
    return len(set(_PLAIN) & set(headings)) >= 4


def _series_wanted(names: list[str], series: str | Sequence[str] | None, optional: set[str]) -> list[str]:
    """Return the `series` that were asked for, which must be among `names`, or else all that are not `optional`."""
    if series is None:
        return [name for name in names if name not in optional] or names
    wanted = [name.strip() for name in series.split(",")] if isinstance(series, str) else list(series)
    if not wanted:
        raise InputError(f"No series of the surveys was chosen. Choose from: {listed(names)}.")
    for name in wanted:
        if name not in names and name in _PARTLY_PAST:
            raise InputError(f"{name} covers days that had passed when it was asked. Choose from: {listed(names)}.")
        if name not in names:
            raise unknown("series of the surveys", name, names)
    return wanted


def _refuse_repeats(ordered: list[_Forecast]) -> None:
    for one, other in pairwise(ordered):
        if (one.known, one.series) == (other.known, other.series):
            raise InputError(
                f"There are two forecasts of {one.series} known on {one.known}. Give each survey once, as a mean or a "
                "median, and each question a series of its own."
            )


def _month(year: int, months: int) -> np.datetime64:
    """The first day of the month that many after January."""
    return (np.datetime64(f"{year:04d}-01") + months * MONTH).astype("M8[D]")


def _released(year: int, quarter: int) -> np.datetime64:
    """The last weekday of the quarter's middle month, or of its last where the survey was or may have been late."""
    late = (year, quarter) < _IN_HINDSIGHT or (year, quarter) in _DELAYED
    return np.busday_offset(_month(year, 3 * quarter if late else 3 * quarter - 1) - DAY, 0, "backward")


def _professional_forecasters(table: Columns) -> Iterator[_Forecast]:
    years = table.numbers("year")
    quarters = table.numbers("quarter")
    table.require("year", np.isin(years, range(1968, 2200)), "is not a survey's year")
    table.require("quarter", np.isin(quarters, range(1, 5)), "is not a quarter from 1 to 4")
    for name, (first, last) in (_FROM_QUARTER | _FROM_YEAR).items():
        if name.lower() not in table.headings:
            continue
        values = to_zero(_rates(table, name.lower()), "discount_basis", 0.25)
        for row in np.flatnonzero(np.isfinite(values)):
            year, quarter = survey = int(years[row]), int(quarters[row])
            if survey == _IN_HINDSIGHT or (survey in _A_YEAR_BEHIND and name in _ON_REQUEST):
                continue
            origin = 3 * (quarter - 1) if name in _FROM_QUARTER else 0
            start = _month(year, origin + first)
            end = _month(year, origin + last) - DAY
            yield _Forecast(_released(year, quarter), name, start, end, 0.25, values[row])


def _rates(table: Columns, heading: str) -> Array:
    percent = table.numbers(heading)
    table.require(heading, ~((percent < -10) | (percent > 100)), "is not a yield in per cent")
    return percent / 100


def _plain(table: Columns) -> Iterator[_Forecast]:
    if lacking := [name for name in _PLAIN if name not in table.headings]:
        raise InputError(f"{table.name} has no column {listed(lacking)}. A table of surveys needs {', '.join(_PLAIN)}.")
    rates = _rates(table, "percent")
    rows = np.flatnonzero(np.isfinite(rates)).tolist()
    if not rows:
        return
    for row, known, start, end in zip(rows, *_days(table, rows), strict=True):
        name = table.parsed("series", row, _series_name)
        maturity = table.parsed("maturity", row, _maturity)
        if end < max(start, known):
            raise table.error("end", row, "comes before the start, or before the forecast was known. Correct it.")
        if end - known > np.timedelta64(50 * 366, "D"):
            raise table.error("end", row, "is over 50 years ahead. Correct it.")
        quote = table.parsed("quote", row, _quote) if "quote" in table.headings else "zero_continuous"
        yield _Forecast(known, name, start, end, maturity, float(to_zero(rates[row], quote, maturity)))


def _series_name(cell: str) -> str:
    # It becomes part of a parameter's name.
    if not re.fullmatch(r"\w+", cell, re.ASCII):
        raise InputError("Name a series with letters, digits and underscores.")
    return cell


def _days(table: Columns, rows: list[int]) -> tuple[Array, Array, Array]:
    """Return the day on which each forecast was known, and the first and last day of its span.

    The three columns are read as one, since any of them may settle the order of day and month. A month or a year
    stands for the whole of it, so a forecast counts as known only at its end.
    """
    places = [(heading, row) for heading in ("known", "start", "end") for row in rows]
    for heading, row in places:
        if not readings(table.cell(heading, row)):
            raise table.error(heading, row, "cannot be read. Write a date as 2020-02-14, 2020-02, 2020Q1 or 2020.")

    def refuse(at: int, text: str) -> InputError:
        heading, row = places[at]
        return table.refusing(heading)(row, text)

    firsts, lasts = parse_periods([table.cell(*place) for place in places], refuse, years_ahead=30)
    known, _, ends = np.split(lasts, 3)
    return known, np.split(firsts, 3)[1], ends


def _maturity(cell: str) -> float:
    if not cell[-1:].isalpha():
        raise InputError("Write a maturity with its unit, such as 3m, or 1d for a policy rate.")
    return to_years(cell)


def _quote(cell: str) -> str:
    if cell not in _QUOTES:
        raise unknown("quote", cell, _QUOTES)
    return cell


def _like_decimals(table: Columns) -> list[str]:
    percent = table.numbers("percent")
    if not np.isfinite(percent).any() or np.nanmax(np.abs(percent)) >= 0.2:
        return []
    text = f"No forecast in {table.name} reaches 0.2 per cent. If they are decimals, multiply them by 100."
    return [Doubt("unit_doubtful", text)]
