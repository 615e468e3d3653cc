"""Quoted bonds as cash flows per 100 of face value, with their yields to maturity and durations.

Coupon dates step back from maturity, and stay at the end of the month if maturity is there. Days are counted
actual/actual within a coupon period, and a yield compounds once a period: the conventions of US Treasury notes.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from yieldlab.data.sampling import DAY, MONTH, month_ends
from yieldlab.support.arrays import Array

FACE = 100.0
_DAYS_A_YEAR = 365.25


class Bonds(NamedTuple):
    """One row for each quote. The last three fields have a column for each payment, padded with zeros."""

    dates: Array  # of the quote, which is also its settlement
    names: Array
    prices: Array  # with accrued interest
    accrued: Array  # NaN where the source gives only cash flows
    frequency: Array  # coupon periods a year
    amounts: Array
    years: Array  # until the payment, as a model counts time
    periods: Array  # until the payment, as a yield counts time

    def take(self, rows: Array) -> "Bonds":
        return Bonds(*(field[rows] for field in self))

    @property
    def terms(self) -> Array:
        """Years to maturity."""
        return np.asarray(self.years.max(axis=1))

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
    due = last[:, None] - months[:, None] * np.arange(most) * MONTH
    day = np.where(maturities == month_ends(maturities), 30, (maturities - last.astype("M8[D]")).astype(int))
    days = (np.minimum(due.astype("M8[D]") + day[:, None] * DAY, month_ends(due)) - dates[:, None]).astype(int)
    rows = np.arange(len(dates))
    count = (days > 0).sum(axis=1)
    following = days[rows, count - 1]
    return days, count, following / (following - days[rows, count])


def coupon_bonds(
    dates: Array, names: Array, maturities: Array, coupons: Array, frequency: Array, prices: Array, clean: bool
) -> Bonds:
    """`coupons` are in decimals a year, and zero for a bill. Every bond must mature after its date."""
    days, count, share = _calendar(dates, maturities, frequency)
    later = count[:, None] - 1 - np.arange(days.shape[1])  # whole periods after the next coupon
    payment = FACE * coupons / frequency
    amounts = payment[:, None] * (later >= 0)
    amounts[:, 0] += FACE
    accrued = payment * (1 - share)
    paid = amounts > 0
    years = paid * days / _DAYS_A_YEAR
    periods = paid * (later + share[:, None])
    return Bonds(dates, names, prices + clean * accrued, accrued, frequency, amounts, years, periods)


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
    width = max(part.amounts.shape[1] for part in parts)

    def padded(field: Array) -> Array:
        return np.pad(field, ((0, 0), (0, width - field.shape[1]))) if field.ndim == 2 else field

    return Bonds(*(np.concatenate([padded(field) for field in fields]) for fields in zip(*parts, strict=True)))
