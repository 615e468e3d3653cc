"""The curves of all the dates in some lists of quotes. A date that fails costs only itself."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from yieldlab.bonds.cashflows import Bonds, joined
from yieldlab.bonds.curves.one_date import DateFit, Rules, fit_date
from yieldlab.bonds.curves.section import NoCurve, Section
from yieldlab.bonds.listing import LeftOut, Listing
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, InputError
from yieldlab.support.progress import report

# A date with more quotes is surely several markets, and the work grows with the cube of their number.
_MOST_BONDS = 3000
# No government's bonds scatter about their curve by this much in yield, at the median.
_POOR_FIT = 0.0025


class Market:
    """The quotes of several sources by date. The payments are laid out for one date at a time, to save memory."""

    def __init__(self, listings: Sequence[Listing]) -> None:
        self._sources: dict[np.datetime64, list[tuple[Listing, Array]]] = {}
        for listing in listings:
            order = np.argsort(listing.quotes.dates, kind="stable")
            dates, starts = np.unique(listing.quotes.dates[order], return_index=True)
            for date, rows in zip(dates, np.split(order, starts[1:]), strict=True):
                self._sources.setdefault(date, []).append((listing, rows))
        self.dates = np.array(sorted(self._sources), "M8[D]")

    def bonds(self, date: np.datetime64) -> Bonds:
        return joined([listing.bonds(rows) for listing, rows in self._sources[date]])

    def names(self, date: np.datetime64) -> Array:
        return np.concatenate([listing.quotes.names[rows] for listing, rows in self._sources[date]])

    def usual_frequency(self, date: np.datetime64) -> int:
        """Return the number of coupons a year that most of the date's bonds have."""
        counts = np.concatenate([listing.quotes.frequency[rows] for listing, rows in self._sources[date]])
        return int(np.bincount(counts).argmax())


@dataclass
class Fitted:
    """The fit of each date that has a curve, and the reason against each that has none."""

    market: Market
    rules: Rules
    fits: dict[np.datetime64, DateFit] = field(default_factory=dict)
    failures: dict[np.datetime64, str] = field(default_factory=dict)

    def left_out(self) -> list[LeftOut]:
        found = [LeftOut(date, "", why) for date, why in self.failures.items()]
        for date, fit in self.fits.items():
            names = self.market.names(date)
            found += [LeftOut(date, names[at], why) for at, why in sorted(fit.reasons.items())]
        return found

    def warnings(self) -> list[Doubt]:
        found = []
        if self.failures:
            date, why = next(iter(self.failures.items()))
            total = len(self.failures) + len(self.fits)
            text = f"There is no curve on {len(self.failures):,} of {total:,} dates, as `left_out` lists. {date}: {why}"
            found.append(Doubt("dates_left_out", text))
        if wrong := [(date, int(at)) for date, fit in self.fits.items() for at in np.flatnonzero(fit.is_wrong)]:
            date, at = wrong[0]
            prices = "One price was" if len(wrong) == 1 else f"{len(wrong):,} prices were"
            first = f"Bond {self.market.names(date)[at]} on {date}: {self.fits[date].reasons[at]}"
            found.append(Doubt("bonds_left_out", f"{prices} left out, as `left_out` lists. {first}"))
        if poor := [date for date, fit in self.fits.items() if _median_error(fit) > _POOR_FIT]:
            text = (
                f"On {len(poor):,} of {len(self.fits):,} dates, first on {poor[0]}, the curve misses half of the bonds "
                "by over 25 basis points. Check that they are one issuer's, with fixed coupons, and see `errors()`."
            )
            found.append(Doubt("poor_curve", text))
        return found


def _median_error(fit: DateFit) -> float:
    return float(np.median(np.abs(fit.fitted_yields - fit.yields)[~fit.is_wrong]))


def fit_dates(market: Market, dates: Array, rules: Rules) -> Fitted:
    """Fit each of `dates`. It is an error only if none has a curve."""
    fitted = Fitted(market, rules)
    for number, date in enumerate(dates, 1):
        report(f"Fitting date {number:,} of {len(dates):,}")
        try:
            fitted.fits[date] = _fit(market.bonds(date), rules)
        except NoCurve as error:
            fitted.failures[date] = str(error)
    if not fitted.fits:
        date, why = next(iter(fitted.failures.items()))
        raise InputError(f"No date has a curve. {date}: {why} Check the quotes, or choose another method.")
    return fitted


def _fit(bonds: Bonds, rules: Rules) -> DateFit:
    if len(bonds.prices) > _MOST_BONDS:
        raise NoCurve(f"It has {len(bonds.prices):,} quotes, and the limit is {_MOST_BONDS:,}.")
    try:
        with np.errstate(all="ignore"):
            return fit_date(Section.of(bonds), rules)
    except (np.linalg.LinAlgError, OverflowError) as error:
        raise NoCurve("The prices contradict each other too much for any curve.") from error
