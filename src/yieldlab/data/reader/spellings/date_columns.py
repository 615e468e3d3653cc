"""A column of dates. It is read as a whole, since one date seldom shows the order of its day and month."""

import re
from collections.abc import Callable, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from yieldlab.data import sampling
from yieldlab.data.reader.spellings.dates import DATE_ORDERS, DAY_ZERO, Reading, is_quarter, is_spelt_date, readings
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError

# Makes the refusal for a position in the column, from a message.
Refuse = Callable[[int, str], InputError]

_GIVE_ORDER = "Say which with date_order= (--date-order)"
_WRITE_IN_FULL = "Write the dates as 2020-02-14"
# The days from one date to the next in daily, weekly, monthly, quarterly and annual data.
_STEPS = ((1, 4), (6, 8), (27, 34), (87, 95), (362, 369))
_WHOLE_YEAR = re.compile(r"(1[89]|2[01])\d\d(\.0+|年)?")
_YEAR_AND_SMALL_NUMBER = re.compile(r"((?:1[89]|20)\d\d)[-/:. ]?0?([1-4])")
_SPELLING_NOTES = {
    **{name: f"{name} day numbers" for name in (*DAY_ZERO, "Matlab")},
    **{name: f"dates {order}" for name, order in DATE_ORDERS.items()},
    "quarters": "the number after each year is its quarter",
    "decimal quarters": "dates in fractions of a year, with a whole year as its first quarter",
    "decimal months": "dates in fractions of a year, with a whole year as its January",
}


class _Settled(NamedTuple):
    """The name of a column's spelling, and the reading of each of its cells."""

    spelling: str
    readings: list[Reading]


class _Period(NamedTuple):
    end: Reading
    # Zero for a single day.
    months: int


def parse_dates(
    cells: Sequence[str], order: str | None, refuse: Refuse, give_order: str = _GIVE_ORDER
) -> tuple[Array, list[str]]:
    """Return the dates of a column, and notes on what was assumed. A month or quarter is dated at its end.

    `give_order` is the remedy that a refusal names if the order of day and month is in doubt.
    """
    distinct = list(dict.fromkeys(cells))
    settled = _settle(distinct, order, lambda at, text: refuse(cells.index(distinct[at]), text), give_order)
    dates = _calendar(settled.readings)
    notes = [_SPELLING_NOTES[settled.spelling]] if settled.spelling in _SPELLING_NOTES else []
    if any(year < 100 for year, _, _ in settled.readings):
        notes.append(f"two-digit years as {str(dates.min())[:4]} to {str(dates.max())[:4]}")
    position_of = {cell: position for position, cell in enumerate(distinct)}
    return dates[[position_of[cell] for cell in cells]], notes


def parse_periods(cells: Sequence[str], refuse: Refuse, years_ahead: int = 1) -> tuple[Array, Array]:
    """Return the first and the last day of each cell's period: a day, a month, a quarter or a year.

    Two-digit years end no more than `years_ahead` from today.
    """
    # Whole years may stand among days of any spelling, so they take no part in settling it.
    periods = {at: _Period((int(cells[at][:4]), 12, 0), 12) for at in _whole_years(cells)}
    rest = [at for at in range(len(cells)) if at not in periods]
    if rest:
        settled = _settle([cells[at] for at in rest], None, lambda at, text: refuse(rest[at], text), _WRITE_IN_FULL)
        for at, reading in zip(rest, settled.readings, strict=True):
            periods[at] = _Period(reading, _months_spanned(cells[at], reading, settled.spelling))
    ordered = [periods[at] for at in range(len(cells))]
    lasts = _calendar([period.end for period in ordered], years_ahead)
    months = np.array([period.months for period in ordered])
    first_months = lasts.astype("M8[M]") - (months - 1) * sampling.MONTH
    return np.where(months > 0, first_months.astype("M8[D]"), lasts), lasts


def _whole_years(cells: Sequence[str]) -> list[int]:
    """Return the places of the cells that are a year. Among fractions of years, a whole one is its first period."""
    years = [at for at, cell in enumerate(cells) if _WHOLE_YEAR.fullmatch(cell)]
    fractions = any("." in cell and not is_spelt_date(cell) and not _WHOLE_YEAR.fullmatch(cell) for cell in cells)
    return [] if fractions else years


