"""What goes into the reader of bond quotes, and what comes out."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from yieldlab.bonds.cashflows import Bonds, coupon_bonds
from yieldlab.data.reader.spellings.dates import DATE_ORDERS
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, InputError, unknown

UNITS = {"percent": 0.01, "decimal": 1.0}
FREQUENCIES = (1, 2, 4, 12)
_MOST_WEEKDAYS = 30


@dataclass(frozen=True)
class Reading:
    """The options of the reader, which `fit_curves` describes."""

    date: object = None
    date_order: str | None = None
    units: str | None = None
    curve: str | None = None
    sheet: str | None = None
    settlement: object = None
    coupon_frequency: int | None = None
    ex_dividend: int | None = None
    # The quotes are to make one curve: a faulty row is left out, and several issuers are refused.
    for_curves: bool = False

    def __post_init__(self) -> None:
        if self.date_order is not None and self.date_order not in DATE_ORDERS:
            raise unknown("date order", self.date_order, DATE_ORDERS)
        if self.units is not None and self.units not in UNITS:
            raise unknown("unit of the coupons", self.units, UNITS)
        if self.coupon_frequency is not None and self.coupon_frequency not in FREQUENCIES:
            raise InputError(f"coupon_frequency is 1, 2, 4 or 12 coupons a year, not {self.coupon_frequency!r}.")
        if self.ex_dividend is not None and not _is_weekdays(self.ex_dividend):
            raise InputError(f"ex_dividend is a number of weekdays, such as 7 for gilts, not {self.ex_dividend!r}.")
        if isinstance(self.settlement, int | float) and not _is_weekdays(self.settlement):
            raise InputError(f"settlement is a number of weekdays, such as 2, or a date, not {self.settlement!r}.")


def _is_weekdays(value: object) -> bool:
    return isinstance(value, int | np.integer) and not isinstance(value, bool) and 0 <= int(value) <= _MOST_WEEKDAYS


class Quotes(NamedTuple):
    """The terms and the price of each quote. They take far less memory than the payments that they stand for."""

    dates: Array
    settlement: Array
    names: Array
    maturities: Array
    coupons: Array  # decimals a year
    frequency: Array
    prices: Array
    accrued: Array  # NaN where the source does not give it


class LeftOut(NamedTuple):
    date: np.datetime64  # NaT if it is unknown
    name: str  # empty for a whole date
    reason: str


@dataclass(frozen=True, eq=False)
class Listing:
    """All that one source says."""

    quotes: Quotes | Bonds
    clean: bool = True  # whether the prices of `Quotes` lack the accrued interest
    ex_dividend: int = 0
    left_out: tuple[LeftOut, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[Doubt, ...] = ()
    restricted: bool = False
    simulated: bool = False

    def bonds(self, rows: Array) -> Bonds:
        """Lay out the payments of some of the quotes."""
        if isinstance(self.quotes, Bonds):
            return self.quotes.take(rows)
        own = Quotes(*(field[rows] for field in self.quotes))
        terms = (own.maturities, own.coupons, own.frequency)
        bonds = coupon_bonds(own.settlement, own.names, *terms, own.prices, self.clean, own.accrued, self.ex_dividend)
        return bonds._replace(dates=own.dates)
