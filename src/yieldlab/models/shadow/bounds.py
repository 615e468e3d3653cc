"""The lower bound of a shadow-rate model: how users state it, and its path over time."""

from collections.abc import Iterable, Mapping
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from yieldlab.data import sampling
from yieldlab.data.panel import YieldPanel
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError

RULES = ("auto", "estimated", "lowest")
Bound = str | float | dict[str, float]  # a rule, a level, or the level from each day on
# No policy rate has been held this far from zero by a bound, so such a number is in per cent.
_FARTHEST = 0.03
_KINDS = f"a rate such as 0.0025 or '0.25%', a series of them by date, or one of {', '.join(RULES)}"


class Steps(NamedTuple):
    """Each level holds from its day until the next. The first also holds before its day."""

    days: Array
    levels: Array

    @classmethod
    def of(cls, levels: Mapping[str, float]) -> "Steps":
        days = sorted(levels)
        return cls(np.array(days, "M8[D]"), np.array([levels[day] for day in days], float))

    def at(self, dates: Array) -> Array:
        return self.levels[np.maximum(np.searchsorted(self.days, dates.astype("M8[D]"), side="right") - 1, 0)]

    def to_dict(self) -> dict[str, float]:
        """The first and the last day, and those with a change."""
        kept = np.diff(self.levels, prepend=np.inf) != 0
        kept[-1] = True
        return dict(zip(self.days[kept].astype(str).tolist(), self.levels[kept].tolist(), strict=True))


def lowest_so_far(panel: YieldPanel, known: Steps | None = None, between: bool = False) -> Steps:
    """Zero, or the lowest yield up to each date if that is less.

    Dates after the `known` steps continue them. With `between`, the panel's earlier dates count as well.
    """
    days = panel.dates.astype("M8[D]")
    lows = np.fmin.reduce(panel.yields, axis=1, initial=0.0)
    if known is None:
        return Steps(days, np.minimum.accumulate(lows))
    counted = between | (days > known.days[-1])
    days, places = np.unique(np.append(known.days, days[counted]), return_inverse=True)
    levels = np.zeros(len(days))
    np.minimum.at(levels, places, np.append(known.levels, lows[counted]))
    return Steps(days, np.minimum.accumulate(levels))


def parse_bound(bound: Any) -> Bound:
    """In JSON types, from what a user may give: a pandas Series and '0.25%' too."""
    if isinstance(bound, str) and bound in RULES:
        return bound
    if not hasattr(bound, "items"):
        return level_of(bound, "The bound", _KINDS)
    return _series(bound.items())


def _series(pairs: Iterable[tuple[Any, Any]]) -> dict[str, float]:
    levels: dict[str, float] = {}
    for when, level in pairs:
        day = str(sampling.span(when, "date of the bound")[0])
        if day in levels:
            raise InputError(f"The bound is given twice for {day}. Give each date once.")
        levels[day] = level_of(level, f"The bound from {day}", "a rate such as -0.004 or '-0.4%'")
    if not levels:
        raise InputError(f"The series for the bound is empty. Give {_KINDS}.")
    return Steps.of(levels).to_dict()


def read_bound(path: Path) -> Bound:
    """Read a file with a date and a rate on each line, in any format that yields may have."""
    from yieldlab.data.reader.steps import read_steps

    try:
        days, levels = read_steps(path)
        distinct, counts = np.unique(days, return_counts=True)
        if counts.max() > 1:
            raise InputError(f"The bound is given twice for {distinct[counts.argmax()]}. Give each date once.")
    except InputError as error:
        raise InputError(f"Could not read the bound. {error}") from None
    return Steps.of(dict(zip(days.astype(str).tolist(), levels.tolist(), strict=True))).to_dict()


def level_of(given: Any, what: str, wanted: str) -> float:
    level = np.nan
    in_per_cent = isinstance(given, str) and given.strip().endswith("%")
    if isinstance(given, str | Real) and not isinstance(given, bool):
        try:
            level = float(str(given).strip().removesuffix("%")) / (100 if in_per_cent else 1)
        except ValueError:
            level = np.nan
    if not np.isfinite(level):
        raise InputError(f"{what} must be {wanted}, not {given!r}.")
    if abs(level) > _FARTHEST and not in_per_cent:
        raise InputError(
            f"{what} would be {level:.0%} a year. Rates are decimals: write {level / 100:g} or '{level:g}%'."
        )
    return level