def _months_spanned(cell: str, reading: Reading, spelling: str) -> int:
    _, _, day = reading
    if day:
        return 0
    return 3 if spelling in ("quarters", "decimal quarters") or is_quarter(cell) else 1


def looks_like_dates(cells: Sequence[str], share: float = 0.7) -> bool:
    """Say whether cells under no telling heading are dates: spelt out, or numbers that step like a calendar."""
    if sum(map(is_spelt_date, cells)) >= share * len(cells):
        return True
    for name in {name for cell in cells for name in readings(cell)}:
        found = [readings(cell)[name] for cell in cells if name in readings(cell)]
        if len(found) < share * len(cells):
            continue
        in_full = name in DATE_ORDERS and len(cells[0]) >= 8 and min(found)[0] > 1900
        dates = np.unique(_calendar(found))
        if in_full or len(dates) < 4 or _is_tidy(dates) or steps_regularly(dates):
            return True
    return False


def steps_regularly(dates: Array) -> bool:
    """Say whether most of the ascending dates are a day, a week, a month, a quarter or a year apart."""
    steps = np.diff(dates).astype(int)
    return any(np.mean((steps >= least) & (steps <= most)) >= 0.7 for least, most in _STEPS)


def _settle(cells: Sequence[str], order: str | None, refuse: Refuse, give_order: str) -> _Settled:
    """Find the one spelling in which all the cells are plausible dates."""
    if quarters := _as_quarters(cells):
        return _Settled("quarters", quarters)
    candidates = _spellings_that_fit(cells, order, refuse)
    calendars = {name: _calendar(found) for name, found in candidates.items()}
    kept = _plausible(calendars)
    if len(kept) > 1:
        at = int(np.argmax(calendars[kept[0]] != calendars[kept[1]]))
        choices = " or ".join(f"{calendars[name][at]} ({name})" for name in kept)
        remedy = give_order if set(kept) <= set(DATE_ORDERS) else "Save the column as dates rather than numbers"
        raise refuse(at, f"{cells[at]!r} may be {choices}. {remedy}.")
    if kept == ["yyyy.m"] and all(map(_YEAR_AND_SMALL_NUMBER.fullmatch, cells)):
        raise refuse(0, f"{cells[0]!r} may be a month or a quarter. Write the dates as 2003-02 or as 2003Q2.")
    return _Settled(kept[0], candidates[kept[0]])


def _as_quarters(cells: Sequence[str]) -> list[Reading]:
    """Read 2003.4, 2004.1, ... or 2003:04, 2004:01, ... as quarters, if the count starts again after 4."""
    found = []
    for cell in cells:
        match = _YEAR_AND_SMALL_NUMBER.fullmatch(cell)
        if not match:
            return []
        found.append((int(match[1]), 3 * int(match[2]), 0))
    seen = set(found)
    starts_again = any(month == 12 and (year + 1, 3, 0) in seen for year, month, _ in seen)
    return found if starts_again and len(seen) >= 4 else []


def _spellings_that_fit(cells: Sequence[str], order: str | None, refuse: Refuse) -> dict[str, list[Reading]]:
    """Read the cells in each spelling that fits them all.

    Excel saves some cells of a column anew and not others, so dates that are plain on their own may mix with the rest.
    """
    options = [readings(cell) for cell in cells]
    plain = [_plain_reading(found) for found in options]
    unsettled = [at for at, reading in enumerate(plain) if reading is None]
    names = _spellings_to_try([options[at] for at in unsettled], order)
    misfits = {name: [at for at in unsettled if name not in options[at]] for name in names}
    names = _without_misfits(misfits, cells, refuse)

    # Dates with points have the day first, unless that is impossible.
    if {"dmy", "mdy"} <= set(names) and cells[unsettled[0]][:6].count(".") == 2:
        names.remove("mdy")
    return {name: _read_as(name, plain, options) for name in names}


