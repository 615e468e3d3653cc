"""The dates of bond quotes: of the quote, of its settlement, and of the bond's issue and maturity."""

import datetime
import re
from typing import NamedTuple

import numpy as np

from yieldlab.bonds.listing import Reading
from yieldlab.bonds.quote_cells import QuoteCells
from yieldlab.data import sampling
from yieldlab.data.reader.spellings.date_columns import parse_dates
from yieldlab.data.reader.spellings.dates import readings
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError

NO_DATE = np.datetime64("NaT", "D")
_WRITE_ORDER = "Say which with date_order="
_LATEST_SETTLEMENT = 45 * sampling.DAY


class Dates(NamedTuple):
    """An entry for each row of the table, which is NaT where it is unknown."""

    quoted: Array
    settlement: Array
    maturity: Array
    issue: Array


def one_date(given: object, name: str) -> np.datetime64:
    """The date of a file that holds none: as given, else from its name."""
    if given is not None:
        first, last = sampling.span(given, "date")
        if first != last:
            raise InputError(f"The date {given} is not one day. Write it as 2024-09-09.")
        return first
    found = re.search(r"\d{4}-\d\d-\d\d|(?<!\d)\d\d?[a-z]{3}\d\d(\d\d)?|(?<!\d)(19|20)\d{6}", name, re.IGNORECASE)
    options = readings(found[0]) if found else {}
    if not (reading := options.get("fixed") or options.get("ymd")):
        raise InputError(f"{name} does not say when it was quoted. Add a column `date`, or give date='2024-09-09'.")
    return _in_century(reading, datetime.date.today().year - 99)


def _in_century(reading: tuple[int, int, int], earliest: int) -> np.datetime64:
    year, month, day = reading
    year = year if year >= 100 else earliest + (year - earliest) % 100
    return np.datetime64(f"{year}-{month:02}-01") + np.timedelta64(day - 1, "D")


def read_dates(cells: QuoteCells, reading: Reading) -> Dates:
    """Read all the columns of dates as one, since the maturities usually settle the order of day and month."""
    columns = [name for name in ("maturity", "date", "settlement") if cells.has(name)]
    for name in columns:
        cells.require(cells.column(name).map(_is_day, bool), name, "is not a day. Write it as 2024-09-09.")
    if reading.for_curves and cells.has("issue_date"):
        columns.append("issue_date")
    days = _parsed(cells, columns, reading.date_order)
    earliest = datetime.date.today().year - 99

    def past(name: str) -> Array:
        return cells.column(name).map(lambda one: _in_century(days[one], earliest) if one in days else NO_DATE, "M8[D]")

    if cells.has("date"):
        quoted = past("date")
    elif cells.has("settlement") and reading.date is None:
        quoted = past("settlement")
    else:
        quoted = np.full(len(cells.rows), one_date(reading.date, cells.grid.name))
    settlement = past("settlement") if cells.has("settlement") else _settlement(quoted, reading.settlement)
    if cells.has("settlement"):
        if reading.settlement is not None:
            raise InputError(f"{cells.grid.name} has a column of settlement dates. Leave out settlement=.")
        cells.require(_follows(settlement, quoted), "settlement", "is not in the weeks after the quote. Correct it.")
    return Dates(quoted, settlement, _maturities(cells, days, quoted), past("issue_date"))


def _is_day(cell: str) -> bool:
    return any(day for *_, day in readings(cell).values())


def _parsed(cells: QuoteCells, columns: list[str], order: str | None) -> dict[str, tuple[int, int, int]]:
    """Return the year, month and day of each text. A year of two digits is left so."""
    found = [(name, one) for name in columns for one in cells.live_texts(name) if _is_day(one)]

    def refuse(at: int, message: str) -> InputError:
        name, one = found[at]
        is_it = cells.column(name).map(one.__eq__, bool) & cells.alive
        return cells.error(int(is_it.argmax()), name, message)

    def nearest(one: str, day: datetime.date) -> tuple[int, int, int]:
        return min(
            readings(one).values(),
            key=lambda r: ((r[0] - day.year) % 100 != 0, abs(31 * (r[1] - day.month) + r[2] - day.day)),
        )

    texts = [one for _, one in found]
    parsed = parse_dates(texts, order, refuse, _WRITE_ORDER)[0].tolist()
    return {one: nearest(one, day) for one, day in zip(texts, parsed, strict=True)}


def _maturities(cells: QuoteCells, days: dict[str, tuple[int, int, int]], quoted: Array) -> Array:
    """A two-digit year may lie in the future here, so its century depends on the year of the quote."""
    texts, codes = cells.column("maturity")
    years = np.where(np.isnat(quoted), 2000, quoted.astype("M8[Y]").astype(int) + 1970)
    pairs, place = np.unique(codes.astype(int) * 10_000 + years, return_inverse=True)
    distinct = [(texts[pair // 10_000], pair % 10_000) for pair in pairs.tolist()]
    placed = [_in_century(days[one], year - 10) if one in days else NO_DATE for one, year in distinct]
    return np.asarray(np.array(placed, "M8[D]")[place])


def _settlement(quoted: Array, option: object) -> Array:
    """Return the dates that the option gives: a number of weekdays after the quote, or one date."""
    if not option:
        return quoted
    if isinstance(option, int | np.integer):
        return np.asarray(np.busday_offset(quoted, option, roll="backward"))
    day = one_date(option, "")
    if not (_follows(day, quoted) | np.isnat(quoted)).all():
        raise InputError(
            f"The settlement on {day} is not in the weeks after every quote. "
            "For several dates, give a number of weekdays, such as settlement=2."
        )
    return np.full(len(quoted), day)


def _follows(settlement: Array | np.datetime64, quoted: Array) -> Array:
    return np.asarray((settlement >= quoted) & (settlement - quoted <= _LATEST_SETTLEMENT))
