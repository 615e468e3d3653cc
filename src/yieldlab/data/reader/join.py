"""Several panels as one: side by side where they share dates, end to end where they do not."""

from collections.abc import Sequence

import numpy as np

from yieldlab.data import sampling
from yieldlab.data.doubts import WHEN, Case, local, redated
from yieldlab.data.panel import YieldPanel, common
from yieldlab.data.quotes import COUPONS, FORWARDS, bootstrap
from yieldlab.data.reader.meaning.interpret import is_real
from yieldlab.data.reader.sources.grid import check_size
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError


def join(panels: Sequence[YieldPanel], names: Sequence[str]) -> YieldPanel:
    """Match dates by day, week or month. Where two panels quote the same maturity on a date, the earlier one holds."""
    if len(panels) == 1:
        return panels[0]
    periods = _periods(panels, names)
    joined = _Joined(panels, periods)
    for panel, name, own_periods in zip(panels, names, periods, strict=True):
        joined.add(panel, name, own_periods)
    return joined.panel()


class _Joined:
    """A table over all the periods and maturities of some panels, which fill it one after another."""

    def __init__(self, panels: Sequence[YieldPanel], periods: list[Array]) -> None:
        self._periods = np.unique(np.concatenate(periods))
        every = np.concatenate([panel.maturities for panel in panels])
        self._rounded, first = np.unique(every.round(6), return_index=True)
        self._maturities = every[first]
        shape = (len(self._periods), len(first))
        check_size("The joined table", cells=shape[0] * shape[1])
        self._dates = np.full(shape[0], np.datetime64("NaT", "D"))
        self._yields = np.full(shape, np.nan)
        self._quoted = np.full(shape, np.nan)
        self._taken = np.zeros(shape, bool)
        # Each column's units and quotes, of the panels that gave it values.
        self._units: list[list[str]] = [[] for _ in first]
        self._quotes: list[list[str]] = [[] for _ in first]
        self._notes = [note for panel in panels for note in panel.notes]
        self._warnings: list[str] = []
        self._restricted = any(panel.restricted for panel in panels)

    def add(self, panel: YieldPanel, name: str, periods: Array) -> None:
        """Take the panel's values wherever no earlier panel had that date and maturity."""
        rows = np.searchsorted(self._periods, periods)
        columns = np.searchsorted(self._rounded, panel.maturities.round(6))
        block = np.ix_(rows, columns)
        self._dates[rows] = np.where(np.isnat(self._dates[rows]), panel.dates, self._dates[rows])
        self._warnings += redated(panel, self._dates[rows])
        self._report_differences(panel, name, self._dates[rows], self._yields[block])
        free = ~self._taken[block]
        held = ~np.isnan(panel.yields)
        self._yields[block] = np.where(free, panel.yields, self._yields[block])
        self._quoted[block] = np.where(free, panel.quoted, self._quoted[block])
        self._taken[block] |= held.any(axis=1, keepdims=True)
        for at, column in enumerate(columns):
            if not self._units[column] or (free[:, at] & held[:, at]).any():
                self._units[column].append(panel.column_units[at])
                self._quotes[column].append(panel.column_quotes[at])

    def _report_differences(self, panel: YieldPanel, name: str, dates: Array, earlier: Array) -> None:
        differing = np.abs(earlier - panel.yields) > 1e-12
        days = dates[differing.any(axis=1)]
        text = f"{name} differs {WHEN} from an earlier file, which is used."
        case = Case(text, days, panel.maturities[differing.any(axis=0)])
        if len(days) == 1:
            # One shared date is the usual seam of a splice.
            self._notes.append(case.worded())
        elif len(days):
            self._warnings += local("files_differ", [case])

    def panel(self) -> YieldPanel:
        return YieldPanel(
            self._dates,
            self._maturities,
            self._yields,
            notes=tuple(dict.fromkeys(self._notes)),
            restricted=self._restricted,
            warnings=tuple(dict.fromkeys(self._warnings)),
            as_quoted=self._quoted,
            column_units=tuple(map(common, self._units)),
            column_quotes=tuple(map(common, self._quotes)),
        )


def join_curves(panels: Sequence[YieldPanel], names: Sequence[str]) -> YieldPanel:
    """Join whole files. Par yields that came one maturity to a file are bootstrapped together."""
    real = [name for panel, name in zip(panels, names, strict=True) if is_real(panel)]
    if 0 < len(real) < len(panels):
        raise InputError(f"{real[0]} holds real yields, which cannot be joined to nominal ones. Read it on its own.")
    joined = join(panels, names)
    several = sum(any(quote in COUPONS or quote in FORWARDS for quote in panel.column_quotes) for panel in panels) > 1
    if not several or "mixed" in joined.column_units + joined.column_quotes:
        return joined
    return bootstrap(joined)


def _periods(panels: Sequence[YieldPanel], names: Sequence[str]) -> list[Array]:
    """Number each panel's dates by the day, week or month that they share with the others."""
    frequency = _common_frequency(panels, names)
    if frequency in sampling.MONTHS_IN:
        periods = [panel.dates.astype("M8[M]").astype(np.int64) // sampling.MONTHS_IN[frequency] for panel in panels]
    elif frequency == "weekly":
        weekday = _common_weekday(panels, names)
        periods = [sampling.weeks(panel.dates, weekday) for panel in panels]
    else:
        periods = [panel.dates.astype(np.int64) for panel in panels]
    for own, name in zip(periods, names, strict=True):
        if not np.diff(own).all():
            raise InputError(f"{name} is not {frequency}, as the other files are. Give frequency= (--frequency).")
    return periods


def _common_frequency(panels: Sequence[YieldPanel], names: Sequence[str]) -> str:
    # One or two dates say nothing of their frequency.
    telling = [(panel.frequency, name) for panel, name in zip(panels, names, strict=True) if len(panel.dates) > 2]
    frequencies = {frequency for frequency, _ in telling}
    if len(frequencies) > 1:
        found = ", ".join(f"{name} is {frequency}" for frequency, name in telling)
        raise InputError(f"The files differ in frequency: {found}. Bring them to one with frequency= (--frequency).")
    return min(frequencies, default="daily")


def _common_weekday(panels: Sequence[YieldPanel], names: Sequence[str]) -> int:
    usual = {sampling.usual_weekday(panel.dates) for panel in panels if len(panel.dates) > 2}
    if len(usual) > 1:
        raise InputError(f"{' and '.join(names)} are weekly on different weekdays. Use daily files with weekday=.")
    return usual.pop()
