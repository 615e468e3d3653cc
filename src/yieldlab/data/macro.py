"""Macroeconomic series by date: what estimators take."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from yieldlab.data import sampling
from yieldlab.data.maturities import listed
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, InputError, code_of

# A series trends if its value goes with time this closely, and it rises or falls this regularly over a year.
_TRENDS = 0.95
_REGULARLY = 0.9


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
        """The named series, in that order."""
        if missing := [name for name in names if name not in self.names]:
            raise InputError(f"The macro data lack {listed(missing)}. They hold {listed(self.names)}.")
        taken = replace(self, names=names, values=self.values[:, [self.names.index(name) for name in names]])
        others = [text for text in self.warnings if code_of(text) != "macro_trends"]
        return replace(taken, warnings=(*others, *taken.trends()))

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
                    "rate over twelve months."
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
