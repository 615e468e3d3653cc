"""Periods that are left out of a panel."""

from collections.abc import Iterable, Mapping

import numpy as np

from yieldlab.data import sampling
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError

Period = tuple[str, str]  # the first and the last year, month or day, both included


def periods_of(exclude: object) -> list[Period]:
    """Read a list of periods. Each is a pair, a mapping of `start` and `end`, or text such as 1979-10:1982-09."""
    if exclude is None:
        return []
    if isinstance(exclude, str | Mapping) or not isinstance(exclude, Iterable):
        return [period_of(exclude)]
    return list(dict.fromkeys(map(period_of, exclude)))


def period_of(given: object) -> Period:
    """Read one period, and check that its ends are dates in the right order."""
    ends: list[object] = []
    if isinstance(given, str):
        ends += given.split(":")
    elif isinstance(given, Mapping) and set(given) == {"start", "end"}:
        ends += [given["start"], given["end"]]
    elif isinstance(given, list | tuple):
        ends += given
    if len(ends) != 2:
        raise InputError(
            f"Cannot exclude {given!r}: each period needs a start and an end. Write [('1979-10', '1982-09')] in "
            "Python, [{start: 1979-10, end: 1982-09}] in a study, and 1979-10:1982-09 on the command line."
        )
    first = sampling.span(ends[0], "start of an excluded period")[0]
    last = sampling.span(ends[1], "end of an excluded period")[1]
    start, end = (str(one).strip()[: len("1979-10-06")] for one in ends)
    if last < first:
        raise InputError(f"The excluded period from {start} to {end} ends before it starts. Swap the two.")
    return start, end


def bounds(period: Period) -> tuple[np.datetime64, np.datetime64]:
    """Return a period's first day, and the first day after it."""
    return sampling.span(period[0], "start")[0], sampling.span(period[1], "end")[1] + sampling.DAY


def within(days: Array, period: Period) -> Array:
    """Mark the days that fall in the period."""
    first, after = bounds(period)
    return np.asarray((days >= first) & (days < after))


def covers(periods: Iterable[Period], when: object) -> bool:
    """Whether any of the periods holds the first or the last day of this year, month or day."""
    return when is not None and any(within(np.array(sampling.span(when, "date")), one).any() for one in periods)


def in_words(periods: Iterable[Period]) -> str:
    """Return, for example, '1979-10 to 1982-09 and 2008'."""
    return " and ".join(start if start == end else f"{start} to {end}" for start, end in periods)


def note_on(periods: Iterable[Period]) -> str:
    """Return the sentence that tells a reader what was left out, or nothing."""
    words = in_words(periods)
    return f"The sample excludes {words}." if words else ""
