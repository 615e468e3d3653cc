"""The user's own view of the long run, as a noisy reading of what the model expects.

A view is of the short rate's average from five to ten years ahead. Its error has a standard deviation that the user
states. Whoever is wrong about the long run stays wrong for years, so the errors of a series of views persist. Were
they independent, a view that is repeated each month would count as hundreds of views.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from numbers import Real
from pathlib import Path
from typing import Any, Self

import numpy as np

from yieldlab.data import sampling
from yieldlab.data.panel import YieldPanel
from yieldlab.measurement.series.base import Block, Supplement
from yieldlab.models.curve import CurveModel, Outlook
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, InputError

_OUTLOOK = Outlook(first=60, last=120, maturity=0.0)
_USUAL_SD = 0.01
_HALF_LIFE = 36  # of a view's error, in months
_HIGHEST = 0.25  # a view or a standard deviation beyond this is in per cent
_FORM = "long_run takes a view and its standard deviation, such as (0.025, 0.01). The view may be a series by date"


@dataclass(frozen=True)
class LongRunSeries(Supplement):
    days: tuple[str, ...]  # on which each view is held, ascending
    views: tuple[float, ...]
    sd: float

    option = "long_run"
    prefixes = ("long_run_",)
    renewable = False  # a view shapes the estimates

    @classmethod
    def of(cls, given: Any, panel: YieldPanel, **settings: Any) -> Self | None:
        series = cls._stated(given, panel)
        return series if (series.entries_on(panel) >= 0).any() else None

    @classmethod
    def _stated(cls, given: Any, panel: YieldPanel) -> Self:
        """From a view or a series of them, alone or with a standard deviation. One view is that of the last date."""
        view, sd = given if isinstance(given, tuple | list) and len(given) == 2 else (given, _USUAL_SD)
        if hasattr(view, "items"):
            pairs = [(str(sampling.span(day, "date of a view")[1]), level) for day, level in view.items()]
            dated = {day: level for day, level in pairs if level == level}
        else:
            dated = {str(panel.dates[-1].astype("M8[D]")): view}
        if not dated or not _rate(sd) > 0:
            raise InputError(f"{_FORM}, and the standard deviation must be positive.")
        days = tuple(sorted(dated))
        return cls(days, tuple(_rate(dated[day]) for day in days), _rate(sd))

    @classmethod
    def dated(cls, given: Any, panel: YieldPanel) -> Any:
        return cls._stated(given, panel).given

    @classmethod
    def unused(cls, given: Any, panel: YieldPanel) -> set[str]:
        series = cls.of(given, panel)
        return {"long_run_noise", "long_run_rho"}.difference(series.held if series else ())

    @classmethod
    def from_dict(cls, data: Any) -> Self:
        return cls(tuple(data["days"]), tuple(data["views"]), data["sd"])

    def to_dict(self) -> dict[str, Any]:
        return {self.option: {"days": list(self.days), "views": list(self.views), "sd": self.sd}}

    @classmethod
    def files(cls, described: Any) -> list[str]:
        view = described[0] if isinstance(described, list) and described else described
        return [view] if isinstance(view, str) and Path(view).suffix[1:].isalpha() else []

    @classmethod
    def read(cls, described: Any, locate: Callable[[str], Path]) -> Any:
        """In a study, the view may be a file of dates and rates."""
        from yieldlab.data.reader.steps import read_steps

        if not (files := cls.files(described)):
            return described
        days, views = read_steps(locate(files[0]))
        dated = dict(zip(days.astype(str).tolist(), views.tolist(), strict=True))
        return [dated, *described[1:]] if isinstance(described, list) else dated

    @property
    def given(self) -> tuple[dict[str, float], float]:
        return dict(zip(self.days, self.views, strict=True)), self.sd

    @property
    def columns(self) -> tuple[str, ...]:
        return ("long_run_noise",)

    @property
    def rho(self) -> str | None:
        return "long_run_rho" if len(self.days) > 1 else None

    @property
    def held(self) -> dict[str, float]:
        return {"long_run_noise": self.sd} | ({self.rho: 0.5 ** (1 / _HALF_LIFE)} if self.rho else {})

    def entries_on(self, panel: YieldPanel) -> Array:
        """For each date, which view stands there, or −1.

        A view stands on the first date when it is held. One of the last date's own month stands on that date.
        """
        dates = panel.dates.astype("M8[D]")
        days = np.array(self.days, "M8[D]")
        last_day = sampling.month_ends(dates[-1]) if panel.step > 1 / 13 else dates[-1]
        rows = np.minimum(np.searchsorted(dates, days - _slack(panel)), len(dates) - 1)
        usable = (days <= last_day) & (days > dates[0] - np.timedelta64(366, "D"))
        entries = np.full(len(dates), -1)
        entries[rows[usable]] = np.flatnonzero(usable)
        return entries

    def observe(self, panel: YieldPanel) -> Block:
        values = np.append(self.views, np.nan)[self.entries_on(panel), None]
        return Block(values, np.zeros(values.shape, np.int64), (_OUTLOOK,))

    def drawn(self, model: CurveModel, params: Array, states: Array, panel: YieldPanel, noise: Array) -> Self:
        entries = self.entries_on(panel)
        views = np.array(self.views)
        views[entries[entries >= 0]] = (model.outlooks(params, states, (_OUTLOOK,)) + noise)[entries >= 0, 0]
        return replace(self, views=tuple(views.tolist()))

    def carried(self, panel: YieldPanel, sample: YieldPanel, factors: int, newer: Any) -> tuple[Self, list[str]]:
        return self, []

    @classmethod
    def account(
        cls, given: Any, used: Self | None, panel: YieldPanel, values: Mapping[str, float]
    ) -> tuple[list[str], list[str]]:
        if used is None:
            text = f"No view of the long run falls between {panel.dates[0]} and {panel.dates[-1]}, so none is used."
            return [], [Doubt("long_run_unused", text)]
        entries = used.entries_on(panel)
        last = entries.max()
        count = int((entries >= 0).sum())
        which = "a view" if count == 1 else f"{count} views. The last is"
        text = (
            f"The short rate five to ten years ahead is anchored by {which} of {used.views[last]:.2%} on "
            f"{used.days[last]}, with a standard deviation of {100 * used.sd:.2f} points."
        )
        return [Doubt("long_run", text)], []


def _slack(panel: YieldPanel) -> np.timedelta64:
    """A month's last trading day may fall this long before its last day."""
    return np.timedelta64(5 if panel.step > 1 / 13 else 0, "D")


def _rate(given: Any) -> float:
    """A decimal, from a number or from text such as '2.5%'."""
    if isinstance(given, str) and given.strip().endswith("%"):
        return _number(given.strip()[:-1]) / 100
    rate = _number(given)
    if abs(rate) > _HIGHEST:
        raise InputError(
            f"long_run would be {rate:.0%} a year. Rates are decimals: write {rate / 100:g} or '{rate:g}%'."
        )
    return rate


def _number(given: Any) -> float:
    try:
        number = float(given) if isinstance(given, str | Real) and not isinstance(given, bool) else np.nan
    except ValueError:
        number = np.nan
    if not np.isfinite(number):
        raise InputError(f"{_FORM}. It cannot use {given!r}.")
    return number
