"""Columns that a study derives from those in its files."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from yieldlab.data.maturities import label, listed
from yieldlab.data.panel import YieldPanel
from yieldlab.data.quotes import COUPONS, UNITS, bond_equivalent
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError, code_of


def interpolated(panel: YieldPanel, years: float) -> YieldPanel:
    """Add a maturity, or fill its gaps, linearly between each date's nearest yields on either side."""
    terms = panel.maturities
    rows = np.arange(len(panel.dates))
    if not terms[0] <= years <= terms[-1]:
        raise InputError(f"Cannot interpolate {label(years)}: it lies outside the data's {listed(panel.labels)}.")
    held = ~np.isnan(panel.yields)
    below = held & (terms <= years + 1e-9)
    above = held & (terms >= years - 1e-9)
    left = _last(below)
    right = above.argmax(axis=1)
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
    last = _last(held)
    some = held.any(axis=1)
    column = np.where(some, panel.yields[np.arange(len(last)), last], np.nan)
    terms = np.where(some, panel.maturities[last], years)
    note = f"{label(years)} is each date's longest maturity up to that; the shortest is {label(terms.min())}."
    panel = _with_column(panel, years, column, note)
    by_date = np.tile(panel.maturities, (len(terms), 1))
    by_date[:, panel.labels.index(label(years))] = terms
    return replace(panel, maturity_by_date=by_date)


def stripped(panel: YieldPanel, *strips: Sequence[float]) -> YieldPanel:
    """The panel after stripping with each list of knots in turn."""
    for knots in strips:
        panel = _stripped(panel, knots)
    done = {label(years) for knots in strips for years in knots[1:]}
    if any(
        quote in COUPONS and name not in done for name, quote in zip(panel.labels, panel.column_quotes, strict=True)
    ):
        return panel
    # Nothing is left of the reader's own bootstrap.
    return replace(panel, warnings=tuple(text for text in panel.warnings if code_of(text) != "sparse_par"))


def _stripped(panel: YieldPanel, knots: Sequence[float]) -> YieldPanel:
    """Zero yields at `knots[1:]` from the par yields quoted there, with one flat forward rate from knot to knot.

    The first knot's zero yield holds up to it. A date that lacks a knot has no yield at the later ones.
    """
    if len(knots) < 2 or knots[0] <= 0 or (np.diff(knots) <= 0).any():
        raise InputError("strip needs a zero yield's maturity and then those of par yields, as in [6m, 5y, 30y].")
    chosen = panel.select(knots)
    names = [label(years) for years in knots]
    # Minus the log price, as a broken line through the knots.
    terms = [0.0, knots[0]]
    depths = [np.zeros(len(panel.dates)), knots[0] * chosen.yields[:, 0]]
    yields = panel.yields.copy()
    for at, years in enumerate(knots[1:], 1):
        quote = chosen.column_quotes[at]
        unit = chosen.column_units[at]
        if quote not in COUPONS or unit not in UNITS:
            raise InputError(f"Cannot strip {names[at]}: it is quoted as {quote}, not as a par yield. Check quote.")
        period = 1 / COUPONS[quote]
        par = chosen.quoted[:, at] * UNITS[unit][0]
        days = np.arange(years, 1e-9, -period)
        coupon = np.expm1(par * period) if quote == "par_continuous" else par * period
        payments = np.outer(coupon, np.minimum(days / period, 1))
        payments[:, 0] += 1
        known = np.column_stack(depths) @ np.array([np.interp(days, terms, row) for row in np.eye(len(terms))])
        forward = _flat_forward(payments * np.exp(-known), np.maximum(days - terms[-1], 0))
        if (lost := np.isnan(forward) & ~np.isnan(par + depths[-1])).any():
            raise InputError(
                f"No forward rate prices the {names[at]} bond of {panel.dates[lost][0]} at par. Check its values."
            )
        depths.append(depths[-1] + forward * (years - terms[-1]))
        terms.append(years)
        yields[:, panel.labels.index(chosen.labels[at])] = depths[-1] / years
    note = f"Par yields at {listed(names[1:])} are stripped with flat forward rates from {names[0]} on."
    return replace(panel, yields=yields, notes=(*panel.notes, note))


def _flat_forward(values: Array, spans: Array) -> Array:
    """Each row's rate f with sum(values * exp(-f * spans)) = 1, by Newton's method; NaN where there is none."""
    forward = np.zeros(len(values))
    with np.errstate(all="ignore"):
        for _ in range(50):
            discounted = values * np.exp(-np.outer(forward, spans))
            gap = discounted.sum(axis=1) - 1
            if not (np.abs(gap) > 1e-14).any():
                break
            forward += gap / (discounted @ spans)
    return np.where(np.abs(gap) < 1e-10, forward, np.nan)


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
        units = panel.column_units
        quotes = panel.column_quotes
        near = max(at - 1, 0)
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
