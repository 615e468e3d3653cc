"""What every use of a fit returns."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from yieldlab.data.panel import YieldPanel
from yieldlab.data.sampling import DAY, MONTH, month_ends
from yieldlab.display.gaps import show_gaps
from yieldlab.display.style import styled
from yieldlab.support.arrays import Array
from yieldlab.support.documents import plain
from yieldlab.support.errors import code_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from yieldlab.uses.common.use import Use


@dataclass(eq=False, repr=False)
class Outcome:
    """What a use of a fit returns, such as a forecast. It prints as a digest in per cent or basis points.

    Attributes:
        title: What the digest shows, and in which units.
        table: A DataFrame, with rates in decimals a year.
        notes: How to read it, and what its intervals allow for.
        warnings: What needs care, each with a `code`.
        details: Whatever else the use's digest, cells or figure need.

    Examples:
        >>> import yieldlab as yl
        >>> fit = yl.fit(yl.example_yields().select(["3m", "2y", "10y"]), "vasicek", noise="common")
        >>> fit.forecast("1y").table.loc["10y"].columns.tolist()
        ['steps', 'mean', 'std_error', 'lower', 'upper']
    """

    title: str
    table: pd.DataFrame
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict)
    # `Use.run` fills these in.
    use: "Use" = field(init=False)
    panel: YieldPanel = field(init=False)

    @property
    def kind(self) -> str:
        """What JSON calls this kind of result."""
        return self.use.kind or self.use.name

    def __repr__(self) -> str:
        digest = self.use.digest(self).to_string(float_format=lambda value: f"{value:z.3f}", na_rep="-")
        warnings = [f"Warning: {text}" for text in self.warnings]
        return "\n".join([self.title, "", digest, "", *self.notes, *warnings]).rstrip()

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
        for column in flat.select_dtypes("datetime"):
            flat[column] = flat[column].dt.strftime("%Y-%m-%d")
        doubts = {"notes": self.notes, "warnings": self.warnings, "warning_codes": list(map(code_of, self.warnings))}
        return {"kind": self.kind, "rows": plain(flat.to_dict("records")), **doubts}

    def plot(self) -> "Figure":
        """Draw the table.

        Returns:
            A matplotlib figure.

        Examples:
            >>> import yieldlab as yl
            >>> fit = yl.fit(yl.example_yields().select(["3m", "2y", "10y"]), "vasicek", noise="common")
            >>> fit.forecast("1y").plot().savefig("forecast.png")
        """
        with styled():
            return show_gaps(self.use.draw(self), [self.panel] if hasattr(self, "panel") else [])


def long_table(dates: Array, name: str, labels: Iterable[str], **columns: Array) -> pd.DataFrame:
    """From arrays of dates by labels. `table.loc[label]` is then a time series."""
    index = pd.MultiIndex.from_product([list(labels), pd.DatetimeIndex(dates)], names=[name, "date"])
    return pd.DataFrame({key: values.T.ravel() for key, values in columns.items()}, index)


def future_dates(panel: YieldPanel, count: int) -> Array:
    last = panel.dates[-1]
    ahead = np.arange(1, count + 1)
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
