"""Macroeconomic series by date: what estimators take."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Any

import numpy as np

from yieldlab.data import sampling
from yieldlab.data.maturities import listed
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, InputError, code_of

# A series trends if its value goes with time this closely, and it rises or falls this regularly over a year.
_TRENDS = 0.95
_REGULARLY = 0.9
_GROWTH = re.compile(r"growth\((.+)\)", re.IGNORECASE)


@dataclass(frozen=True, eq=False, repr=False)
class Macro:
    """Series in their own units. Each value is dated by the last day of the period that it describes."""

    names: tuple[str, ...]
    days: Array  # (T,), ascending
    values: Array  # (T, series), NaN where there is none
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @classmethod
    def of_frame(cls, frame: Any) -> "Macro":
        """From a pandas DataFrame or Series by date. Monthly and quarterly series may be dated by any day of theirs."""
        import pandas as pd

        frame = frame.to_frame(frame.name or "macro") if isinstance(frame, pd.Series) else frame
        if dated := [name for name in frame if str(name).lower() in ("date", "observation_date", "sasdate")]:
            frame = frame.set_index(dated[0])
        days = _days(frame.index)
        names = tuple(str(name) for name in frame.columns)
        if not names or len(set(names)) < len(names):
            raise InputError("Give each macro series a column with a name of its own.")
        columns = {name: _by_period(name, days, column) for name, (_, column) in zip(names, frame.items(), strict=True)}
        joined = pd.DataFrame(columns).sort_index()
        macro = cls(names, joined.index.to_numpy().astype("M8[D]"), joined.to_numpy(float))
        return replace(macro, warnings=tuple(macro.trends()))

    def take(self, names: tuple[str, ...]) -> "Macro":
        """The named series, in that order. 'growth(NAME)' is the growth of NAME over twelve months, in per cent."""
        values = np.column_stack([self._series(name) for name in names])
        seen = np.isfinite(values).any(axis=1)
        taken = replace(self, names=names, days=self.days[seen], values=values[seen])
        others = [text for text in self.warnings if code_of(text) != "macro_trends"]
        return replace(taken, warnings=(*others, *taken.trends()))

    def _series(self, name: str) -> Array:
        own = underlying(name, self.names)
        values = self.values[:, self.names.index(own)]
        return _growth(own, self.days, values) if name not in self.names and _GROWTH.fullmatch(name) else values

    def trends(self) -> list[str]:
        """A warning for each series that moves like a price level."""
        warnings: list[str] = []
        for name, column in zip(self.names, self.values.T, strict=True):
            seen = np.isfinite(column)
            days = self.days[seen].astype(float)
            if len(days) < 12 or np.ptp(days) < 3 * 365 or not np.ptp(column[seen]):
                continue
            yearly = np.diff(np.interp(np.arange(days[0], days[-1], 365.25), days, column[seen]))
            regular = max((yearly > 0).mean(), (yearly < 0).mean())
            if abs(np.corrcoef(days, column[seen])[0, 1]) > _TRENDS and regular >= _REGULARLY:
                text = (
                    f"{name} trends like a price level, but the model takes it to revert to a mean. Use its growth "
                    f'rate over twelve months: ask for the series "growth({name})" in read_macro, --macro-series or a '
                    "study."
                )
                warnings.append(Doubt("macro_trends", text))
        return warnings

    def to_frame(self) -> Any:
        """The series as a pandas DataFrame by date."""
        import pandas as pd

        return pd.DataFrame(self.values, pd.DatetimeIndex(self.days, name="date"), list(self.names), copy=True)

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON types. `from_dict` restores the series exactly."""
        return {
            "names": list(self.names),
            "days": self.days.astype(str).tolist(),
            "values": np.where(np.isnan(self.values), None, self.values).tolist(),  # type: ignore[call-overload]
            "notes": list(self.notes),
            "warnings": [[code_of(text), str(text)] for text in self.warnings],
        }

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> "Macro":
        warnings = tuple(Doubt(*pair) for pair in data["warnings"])
        days = np.array(data["days"], "M8[D]")
        return cls(tuple(data["names"]), days, np.array(data["values"], float), tuple(data["notes"]), warnings)

    def __repr__(self) -> str:
        head = f"Macro series {listed(self.names)}, from {self.days[0]} to {self.days[-1]}."
        return "\n".join([head, *self.notes, *(f"Warning: {text}" for text in self.warnings)])


