"""Quoted bonds as cash flows per 100 of face value, with their yields to maturity and durations.

Coupon dates step back from maturity, and stay at the end of the month if maturity is there. Days are counted
actual/actual within a coupon period, and a yield compounds once a period: the conventions of US Treasury notes.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from yieldlab.data.sampling import DAY, month_ends
from yieldlab.support.arrays import Array

FACE = 100.0
_DAYS_A_YEAR = 365.25
# A later settlement or another day count moves accrued interest by less than the interest of this many days.
ODD_DAYS = 10


class Bonds(NamedTuple):
    """One row for each quote. The last three fields have a column for each payment, padded with zeros."""

    dates: Array  # of the quote
    names: Array
    prices: Array  # with accrued interest
    accrued: Array  # NaN where the source gives only cash flows
    frequency: Array  # coupon periods a year
    amounts: Array
    years: Array  # from settlement until the payment, as a model counts time
    periods: Array  # until the payment, as a yield counts time

    def take(self, rows: Array) -> "Bonds":
        return Bonds(*(field[rows] for field in self))

    @property
    def terms(self) -> Array:
        """Years to maturity."""
        return np.asarray(self.years.max(axis=1))

    @property
    def days(self) -> Array:
        """Days from settlement until each payment."""
        return np.rint(self.years * _DAYS_A_YEAR).astype(int)

    def yields(self, prices: Array) -> Array:
        """The yields to maturity at these prices."""
        # The log price is convex and falling in the log growth per period, so Newton's method cannot go astray.
        growth = np.zeros(len(prices))
        for _ in range(50):
            value, mean_periods = self._discounted(growth)
            step = np.log(value / prices) / mean_periods
            growth += step
            if not (np.abs(step) > 1e-12).any():
                break
        return np.asarray(self.frequency * np.expm1(growth))

    def durations(self, yields: Array) -> Array:
        """Macaulay's, in years."""
        return np.asarray(self._discounted(np.log1p(yields / self.frequency))[1] / self.frequency)

    def _discounted(self, growth: Array) -> tuple[Array, Array]:
        values = self.amounts * np.exp(-growth[:, None] * self.periods)
        total = values.sum(axis=1)
        return total, (values * self.periods).sum(axis=1) / total


def _calendar(dates: Array, maturities: Array, frequency: Array) -> tuple[Array, Array, Array]:
    """Days until each coupon date, back from maturity; how many are to come; the share of this period still to run."""
    last = maturities.astype("M8[M]")
    months = 12 // frequency
    most = ((last - dates.astype("M8[M]")).astype(int) // months).max() + 2
    due = last.astype(int)[:, None] - months[:, None] * np.arange(most)
    # NumPy is slow to turn months into days, so each month is turned once and then looked up.
    earliest = due.min()
    first_days = np.arange(earliest, due.max() + 2).astype("M8[M]").astype("M8[D]").astype(int)
    place = due - earliest
    day = np.where(maturities == month_ends(maturities), 30, (maturities - last.astype("M8[D]")).astype(int))
    days = np.minimum(first_days[place] + day[:, None], first_days[place + 1] - 1) - dates.astype(int)[:, None]
    rows = np.arange(len(dates))
    count = (days > 0).sum(axis=1)
    following = days[rows, count - 1]
    return days, count, following / (following - days[rows, count])


def coupon_bonds(
    dates: Array,
    names: Array,
    maturities: Array,
    coupons: Array,
    frequency: Array,
    prices: Array,
    clean: bool,
    given_accrued: Array | None = None,
    ex_dividend: int = 0,
) -> Bonds:
    """Lay out the payments of bonds that settle on `dates`, and that all mature later.

    `coupons` are in decimals a year, and zero for a bill. `given_accrued` holds wherever it is not NaN. Elsewhere, a
    buyer who settles fewer than `ex_dividend` weekdays before a coupon does not get it.
    """
    days, count, share = _calendar(dates, maturities, frequency)
    later = count[:, None] - 1 - np.arange(days.shape[1])  # whole periods after the next coupon
    following = (np.arange(len(dates)), count - 1)
    payment = FACE * coupons / frequency
    accrued = payment * (1 - share)
    if ex_dividend:
        is_late = np.busday_count(dates, dates + days[following] * DAY) < ex_dividend
        accrued = accrued - is_late * payment
    if given_accrued is not None:
        accrued = np.where(np.isnan(given_accrued), accrued, given_accrued)
    amounts = payment[:, None] * (later >= 0)
    amounts[following] = _next_coupon(payment, share, accrued, coupons)
    amounts[:, 0] += FACE
    paid = amounts > 0
    years = paid * days / _DAYS_A_YEAR
    periods = paid * (later + share[:, None])
    return Bonds(dates, names, prices + clean * accrued, accrued, frequency, amounts, years, periods)


def _next_coupon(payment: Array, share: Array, accrued: Array, coupons: Array) -> Array:
    """Return what the buyer gets on the next coupon date: the regular `payment`, unless `accrued` shows otherwise.

    Negative accrued interest means that the bond is ex-dividend. Accrued interest far from the regular amount means a
    short or long first coupon, which is then the interest so far plus that of the `share` of the period still to run.
    """
    implied = accrued + payment * share
    is_odd = np.abs(implied - payment) > FACE * coupons * ODD_DAYS / 365
    return np.where(accrued < 0, 0.0, np.where(is_odd, implied, payment))


def from_payments(date: np.datetime64, prices: Array, days: Array, amounts: Array) -> Bonds:
    """Bonds with any payments, `days` after `date`. Their yields count half-years back from the last payment."""
    count = len(prices)
    dates = np.full(count, date)
    frequency = np.full(count, 2)
    calendar, coming, share = _calendar(dates, dates + days.max(axis=1), frequency)
    elapsed = (coming - 1 + share)[:, None] - np.arange(calendar.shape[1])
    periods = np.array([np.interp(own, x[::-1], y[::-1]) for own, x, y in zip(days, calendar, elapsed, strict=True)])
    names = np.arange(1, count + 1).astype(str)
    unknown = np.full(count, np.nan)
    return Bonds(dates, names, prices, unknown, frequency, amounts, days / _DAYS_A_YEAR, periods * (days > 0))


def zero_coupon(dates: Array, terms: Array, yields: Array) -> Bonds:
    """The discount bonds behind continuously compounded yields."""
    count = len(terms)
    years = terms[:, None]
    prices = FACE * np.exp(-yields * terms)
    amounts = np.full((count, 1), FACE)
    return Bonds(dates, np.full(count, ""), prices, np.zeros(count), np.full(count, 2), amounts, years, 2 * years)


def joined(parts: Sequence[Bonds]) -> Bonds:
    if len(parts) == 1:
        return parts[0]
    width = max(part.amounts.shape[1] for part in parts)

    def padded(field: Array) -> Array:
        return np.pad(field, ((0, 0), (0, width - field.shape[1]))) if field.ndim == 2 else field

    return Bonds(*(np.concatenate([padded(field) for field in fields]) for fields in zip(*parts, strict=True)))
