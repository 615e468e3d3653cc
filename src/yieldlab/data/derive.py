"""Columns that a study derives from those in its files."""

from dataclasses import replace

import numpy as np

from yieldlab.arrays import Array
from yieldlab.data.maturities import label, listed
from yieldlab.data.panel import YieldPanel
from yieldlab.data.quotes import bond_equivalent
from yieldlab.errors import InputError


def interpolated(panel: YieldPanel, years: float) -> YieldPanel:
    """Add a maturity, or fill its gaps, linearly between each date's nearest yields on either side."""
    terms, rows = panel.maturities, np.arange(len(panel.dates))
    if not terms[0] <= years <= terms[-1]:
        raise InputError(f"Cannot interpolate {label(years)}: it lies outside the data's {listed(panel.labels)}.")
    held = ~np.isnan(panel.yields)
    below, above = held & (terms <= years + 1e-9), held & (terms >= years - 1e-9)
    left, right = _last(below), above.argmax(axis=1)
    width = terms[right] - terms[left]
    weight = np.divide(years - terms[left], width, out=np.zeros(len(rows)), where=width > 0)
    column = panel.yields[rows, left] + weight * (panel.yields[rows, right] - panel.yields[rows, left])
    column[~(below.any(axis=1) & above.any(axis=1))] = np.nan
    made = np.flatnonzero((width > 0) & ~np.isnan(column))
    if not len(made) and label(years) in panel.labels:
        return panel
    pairs = {(panel.labels[left[row]], panel.labels[right[row]]) for row in made}
    between = " and ".join(pairs.pop()) if len(pairs) == 1 else "its neighbours"
    return _with_column(panel, years, column, f"{label(years)} is interpolated linearly between {between}.")


def with_longest(panel: YieldPanel, years: float) -> YieldPanel:
    """Under the label `years`, each date's yield of the longest maturity up to that."""
    held = ~np.isnan(panel.yields) & (panel.maturities <= years + 1e-9)
    if not held.any():
        raise InputError(f"There is no maturity up to {label(years)}. The data hold {listed(panel.labels)}.")
    last, some = _last(held), held.any(axis=1)
    column = np.where(some, panel.yields[np.arange(len(last)), last], np.nan)
    terms = np.where(some, panel.maturities[last], years)
    note = f"{label(years)} is each date's longest maturity up to that; the shortest is {label(terms.min())}."
    panel = _with_column(panel, years, column, note)
    by_date = np.tile(panel.maturities, (len(terms), 1))
    by_date[:, panel.labels.index(label(years))] = terms
    return replace(panel, maturity_by_date=by_date)


def as_bond_equivalent(panel: YieldPanel) -> YieldPanel:
    columns = zip(panel.yields.T, panel.maturities.tolist(), strict=True)
    yields = np.column_stack([bond_equivalent(column, years) for column, years in columns])
    note = "The yields are restated as bond-equivalent, in decimals, and are not continuously compounded."
    return replace(panel, yields=yields, notes=(*panel.notes, note))


def _last(held: Array) -> Array:
    return held.shape[1] - 1 - held[:, ::-1].argmax(axis=1)


def _with_column(panel: YieldPanel, years: float, column: Array, note: str) -> YieldPanel:
    """Set or insert a column. Derived values stand in no file, so they have no `quoted` number."""
    if label(years) not in panel.labels:
        at = int(np.searchsorted(panel.maturities, years))
        units, quotes, near = panel.column_units, panel.column_quotes, max(at - 1, 0)
        panel = replace(
            panel,
            maturities=np.insert(panel.maturities, at, years),
            yields=np.insert(panel.yields, at, np.nan, axis=1),
            as_quoted=np.insert(panel.quoted, at, np.nan, axis=1),
            column_units=(*units[:at], units[near], *units[at:]),
            column_quotes=(*quotes[:at], quotes[near], *quotes[at:]),
        )
    yields = panel.yields.copy()
    yields[:, panel.labels.index(label(years))] = column
    return replace(panel, yields=yields, notes=(*panel.notes, note))
