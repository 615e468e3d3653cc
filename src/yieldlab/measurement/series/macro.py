"""Macro series as factors that are observed without noise, wherever they are observed at all.

Each series is standardised to a mean of zero and a standard deviation of 0.01, which is the size of the yields'
factors. So neither its unit nor its origin changes any result.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any, Self

import numpy as np

from yieldlab.data import sampling
from yieldlab.data.macro import Macro
from yieldlab.data.maturities import listed, to_years
from yieldlab.data.panel import YieldPanel
from yieldlab.measurement.series.base import Block, Supplement
from yieldlab.models.affine.unspanned import MacroReading, Unspanned, with_macro
from yieldlab.models.curve import CurveModel
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, InputError

_SIZE = 0.01
_MOST = 4  # series, since the parameters grow with the square of their number
_FEWEST_VALUES = 20


@dataclass(frozen=True)
class MacroSeries(Supplement):
    macro: Macro
    lag: int  # months from the end of a period until its value is published
    centres: tuple[float, ...]
    scales: tuple[float, ...]  # a factor is (value − centre) / scale

    option = "macro"
    settings = ("macro_lag",)

    @classmethod
    def dated(cls, given: Any, panel: YieldPanel) -> Macro:
        """From a DataFrame, or a file or several."""
        if isinstance(given, Macro):
            return given
        if hasattr(given, "index") and hasattr(given, "to_numpy"):
            return Macro.of_frame(given)
        if isinstance(given, str | PathLike | list | tuple):
            from yieldlab.data.reader.macro import read_macro

            return read_macro(given)
        raise InputError(f"macro takes a DataFrame by date, or a file. It cannot take a {type(given).__name__}.")

    @classmethod
    def of(cls, given: Any, panel: YieldPanel, **settings: Any) -> Self:
        macro = cls.dated(given, panel)
        if len(macro.names) > _MOST:
            raise InputError(
                f"A fit takes at most {_MOST} macro series, and these data hold {len(macro.names)}. Choose a few, as "
                "with read_macro(file, series=[...]) or --macro-series."
            )
        lag = _months(settings.get("macro_lag", 0))
        values = _placed(macro, lag, panel)
        for name, column in zip(macro.names, values.T, strict=True):
            seen = column[np.isfinite(column)]
            if len(seen) < _FEWEST_VALUES or not np.ptp(seen):
                raise InputError(
                    f"{name} has {len(seen)} values from {panel.dates[0]} to {panel.dates[-1]}, and needs "
                    f"{_FEWEST_VALUES} that are not all alike. Leave it out, or fit other dates."
                )
        return cls(macro, lag, tuple(np.nanmean(values, 0).tolist()), tuple((np.nanstd(values, 0) / _SIZE).tolist()))

    @classmethod
    def from_dict(cls, data: Any) -> Self:
        return cls(Macro.from_dict(data), data["lag"], tuple(data["centres"]), tuple(data["scales"]))

    def to_dict(self) -> dict[str, Any]:
        own = {"lag": self.lag, "centres": list(self.centres), "scales": list(self.scales)}
        return {self.option: self.macro.to_dict() | own}

    @classmethod
    def read(cls, described: Any, locate: Callable[[str], Path]) -> Macro:
        from yieldlab.data.reader.macro import read_macro

        named = cls.named(described)
        return read_macro(list(map(locate, named.files)), series=named.series)

    @property
    def given(self) -> Macro:
        return self.macro

    @property
    def columns(self) -> tuple[None, ...]:
        return (None,) * len(self.macro.names)

    def simpler(self) -> None:
        return None

    def adapted(self, model: CurveModel) -> Unspanned:
        return with_macro(self.unadapted(model), self.macro.names, self.centres, self.scales)

    def unadapted(self, model: CurveModel) -> CurveModel:
        return model.base if isinstance(model, Unspanned) else model

    def start(self, model: CurveModel) -> dict[str, float]:
        return self.adapted(model).independent_macro()

    def exclusions(self, model: CurveModel) -> list[str]:
        return self.adapted(model).macro_in_the_drift()

    def observe(self, panel: YieldPanel) -> Block:
        values = (_placed(self.macro, self.lag, panel) - self.centres) / self.scales
        rows = np.broadcast_to(np.arange(values.shape[1]), values.shape)
        return Block(values, rows, tuple(map(MacroReading, range(values.shape[1]))))

    def factor_values(self, panel: YieldPanel) -> Array:
        rows = np.arange(len(panel.dates))
        columns = self.observe(panel).values.T
        return np.column_stack([np.interp(rows, rows[np.isfinite(one)], one[np.isfinite(one)]) for one in columns])

    def drawn(self, model: CurveModel, params: Array, states: Array, panel: YieldPanel, noise: Array) -> Self:
        entries = _entries(self.macro, self.lag, panel)
        drawn = states[:, -len(self.centres) :] * self.scales + self.centres
        values = self.macro.values.copy()
        values[entries[entries >= 0], np.nonzero(entries >= 0)[1]] = drawn[entries >= 0]
        return replace(self, macro=replace(self.macro, values=values))

    def carried(self, panel: YieldPanel, sample: YieldPanel, factors: int, newer: Any) -> tuple[Self, list[str]]:
        series = self if newer is None else replace(self, macro=self.dated(newer, panel).take(self.macro.names))
        return series, series.ragged_end(panel)

    def ragged_end(self, panel: YieldPanel) -> list[str]:
        """A note if some series end before the yields do."""
        seen = np.isfinite(_placed(self.macro, self.lag, panel))
        if not (early := [name for name, known in zip(self.macro.names, seen[-1], strict=True) if not known]):
            return []
        text = f"There is no value of {listed(early)} on {panel.dates[-1]}, so the filter estimates it there."
        return [Doubt("macro_ragged", text)]

    @classmethod
    def account(
        cls, given: Any, used: Self | None, panel: YieldPanel, values: Mapping[str, float]
    ) -> tuple[list[str], list[str]]:
        assert used is not None
        counts = (_entries(used.macro, used.lag, panel) >= 0).sum(axis=0)
        each = listed([f"{name} ({count} values)" for name, count in zip(used.macro.names, counts, strict=True)])
        when = f"{used.lag} months after" if used.lag > 1 else "a month after" if used.lag else "at the end of"
        text = f"The last factors are {each}, standardised. Each value enters {when} the period that it describes."
        notes = [Doubt("macro_used", text), *used.ragged_end(panel), *used.macro.notes]
        return notes, list(used.macro.warnings)


def _months(lag: object) -> int:
    """A publication lag in whole months, from a number of them or from a span such as '1m'."""
    months = 12 * to_years(lag) if isinstance(lag, str) and not lag.isdecimal() else lag
    if isinstance(months, bool) or not isinstance(months, int | float | str) or not 0 <= float(months) <= 24:
        raise InputError(
            f"macro_lag is the months until a value is published, such as 1 or '3m'. It cannot be {lag!r}."
        )
    return int(np.ceil(float(months) - 1e-9))


def _entries(macro: Macro, lag: int, panel: YieldPanel) -> Array:
    """By date and series: the row of the macro data that stands there, or −1.

    A value stands on the first date when it is known. In monthly or coarser data, that is any day of the same month.
    Of several values, the newest stands.
    """
    dates = panel.dates.astype("M8[D]")
    known = macro.days if not lag else sampling.month_ends(macro.days.astype("M8[M]") + lag * sampling.MONTH)
    if panel.step > 1 / 13:
        dates = sampling.month_ends(dates)
    rows = np.searchsorted(dates, known)
    waited = (dates[np.minimum(rows, len(dates) - 1)] - known).astype(int)
    is_fresh = (rows < len(dates)) & (waited < max(365.25 * panel.step - 3, 7))
    entries = np.full((len(dates), len(macro.names)), -1)
    for column, values in enumerate(macro.values.T):
        usable = np.flatnonzero(is_fresh & np.isfinite(values))
        entries[rows[usable], column] = usable
    return entries


def _placed(macro: Macro, lag: int, panel: YieldPanel) -> Array:
    """The series on the panel's dates, in their own units."""
    entries = _entries(macro, lag, panel)
    return np.where(entries >= 0, np.take_along_axis(macro.values, entries, axis=0), np.nan)
