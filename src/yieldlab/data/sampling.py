"""The sampling grid behind a run of dates, and the choice of dates for a coarser one."""

import re
from typing import Any, NamedTuple

import numpy as np

from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError, unknown

PER_YEAR = {"daily": 261, "weekly": 52, "monthly": 12, "quarterly": 4, "annual": 1}
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday")
MONTHS_IN = {"monthly": 1, "quarterly": 3, "annual": 12}
# NumPy wants a unit on whatever is added to a date.
DAY = np.timedelta64(1, "D")
MONTH = np.timedelta64(1, "M")


class Sampling(NamedTuple):
    frequency: str
    step: float
    periods: Array  # each date's place on the grid


def weekdays(dates: Array) -> Array:
    """0 for Monday to 6 for Sunday."""
    return (dates.astype(np.int64) + 3) % 7


def usual_weekday(dates: Array) -> int:
    return int(np.bincount(weekdays(dates)).argmax())


def weeks(dates: Array, weekday: int) -> Array:
    """Number the weeks of ascending dates that usually fall on `weekday`.

    Each date belongs to the nearest such day. Long holidays can move a quote further, into a neighbour's week. It then
    takes the empty week that it came from, provided that every date stays under seven days from its own.
    """
    # Counted so that the usual weekday falls on the multiples of seven.
    days = dates.astype(np.int64) + 3 - weekday
    nearest = (days + 3) // 7
    count = np.arange(len(days))
    pushed_later = np.maximum.accumulate(nearest - count) + count
    pushed_earlier = np.minimum.accumulate((nearest - count)[::-1])[::-1] + count
    for periods in (pushed_later, pushed_earlier):
        if (np.abs(days - 7 * periods) < 7).all():
            return np.asarray(periods)
    return nearest


def month_ends(dates: Array) -> Array:
    return (dates.astype("M8[M]") + MONTH).astype("M8[D]") - DAY


def infer(dates: Array) -> Sampling:
    """The coarsest grid on which each of the ascending `dates` has a period of its own."""
    dates = dates.astype("M8[D]")
    days = dates.astype(np.int64)
    months = dates.astype("M8[M]").astype(np.int64)
    spacing = np.median(np.diff(days)) if len(days) > 1 else 1
    if spacing >= 25 and np.diff(months).all():
        common = np.gcd.reduce(np.diff(months))
        name = "annual" if common % 12 == 0 else "quarterly" if common % 3 == 0 else "monthly"
        return Sampling(name, 1 / PER_YEAR[name], months // MONTHS_IN[name])
    if spacing >= 5:
        periods = weeks(dates, usual_weekday(dates))
        if np.diff(periods).all():
            return Sampling("weekly", 1 / 52, periods)
    if (weekdays(dates) > 4).any():
        return Sampling("daily", 1 / 365, days)
    return Sampling("daily", 1 / 261, np.busday_count(np.datetime64(0, "D"), dates).astype(np.int64))


def span(when: object, what: str) -> tuple[np.datetime64, np.datetime64]:
    """The first and last day of a year, a month or a day."""
    match = re.fullmatch(r"(\d{4}(?:-\d\d){0,2})(?:[T ]\d\d:.*)?", str(when).strip())
    try:
        period = np.datetime64(match[1] if match else "?")
    except ValueError:
        raise InputError(f"Cannot read the {what} {when!r}. Write 1964, 1964-07 or 1964-07-31.") from None
    unit: Any = np.datetime_data(period.dtype)
    following = period + np.timedelta64(1, unit)
    return period.astype("M8[D]"), following.astype("M8[D]") - DAY


def weekday_number(name: str) -> int:
    matches = [number for number, day in enumerate(WEEKDAYS) if day.startswith(str(name).lower())]
    if len(matches) != 1:
        raise unknown("weekday", name, WEEKDAYS)
    return matches[0]


def weekday_to_keep(dates: Array, given: str | None) -> str:
    """Name the day of weekly data: as `given`, else the day on which most of the dates fall, else Friday."""
    if given:
        return WEEKDAYS[weekday_number(given)]
    counts = np.bincount(weekdays(dates), minlength=7)[: len(WEEKDAYS)]
    nearly_weekly = len(dates) > 3 and 2 * counts.max() > len(dates)
    return WEEKDAYS[counts.argmax()] if nearly_weekly else "friday"


def resample(dates: Array, frequency: str, weekday: str | None) -> tuple[Array, Array]:
    """The positions in `dates` that stand for each period, and the day that each stands for.

    A week takes its weekday, else the next weekday, else the one before. A longer period takes its last date, provided
    that it falls in the last ten days: a file that stops in mid-month has no month-end.
    """
    if frequency == "weekly":
        days = np.arange(dates[0] - 3 * DAY, dates[-1] + 4 * DAY, DAY)
        targets = days[weekdays(days) == weekday_number(weekday or "friday")]
        chosen = np.full(len(targets), -1)
        for shift in (-1, 1, 0):
            wanted = np.busday_offset(targets, shift)
            found = np.minimum(np.searchsorted(dates, wanted), len(dates) - 1)
            chosen = np.where(dates[found] == wanted, found, chosen)
        # A day beyond the file's ends is unknown rather than a holiday.
        keep = (chosen >= 0) & (targets >= dates[0]) & (targets <= dates[-1])
        return chosen[keep], targets[keep]
    size = MONTHS_IN[frequency]
    periods = dates.astype("M8[M]").astype(np.int64) // size
    last = np.flatnonzero(np.diff(periods, append=periods[-1] + 1))
    ends = month_ends(((periods[last] + 1) * size - 1).astype("M8[M]"))
    slack = 31 if infer(dates).frequency in MONTHS_IN else 10
    keep = (ends - dates[last]).astype(np.int64) < slack
    return last[keep], dates[last[keep]]
