"""Fitted curves as tables and as text."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from yieldlab.bonds.curves.many_dates import Fitted
from yieldlab.bonds.curves.one_date import DateFit, held_out_yields
from yieldlab.bonds.curves.section import SHORT_TERM, Section
from yieldlab.bonds.listing import LeftOut, Listing
from yieldlab.support.arrays import Array
from yieldlab.support.progress import report

if TYPE_CHECKING:
    import pandas as pd

_MOST_REASONS = 6


def _rms(errors: Array) -> float:
    known = errors[np.isfinite(errors)]
    return float(np.sqrt(np.mean(known**2))) if len(known) else np.nan


def _judged_errors(fit: DateFit) -> Array:
    """Return the errors in yield by which a fit is judged: those of the bonds over 90 days that it used."""
    return np.asarray((fit.yields - fit.fitted_yields)[fit.is_used & (fit.terms > SHORT_TERM)])


def by_date(fitted: Fitted) -> "pd.DataFrame":
    import pandas as pd

    rows = []
    for fit in fitted.fits.values():
        shortest, longest = fit.span
        row = {"bonds": fit.is_used.sum(), "shortest": shortest, "longest": longest, "rmse": _rms(_judged_errors(fit))}
        rows.append(row | fit.curve.parameters)
    return pd.DataFrame(rows, index=pd.DatetimeIndex(list(fitted.fits), name="date"))


def by_bond(fitted: Fitted) -> "pd.DataFrame":
    import pandas as pd

    fits = fitted.fits.values()
    table = pd.DataFrame(
        {
            "date": np.repeat(list(fitted.fits), [len(fit.terms) for fit in fits]),
            "name": np.concatenate([fitted.market.names(date) for date in fitted.fits]),
            "years": np.concatenate([fit.terms for fit in fits]),
            "used": np.concatenate([fit.is_used for fit in fits]),
            "price": np.concatenate([fit.prices for fit in fits]),
            "fitted_price": np.concatenate([fit.fitted_prices for fit in fits]),
            "ytm": np.concatenate([fit.yields for fit in fits]),
            "fitted_ytm": np.concatenate([fit.fitted_yields for fit in fits]),
        }
    )
    return table.assign(price_error=table["price"] - table["fitted_price"], error=table["ytm"] - table["fitted_ytm"])


def held_out_errors(fitted: Fitted) -> Array:
    """Return the error in yield out of sample for each row of `by_bond`."""
    errors = []
    for number, (date, fit) in enumerate(fitted.fits.items(), 1):
        report(f"Holding bonds out of date {number:,} of {len(fitted.fits):,}")
        with np.errstate(all="ignore"):
            errors.append(fit.yields - held_out_yields(Section.of(fitted.market.bonds(date)), fitted.rules, fit))
    return np.concatenate(errors)


def left_out(fitted: Fitted, listings: Sequence[Listing]) -> "pd.DataFrame":
    """List what the reader and the fits left out, except on the dates that were not asked for."""
    import pandas as pd

    unasked = set(fitted.market.dates) - {*fitted.fits, *fitted.failures}
    rows = [row for listing in listings for row in listing.left_out if row.date not in unasked]
    table = pd.DataFrame([*rows, *fitted.left_out()], columns=list(LeftOut._fields))
    return table.astype({"date": "datetime64[s]"}).sort_values("date", kind="stable", ignore_index=True)


def summary_lines(fitted: Fitted, omitted: "pd.DataFrame", held_out: Array | None) -> list[str]:
    fits = list(fitted.fits.values())
    dates = list(fitted.fits)
    when = f"curve on {dates[0]}" if len(dates) == 1 else f"curves on {len(dates):,} dates, {dates[0]} to {dates[-1]}"
    counts = [int(fit.is_used.sum()) for fit in fits]
    bonds = f"{min(counts)}" if min(counts) == max(counts) else f"{min(counts)} to {max(counts)}"
    longest = max(fit.span[1] for fit in fits)
    lines = [f"{fitted.rules.method.title} {when}, from {bonds} bonds of up to {longest:.3g} years."]
    if np.isfinite(inside := _rms(np.concatenate([_judged_errors(fit) for fit in fits]))):
        text = f"Root mean squared error in the yields of bonds over 90 days: {1e4 * inside:.1f} basis points in sample"
        if held_out is not None and np.isfinite(outside := _rms(held_out)):
            text += f", and {1e4 * outside:.1f} out of sample"
        lines.append(f"{text}.")
    return [*lines, *_reasons(omitted)]


def _reasons(omitted: "pd.DataFrame") -> list[str]:
    """Count the commonest reasons. Those that quote a cell or a price are counted by their kind."""
    reasons = omitted["reason"][omitted["name"] != ""].astype(str)
    if not len(reasons):
        return []
    kinds = reasons.str.replace(r"^(Its price cannot be right).*", r"\1.", regex=True)
    kinds = kinds.str.replace(r".*, column .*", "Its row has a mistake.", regex=True)
    counts = kinds.value_counts()
    lines = [f"{count:>7,}  {kind}" for kind, count in counts.head(_MOST_REASONS).items()]
    if others := counts.iloc[_MOST_REASONS:].sum():
        lines.append(f"{others:>7,}  Other reasons.")
    return ["Quotes left out:", *lines]
