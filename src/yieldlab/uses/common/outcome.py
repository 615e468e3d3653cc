"""What every use of a fit returns, and the arguments that they share."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from yieldlab.data.maturities import to_years
from yieldlab.data.panel import Maturities, YieldPanel
from yieldlab.data.sampling import DAY, MONTH, month_ends
from yieldlab.data.terms import LONGEST, Terms, parse_terms
from yieldlab.estimators.result import Result
from yieldlab.support.arrays import Array
from yieldlab.support.documents import plain
from yieldlab.support.errors import Doubt, InputError, code_of

Horizon = int | str


@dataclass(frozen=True, eq=False, repr=False)
class Outcome:
    """A `table` with rates in decimals a year, `notes` on how to read it, and `warnings`. It prints as a digest."""

    kind: str
    title: str
    table: pd.DataFrame
    notes: list[str]
    _panel: YieldPanel
    _digest: pd.DataFrame  # in the units that the title names
    _extra: dict[str, Any] = field(default_factory=dict)  # for the figure
    warnings: list[str] = field(default_factory=list)

    def __repr__(self) -> str:
        shown = self._digest.to_string(float_format=lambda value: f"{value:z.3f}", na_rep="-")
        return "\n".join(
            [self.title, "", shown, "", *self.notes, *(f"Warning: {text}" for text in self.warnings)]
        ).rstrip()

    def to_dict(self) -> dict[str, Any]:
        """The result for JSON.

        Returns:
            Plain types: `kind`, `notes`, `warnings`, `warning_codes`, and `rows` with one record for each of the table.

        Examples:
            >>> import yieldlab as yl
            >>> fit = yl.fit(yl.example_yields().select(["3m", "2y", "10y"]), "vasicek", noise="common")
            >>> fit.forecast("1y").to_dict()["rows"][0]["date"]
            '2020-01-31'
        """
        flat = self.table.reset_index()
        if "date" in flat:
            flat["date"] = flat["date"].dt.strftime("%Y-%m-%d")
        doubts = {"notes": self.notes, "warnings": self.warnings, "warning_codes": list(map(code_of, self.warnings))}
        return {"kind": self.kind, "rows": plain(flat.to_dict("records")), **doubts}


def long_table(dates: Array, name: str, labels: Iterable[str], **columns: Array) -> pd.DataFrame:
    """From arrays of dates by labels. `table.loc[label]` is then a time series."""
    index = pd.MultiIndex.from_product([list(labels), pd.DatetimeIndex(dates)], names=[name, "date"])
    return pd.DataFrame({key: values.T.ravel() for key, values in columns.items()}, index)


def steps_of(horizon: Horizon, panel: YieldPanel, what: str = "horizon") -> int:
    """A whole number counts sampling intervals; text such as '6m' is rounded to them."""
    if isinstance(horizon, str) and not horizon.strip().isdecimal() and horizon.strip()[-1:].isalpha():
        try:
            count = round(to_years(horizon) / panel.step)
        except InputError:
            count = 0
    else:
        whole = isinstance(horizon, Integral) or (isinstance(horizon, str) and horizon.strip().isdecimal())
        count = int(horizon) if whole else 0
    if not 1 <= count <= LONGEST / panel.step:
        raise InputError(
            f"Cannot use the {what} {horizon!r} with {panel.frequency} data. Give a whole number of sampling intervals "
            f"or a span such as 6m or 2y, from one interval to {LONGEST:.0f} years."
        )
    return count


def ahead_label(steps: int, panel: YieldPanel) -> str:
    unit = {"daily": "day", "weekly": "week", "monthly": "month", "quarterly": "quarter", "annual": "year"}
    return f"{steps} {unit.get(panel.frequency, 'step')}{'s' if steps > 1 else ''} ahead"


def terms_of(maturities: Maturities | None, panel: YieldPanel) -> Terms:
    """The model prices any maturity, in the panel or not."""
    return parse_terms(panel.maturities.tolist() if maturities is None else maturities)


def cautions(fit: Result, terms: Terms) -> list[str]:
    """Warnings about the model's yields at these terms."""
    model, params, states = fit.factor_values()
    warnings = model.cautions(params, terms.years, states)
    if terms.years[-1] > 1.5 * fit.panel.maturities.max():
        text = f"The longest fitted yield is {fit.panel.labels[-1]}: those well beyond it rest on the model alone."
        warnings.append(Doubt("extrapolation", text))
    return warnings


def critical(level: float) -> float:
    """The normal quantile for a central interval."""
    if not isinstance(level, Real) or not 0 < level < 1:
        raise InputError(f"level is a probability between 0 and 1, such as 0.9, not {level!r}.")
    return float(ndtri(0.5 + level / 2))


def future_dates(panel: YieldPanel, count: int) -> Array:
    last, ahead = panel.dates[-1], np.arange(1, count + 1)
    if panel.interval:
        return np.asarray(last + ahead * np.timedelta64(round(panel.step * 365.25 * 86400), "s"))
    if panel.frequency == "daily":
        return np.asarray(np.busday_offset(last, ahead) if panel.step > 1 / 300 else last + ahead * DAY)
    if panel.frequency == "weekly":
        return np.asarray(last + 7 * ahead * DAY)
    month = last.astype("M8[M]")
    months = month + ahead * round(12 * panel.step) * MONTH
    day = (last - month).astype(int)
    return np.asarray(month_ends(months) if day >= 24 else months.astype("M8[D]") + day * DAY)
