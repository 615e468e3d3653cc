"""Survey forecasts of a short yield: what estimators take."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from yieldlab.data.maturities import listed
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, code_of

_DAYS = ("known", "starts", "ends")


@dataclass(frozen=True, eq=False, repr=False)
class Surveys:
    """Forecasts of a yield's average over a span of days, from `read_surveys`. The arrays are ordered by `known`.

    Attributes:
        names: The questions. Each gets a noise of its own.
        series: Each forecast's question.
        known: The day when it became public.
        starts: Its span's first day.
        ends: And its last.
        maturities: Of the yield, in years.
        values: Continuously compounded, in decimals a year.
        notes: How the files were read.
        warnings: What may have been misread.

    Examples:
        >>> import pandas as pd
        >>> import yieldlab as yl
        >>> row = {"known": "2020-02-14", "start": "2021", "end": "2021", "maturity": "3m", "percent": 1.6}
        >>> print(yl.read_surveys(pd.DataFrame([{"series": "next_year", **row}])).ends)
        ['2021-12-31']
    """

    series: Array  # the question's name; each has a noise of its own
    known: Array  # the day when the forecast became public
    starts: Array  # the span's first day
    ends: Array  # and its last
    maturities: Array  # of the yield, in years
    values: Array  # continuously compounded, in decimals a year
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(sorted(set(self.series.tolist())))

    def take(self, chosen: Array) -> "Surveys":
        own = vars(self).items()
        arrays: dict[str, Any] = {name: values[chosen] for name, values in own if isinstance(values, np.ndarray)}
        return replace(self, **arrays)

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON types. `from_dict` restores the surveys exactly."""
        days = {name: np.datetime_as_string(getattr(self, name), "D").tolist() for name in _DAYS}
        rest = {name: getattr(self, name).tolist() for name in ("series", "maturities", "values")}
        codes = {"warning_codes": list(map(code_of, self.warnings))}
        return days | rest | {"notes": list(self.notes), "warnings": list(self.warnings)} | codes

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> "Surveys":
        known, starts, ends = (np.array(data[name], "M8[D]") for name in _DAYS)
        numbers = np.array(data["maturities"], float), np.array(data["values"], float)
        warnings = tuple(map(Doubt, data["warning_codes"], data["warnings"]))
        return cls(np.array(data["series"], str), known, starts, ends, *numbers, tuple(data["notes"]), warnings)

    def __repr__(self) -> str:
        span = f", known from {self.known.min()} to {self.known.max()}" if len(self.known) else ""
        head = f"Surveys: {len(self.values):,} forecasts of {listed(self.names)}{span}."
        return "\n".join([head, *self.notes, *(f"Warning: {text}" for text in self.warnings)])
