"""Warnings about data that follow a selection: each is kept only while the dates and maturities it concerns are."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np

from yieldlab.data import sampling
from yieldlab.data.maturities import listed
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, code_of

if TYPE_CHECKING:
    from yieldlab.data.panel import YieldPanel

# In the text of a case, this stands for those of its dates that are selected.
WHEN = "<when>"
# Fewer values than this can be equal by chance.
_TELLING = 6
_OF_THE_SELECTION = ("constant_column", "duplicate_columns", "irregular_dates")


class Case(NamedTuple):
    """One place in the data. None stands for all dates, or all maturities."""

    text: str
    dates: Array | None = None
    maturities: Array | None = None

    def worded(self) -> str:
        if self.dates is None:
            return self.text
        first = self.dates.min()
        last = self.dates.max()
        when = f"on {first}" if first == last else f"on {len(self.dates):,} dates from {first} to {last}"
        return self.text.replace(WHEN, when)


class LocalDoubt(Doubt):
    """A doubt about particular places. Its text is that of the first."""

    cases: tuple[Case, ...]

    def __new__(cls, code: str, cases: Sequence[Case]) -> Self:
        more = f" ({len(cases) - 1:,} more of this kind.)" if len(cases) > 1 else ""
        doubt = super().__new__(cls, code, cases[0].worded() + more)
        doubt.cases = tuple(cases)
        return doubt

    def __reduce__(self) -> tuple[type, tuple[str, Any]]:
        return LocalDoubt, (self.code, self.cases)


def local(code: str, cases: Iterable[Case]) -> list[Doubt]:
    """One warning for all the cases, or none if there are none."""
    found = list(cases)
    return [LocalDoubt(code, found)] if found else []


def redated(panel: "YieldPanel", dates: Array) -> Iterator[str]:
    """The panel's warnings, for when its rows take these `dates`, as they may in a join."""
    for doubt in panel.warnings:
        if not isinstance(doubt, LocalDoubt):
            yield doubt
            continue
        cases = (
            case if case.dates is None else case._replace(dates=dates[np.searchsorted(panel.dates, case.dates)])
            for case in _within(doubt.cases, panel)
        )
        yield from local(doubt.code, cases)


def about_selection(panel: "YieldPanel", settled: Iterable[str] = ()) -> tuple[str, ...]:
    """The warnings that still apply to a selection, and those it raises itself. `settled` codes no longer apply."""
    if panel.interval is not None:
        return panel.warnings
    dropped = {*settled, *_OF_THE_SELECTION}
    kept: list[str] = []
    for doubt in panel.warnings:
        if code_of(doubt) not in dropped:
            kept += local(doubt.code, _within(doubt.cases, panel)) if isinstance(doubt, LocalDoubt) else [doubt]
    return tuple(dict.fromkeys([*kept, *_columns(panel), *_spacing(panel)]))


def _within(cases: Sequence[Case], panel: "YieldPanel") -> Iterator[Case]:
    terms = set(panel.maturities.round(6).tolist())
    days = panel.dates.astype("M8[D]")
    for case in cases:
        if case.maturities is not None and terms.isdisjoint(case.maturities.round(6).tolist()):
            continue
        if case.dates is None:
            yield case
        elif (inside := days[np.searchsorted(days, case.dates).clip(max=len(days) - 1)] == case.dates).any():
            yield case._replace(dates=case.dates[inside])


def _columns(panel: "YieldPanel") -> Iterator[Doubt]:
    constant: list[str] = []
    alike: dict[bytes, list[str]] = {}
    for name, column in zip(panel.labels, panel.quoted.T, strict=True):
        missing = np.isnan(column)
        if len(held := column[~missing]) < _TELLING:
            continue
        if held.min() == held.max():
            constant.append(name)
        else:
            alike.setdefault(missing.tobytes() + held.tobytes(), []).append(name)
    if constant:
        yield Doubt(
            "constant_column",
            f"The values of {listed(constant, 8)} are constant on these dates. They may be placeholders or stale "
            "quotes: leave them out, or move the window.",
        )
    if twins := [" = ".join(names) if len(names) < 5 else listed(names, 4) for names in alike.values() if names[1:]]:
        yield Doubt(
            "duplicate_columns",
            f"Some maturities are duplicates, identical on every date ({'; '.join(twins[:4])}). One may be a copy or a "
            "flat extension of the other: keep only one.",
        )


def _spacing(panel: "YieldPanel") -> Iterator[Doubt]:
    """One date too many puts a whole series on a finer grid."""
    days = panel.dates.astype("M8[D]")
    steps = np.diff(days).astype(int)
    if len(steps) < _TELLING or panel.frequency in sampling.MONTHS_IN or np.median(panel.gaps[1:]) < 3:
        return
    at = steps.argmin()
    yield Doubt(
        "irregular_dates",
        f"The dates are usually {np.median(steps):.0f} days apart, but {days[at + 1]} follows {days[at]}, so the data "
        f"count as {panel.frequency} with gaps. Delete or correct a stray date.",
    )


def uncovered(panel: "YieldPanel", start: object, end: object, each: bool) -> list[Doubt]:
    """Where the yields begin after `start` or stop before `end`: those of `each` maturity, or else all of them."""
    if panel.interval is not None:
        return []
    days = panel.dates.astype("M8[D]")
    held = ~np.isnan(panel.yields)
    if not each:
        held = np.asarray(held.any(axis=1, keepdims=True))
    firsts = days[held.argmax(axis=0)]
    lasts = days[::-1][held[::-1].argmax(axis=0)]

    def cases(bound: str, edges: Array, short: Array) -> Iterator[Case]:
        for day in np.unique(edges[short]):
            columns = np.flatnonzero(edges == day) if each else np.arange(len(panel.labels))
            what = "data"
            if len(columns) < len(panel.labels):
                what = f"yields of {listed([panel.labels[at] for at in columns], 6)}"
            text = f"The {what} do not cover the window, which {bound} {day}."
            yield Case(text, np.array([day]), panel.maturities[columns])

    def beyond(later: Array, earlier: Array) -> Array:
        """Whether a whole observation is missing between the two."""
        if months := sampling.MONTHS_IN.get(panel.frequency):
            # A month may be dated at its first day or its last.
            return (later.astype("M8[M]") - earlier.astype("M8[M]")).astype(int) >= months
        # Holidays may close a market for some days.
        return (later - earlier).astype(int) > 7

    found = []
    if start is not None:
        late = beyond(firsts, np.array(sampling.span(start, "start")[0]))
        found += local("starts_late", cases(f"starts at {start}: they begin on", firsts, late))
    if end is not None:
        # A window that stops in mid-month may lack that month's date.
        last = np.array(sampling.span(end, "end")[1])
        if panel.frequency in sampling.MONTHS_IN:
            last = (last + sampling.DAY).astype("M8[M]").astype("M8[D]") - sampling.DAY
        found += local("ends_early", cases(f"ends at {end}: they stop on", lasts, beyond(last, lasts)))
    return found