def underlying(name: str, held: Sequence[str]) -> str:
    """Return the series among those `held` that `name` is, or is the growth rate of. Letter case may differ."""
    if name in held:
        return name
    growth = _GROWTH.fullmatch(name)
    own = growth[1].strip() if growth else name
    alike = [own] if own in held else [one for one in held if one.casefold() == own.casefold()]
    if len(alike) == 1:
        return alike[0]
    near = get_close_matches(own, held, n=1)
    hint = f" Did you mean {near[0]}?" if near else ""
    raise InputError(f"The macro data lack {own}.{hint} They hold {listed(held)}.")


def _growth(name: str, days: Array, values: Array) -> Array:
    """100 (x_t / x_s − 1), where s is the last date up to a year before t. It is NaN if s is over six days earlier."""
    seen = np.flatnonzero(np.isfinite(values))
    if (values[seen] <= 0).any():
        raise InputError(f"{name} is not always positive, so it has no growth rate. Use it as it is.")
    dates = days[seen]
    months = dates.astype("M8[M]") - 12 * sampling.MONTH
    same_day = months.astype("M8[D]") + (dates - dates.astype("M8[M]"))
    year_before = np.where(dates == sampling.month_ends(dates), sampling.month_ends(months), same_day)
    earlier = np.searchsorted(dates, year_before, side="right") - 1
    found = (earlier >= 0) & (year_before - dates[earlier] < 7 * sampling.DAY)
    if not found.any():
        raise InputError(f"{name} has no two values a year apart, so it has no growth rate. Add earlier data.")
    growth = np.full(len(values), np.nan)
    growth[seen[found]] = 100 * (values[seen[found]] / values[seen[earlier[found]]] - 1)
    return growth


def _days(index: Any) -> Array:
    """The days of a pandas index of dates, periods or text."""
    import pandas as pd

    try:
        if pd.api.types.is_numeric_dtype(index):
            raise ValueError("numbers are no dates")
        dates = index.to_timestamp(how="end") if isinstance(index, pd.PeriodIndex) else pd.DatetimeIndex(index)
    except (ValueError, TypeError):
        raise InputError("The macro series need dates as their index, or in a column called date.") from None
    if dates.hasnans or dates.has_duplicates:
        raise InputError("A date of the macro series is missing or is given twice. Give each date once.")
    return np.asarray(dates.tz_localize(None).to_numpy().astype("M8[D]"))


def _by_period(name: str, days: Array, column: Any) -> Any:
    """One series, with each value at the end of its month, quarter or year if it has no more than one in each."""
    import pandas as pd

    try:
        values = column.to_numpy(dtype=float, na_value=np.nan)
    except (ValueError, TypeError):
        raise InputError(f"The macro series {name} holds something other than numbers. Leave it out.") from None
    if np.isinf(values).any() or np.isnan(values).all():
        raise InputError(f"The macro series {name} is empty or infinite. Mend it, or leave it out.")
    order = np.argsort(days)
    seen = order[np.isfinite(values[order])]
    days = days[seen]
    size = sampling.MONTHS_IN.get(sampling.infer(days).frequency) if len(days) > 1 else 1
    if size is not None:
        last_months = (days.astype("M8[M]").astype(np.int64) // size + 1) * size - 1
        days = sampling.month_ends(last_months.astype("M8[M]"))
    return pd.Series(values[seen], pd.DatetimeIndex(days))
