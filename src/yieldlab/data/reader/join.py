"""Several panels as one: side by side where they share dates, end to end where they do not."""

from collections.abc import Sequence

import numpy as np

from yieldlab.data import sampling
from yieldlab.data.doubts import WHEN, Case, local, redated
from yieldlab.data.panel import YieldPanel, common
from yieldlab.data.quotes import COUPONS, FORWARDS, bootstrap
from yieldlab.data.reader.grid import check_size
from yieldlab.data.reader.interpret import is_real
from yieldlab.support.errors import InputError


def join(panels: Sequence[YieldPanel], names: Sequence[str]) -> YieldPanel:
    """Match dates by day, week or month. Where two panels quote the same maturity on a date, the earlier one holds."""
    if len(panels) == 1:
        return panels[0]
    periods = _periods(panels, names)
    grid = np.unique(np.concatenate(periods))
    every = np.concatenate([panel.maturities for panel in panels])
    keys, first = np.unique(every.round(6), return_index=True)
    check_size("The joined table", cells=len(grid) * len(keys))
    dates = np.empty(len(grid), "M8[D]")
    yields, quoted = np.full((2, len(grid), len(keys)), np.nan)
    taken, dated = np.zeros(yields.shape, bool), np.zeros(len(grid), bool)
    units: list[list[str]] = [[] for _ in keys]
    quotes: list[list[str]] = [[] for _ in keys]
    notes = [note for panel in panels for note in panel.notes]
    warnings: list[str] = []
    for panel, name, own in zip(panels, names, periods, strict=True):
        rows, columns = np.searchsorted(grid, own), np.searchsorted(keys, panel.maturities.round(6))
        block = np.ix_(rows, columns)
        dates[rows] = np.where(dated[rows], dates[rows], panel.dates)
        dated[rows] = True
        warnings += redated(panel, dates[rows])
        free = ~taken[block]
        differing = np.abs(yields[block] - panel.yields) > 1e-12
        if len(days := dates[rows][differing.any(axis=1)]):
            text = f"{name} differs {WHEN} from an earlier file, which is used."
            case = Case(text, days, panel.maturities[differing.any(axis=0)])
            # One shared date is the usual seam of a splice.
            if len(days) == 1:
                notes.append(case.worded())
            else:
                warnings += local("files_differ", [case])
        yields[block] = np.where(free, panel.yields, yields[block])
        quoted[block] = np.where(free, panel.quoted, quoted[block])
        taken[block] |= ~np.isnan(panel.yields).all(axis=1, keepdims=True)
        for at, column in enumerate(columns):
            if not units[column] or (free[:, at] & ~np.isnan(panel.yields[:, at])).any():
                units[column].append(panel.column_units[at])
                quotes[column].append(panel.column_quotes[at])
    return YieldPanel(
        dates,
        every[first],
        yields,
        notes=tuple(dict.fromkeys(notes)),
        restricted=any(panel.restricted for panel in panels),
        warnings=tuple(dict.fromkeys(warnings)),
        as_quoted=quoted,
        column_units=tuple(map(common, units)),
        column_quotes=tuple(map(common, quotes)),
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


def _periods(panels: Sequence[YieldPanel], names: Sequence[str]) -> list[np.ndarray]:
    # One or two dates say nothing of their frequency.
    telling = [(panel.frequency, name) for panel, name in zip(panels, names, strict=True) if len(panel.dates) > 2]
    if len({frequency for frequency, _ in telling}) > 1:
        found = ", ".join(f"{name} is {frequency}" for frequency, name in telling)
        raise InputError(f"The files differ in frequency: {found}. Bring them to one with frequency= (--frequency).")
    frequency = telling[0][0] if telling else "daily"
    if frequency in sampling.MONTHS_IN:
        periods = [panel.dates.astype("M8[M]").astype(np.int64) // sampling.MONTHS_IN[frequency] for panel in panels]
    elif frequency == "weekly":
        usual = {sampling.usual_weekday(panel.dates) for panel in panels if len(panel.dates) > 2}
        if len(usual) > 1:
            raise InputError(f"{' and '.join(names)} are weekly on different weekdays. Use daily files with weekday=.")
        periods = [sampling.weeks(panel.dates, min(usual)) for panel in panels]
    else:
        periods = [panel.dates.astype(np.int64) for panel in panels]
    for own, name in zip(periods, names, strict=True):
        if not np.diff(own).all():
            raise InputError(f"{name} is not {frequency}, as the other files are. Give frequency= (--frequency).")
    return periods