def _without_misfits(misfits: dict[str, list[int]], cells: Sequence[str], refuse: Refuse) -> list[str]:
    """Return the spellings that every cell fits. If there is none, refuse the first cell that the best one misses."""
    best = min(misfits, key=lambda name: len(misfits[name]))
    if misfits[best]:
        at = misfits[best][0]
        like = f", {DATE_ORDERS[best]}" if best in DATE_ORDERS else ""
        raise refuse(at, f"{cells[at]!r} is not a date like the others{like}. Correct it.")
    return [name for name, places in misfits.items() if not places]


def _read_as(name: str, plain: list[Reading | None], options: list[dict[str, Reading]]) -> list[Reading]:
    return [reading or found[name] for reading, found in zip(plain, options, strict=True)]


def _plain_reading(found: dict[str, Reading]) -> Reading | None:
    """Return the reading of a date that needs no other to settle it."""
    if "fixed" in found:
        return found["fixed"]
    return found["ymd"] if "ymd" in found and found["ymd"][0] >= 100 else None


def _spellings_to_try(options: list[dict[str, Reading]], order: str | None) -> list[str]:
    names = list(dict.fromkeys(name for found in options for name in found)) or ["fixed"]
    if "Matlab" in names and 2 * sum("yymmdd" in found for found in options) > len(options):
        # Every date of the 1970s is also a day of Matlab's, even a mistyped one.
        names.remove("Matlab")
    if order and any(name in DATE_ORDERS for name in names):
        return [order]
    return names


def _calendar(parts: list[Reading], years_ahead: int = 1) -> Array:
    """Turn readings into NumPy's dates."""
    years, months, days = np.array(parts).T
    if (short := years < 100).any():
        # The years form one run that ends by `latest`; it starts after the widest gap on the circle of 00 to 99.
        seen = np.unique(years[short])
        last = seen[np.diff(seen, append=seen[0] + 100).argmax()]
        latest = date.today().year + years_ahead
        years = np.where(short, latest - (latest - last) % 100 - (last - years) % 100, years)
    first = ((years - 1970) * 12 + months - 1).astype("M8[M]")
    return np.where(days == 0, sampling.month_ends(first), first.astype("M8[D]") + (days - 1).astype("m8[D]"))


def _is_tidy(dates: Array) -> bool:
    """Say whether the dates are all firsts of months, all ends of months or all weekdays."""
    firsts = dates == dates.astype("M8[M]")
    ends = dates == sampling.month_ends(dates)
    return len(dates) > 5 and bool(firsts.all() or ends.all() or (sampling.weekdays(dates) < 5).all())


def _plausible(calendars: dict[str, Array]) -> list[str]:
    """Return the spellings that remain, best first, once those that scatter a regular series are set aside."""
    for name in ("yyyymm", "yyyy", "decimal quarters"):
        if name in calendars:
            return [name]
    wrong = _wrong_day_count(calendars)
    fills = {name: _share_filled(dates) for name, dates in calendars.items() if name != wrong}
    best = max(fills, key=lambda name: fills[name])
    # Twelve dates or fewer can be regular by chance when day and month are swapped.
    enough = len(calendars[best]) > 12 and fills[best] > 0.9
    kept = [best]
    for name, fill in fills.items():
        swapped_by_chance = not enough and {name, best} == {"dmy", "mdy"}
        if (calendars[name] != calendars[best]).any() and (fill > fills[best] / 2 or swapped_by_chance):
            kept.append(name)
    return kept


def _wrong_day_count(calendars: dict[str, Array]) -> str | None:
    """Choose between Excel's and Stata's counts of days, which are sixty years apart.

    The wrong one lies in the future, or on weekends and in mid-month.
    """
    if not set(DAY_ZERO) <= set(calendars):
        return None
    excel = calendars["Excel"]
    stata = calendars["Stata"]
    if stata.max() > np.datetime64(date.today()) + np.timedelta64(366, "D") or _is_tidy(excel) > _is_tidy(stata):
        return "Stata"
    return "Excel" if _is_tidy(stata) > _is_tidy(excel) else None


def _share_filled(dates: Array) -> float:
    """Return the share of the periods from the first date to the last that have a date."""
    periods = sampling.infer(np.unique(dates)).periods
    return float(len(periods) / (periods[-1] - periods[0] + 1))
