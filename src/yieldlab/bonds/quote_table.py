"""A table of bond quotes: one with named columns, or the Treasury's FedInvest file."""

import datetime
import re
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from yieldlab.bonds import thirty_seconds
from yieldlab.bonds.cashflows import Bonds, coupon_bonds
from yieldlab.bonds.quote_layout import NAMES, find_layout
from yieldlab.data import sampling
from yieldlab.data.maturities import listed
from yieldlab.data.reader.sources.grid import Grid, cell_at, shown
from yieldlab.data.reader.spellings.date_columns import parse_dates
from yieldlab.data.reader.spellings.dates import readings
from yieldlab.data.reader.spellings.numbers import number
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, InputError, YieldlabWarning

_NOT_FIXED = re.compile(r"tips|frn|float|index|inflation|callable|flower", re.IGNORECASE)
_FREQUENCIES = {
    "a|annual(ly)?|yearly|1y|12m": 1,
    "s|sa|semi.?(annual(ly)?)?|half.?yearly|6m": 2,
    "q|quarterly|3m": 4,
    "m|monthly|1m": 12,
}
_YES = r"y(es)?|t(rue)?|1|callable"
_NO = r"no?|f(alse)?|0|(non|not).?callable|bullet|"
_WRITE_ORDER = "Say which with date_order="
UNITS = {"percent": 0.01, "decimal": 1.0}
HIGHEST_PRICE = 500.0
_HIGHEST_COUPON = 0.5
# No bill that repays 100 within a year costs less: a smaller quote is a rate.
_LOWEST_BILL_PRICE = 30.0


def one_date(given: object, name: str) -> np.datetime64:
    """The date of a file that holds none: as given, else from its name."""
    if given is not None:
        first, last = sampling.span(given, "date")
        if first != last:
            raise InputError(f"The date {given} is not one day. Write it as 2024-09-09.")
        return first
    found = re.search(r"\d{4}-\d\d-\d\d|(?<!\d)\d\d?[a-z]{3}\d\d(\d\d)?|(?<!\d)(19|20)\d{6}", name, re.IGNORECASE)
    options = readings(found[0]) if found else {}
    if not (reading := options.get("fixed") or options.get("ymd")):
        raise InputError(f"{name} does not say when it was quoted. Add a column `date`, or give date='2024-09-09'.")
    return _in_century(reading, datetime.date.today().year - 99)


def _in_century(reading: tuple[int, int, int], earliest: int) -> np.datetime64:
    year, month, day = reading
    year = year if year >= 100 else earliest + (year - earliest) % 100
    return np.datetime64(f"{year}-{month:02}-01") + np.timedelta64(day - 1, "D")


class QuoteTable:
    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.columns, self.first, self.fedinvest = find_layout(grid)
        self.cells = {row: grid.row(row) for row in range(self.first, grid.length)}
        # Titles and footnotes fill one cell, and pages that were pasted together repeat the headings.
        headings = grid.texts(self.first - 1) if self.first else None
        texts = ((row, grid.texts(row)) for row in self.cells)
        self.rows = [row for row, own in texts if sum(map(bool, own)) > 1 and own != headings and own[0][:2] != "# "]

    def text(self, row: int, column: str) -> str:
        return cell_at(self.cells[row], self.columns[column]) if column in self.columns else ""

    def require(self, sound: Any, column: str, message: str) -> None:
        if not np.all(sound):
            row = self.rows[int(np.argmin(sound))]
            raise self.grid.error(row, self.columns[column], f"{shown(self.text(row, column))} {message}")

    def numbers(self, column: str, read: Callable[[str], float | None] = number) -> Array:
        values = [read(self.text(row, column)) for row in self.rows]
        self.require([value is not None for value in values], column, "is not a number. Correct it.")
        return np.array(values, float)

    def bonds(self, date: object, order: str | None, units: str | None) -> Bonds:
        """Return the fixed-rate bonds that have a quote, cannot be called and have not matured."""
        self._name_unused_columns()
        self._keep(np.logical_not(self._callable()))
        self._keep([not _NOT_FIXED.search(self.text(row, "type")) for row in self.rows])
        self._keep((self._prices(_price) > 0) | ~np.isnan(self.numbers("discount")))
        if not self.rows:
            raise InputError(f"{self.grid.name} has no price of a fixed-rate bond that cannot be called. Add some.")
        dates, maturities = self._dates(date, order)
        self.require(maturities >= dates, "maturity", "is before the date of the quote. Correct one of the two.")
        coupons = self._coupons(units)
        days = (maturities - dates).astype(int)
        prices = self._with_bills(self._prices(_price), self.numbers("discount"), coupons, days)
        frequencies = self._frequencies(coupons)
        names = np.array([self.text(row, "name") or str(row - self.first + 1) for row in self.rows])
        alive = days > 0
        if not alive.any():
            raise InputError(f"{self.grid.name}: every bond matures on the day of its quote. Check the dates.")
        self._keep(alive)
        dates, names, maturities, coupons, frequencies, prices = (
            field[alive] for field in (dates, names, maturities, coupons, frequencies, prices)
        )
        clean = self._price_columns != ["full_price"]
        return self._with_points_settled(coupon_bonds(dates, names, maturities, coupons, frequencies, prices, clean))

    def _keep(self, wanted: Any) -> None:
        self.rows = [row for row, keep in zip(self.rows, wanted, strict=True) if keep]

    def _frequencies(self, coupons: Array) -> Array:
        frequencies = np.nan_to_num(self.numbers("frequency", _frequency), nan=2)
        frequencies[(frequencies == 0) & (coupons == 0)] = 2
        self.require(np.isin(frequencies, (1, 2, 4, 12)), "frequency", "is not 1, 2, 4 or 12 coupons a year.")
        return frequencies.astype(int)

    def _with_points_settled(self, bonds: Bonds) -> Bonds:
        """Read prices such as 100.145 in 32nds, where the table shows that they are no decimals."""
        cells = [self.text(row, column) for column in self._price_columns for row in self.rows]
        prices = [cell for cell in cells if (_price(cell) or 0) > _LOWEST_BILL_PRICE]
        if not thirty_seconds.may_follow_the_point(prices):
            return bonds
        rise = self._prices(_price_with_32nds_after_point) - self._prices(_price)
        stated_yields = np.array([number(self.text(row, "yield")) for row in self.rows], float)
        return thirty_seconds.settled(bonds, rise, prices, stated_yields, self.grid.name)

    def _name_unused_columns(self) -> None:
        headings = [] if self.fedinvest else self.grid.texts(self.first - 1)
        unused = [
            repr(heading)
            for at, heading in enumerate(headings)
            if heading and at not in self.columns.values() and any(cell_at(self.cells[row], at) for row in self.rows)
        ]
        if unused := [name for name in unused if not re.fullmatch(f"'({NAMES})'", name.lower())]:
            text = (
                f"{self.grid.name}: these columns were ignored: {listed(unused)}. Every bond is taken to have a fixed "
                "coupon, to accrue actual/actual and to settle on the date of its quote."
            )
            warnings.warn(YieldlabWarning(Doubt("columns_left_out", text)), stacklevel=5)

    def _callable(self) -> list[bool]:
        flags = [self.text(row, "callable").lower() for row in self.rows]
        yes = [bool(re.fullmatch(_YES, flag) or readings(flag)) for flag in flags]
        sound = [
            can or bool(re.fullmatch(_NO, flag)) or number(flag) is not None
            for can, flag in zip(yes, flags, strict=True)
        ]
        self.require(sound, "callable", "does not say whether the bond is callable. Write yes or no.")
        return [can or bool(readings(self.text(row, "call_date"))) for can, row in zip(yes, self.rows, strict=True)]

    def _with_bills(self, prices: Array, rates: Array, coupons: Array, days: Array) -> Array:
        """Dealers quote bills as a discount rate, in per cent, in the columns where notes have their price."""
        low = (coupons == 0) & (days <= 366) & (prices > 0) & (prices < _LOWEST_BILL_PRICE)
        if (prices[~low] > 0).any() and np.median(prices[~low & (prices > 0)]) < 2:
            raise InputError(f"{self.grid.name}: most prices are under 2. Give them per 100 of face value.")
        column = self._price_columns[0]
        # Near 1, a quote may be a price per 1. And only bills are known to be quoted at a discount.
        named = np.array(["bill" in self.text(row, "type").lower() for row in self.rows])
        sure = named & ((np.abs(prices - 0.95) > 0.06) | (prices > _LOWEST_BILL_PRICE).any())
        self.require(
            ~low | sure,
            column,
            "is no price per 100 of face value. If it is a bill's discount rate, move it to a column `discount`.",
        )
        self.require((prices > 0) | (coupons == 0), "discount", "is a discount rate, but only a bill has one.")
        if low.any():
            text = f"{self.grid.name}: the quotes of {low.sum()} of the bills were read as discount rates in per cent."
            warnings.warn(YieldlabWarning(Doubt("quote_doubtful", text)), stacklevel=5)
        rates = np.where(low, prices, rates)
        return np.where(low | (prices == 0), 100 - rates * days / 360, prices)

    @property
    def _price_columns(self) -> list[str]:
        return next(([name] for name in ("price", "full_price") if name in self.columns), ["bid", "ask"])

    def _prices(self, read: Callable[[str], float | None]) -> Array:
        """Return each row's price, or the mean of its bid and ask. It is zero where there is no quote."""
        sides = np.nan_to_num([self.numbers(column, read) for column in self._price_columns])
        for column, side in zip(self._price_columns, sides, strict=True):
            self.require((side >= 0) & (side < HIGHEST_PRICE), column, "is no price per 100 of face value. Correct it.")
        return np.asarray(sides.sum(axis=0) / np.maximum((sides > 0).sum(axis=0), 1))

    def _coupons(self, units: str | None) -> Array:
        coupons = self.numbers("coupon")
        self.require(np.isfinite(coupons), "coupon", "is no coupon. Write 0 for a bill.")
        marked = np.array(["%" in self.text(row, "coupon") for row in self.rows])
        highest = coupons[~marked].max(initial=0.0)
        if units is None and 0 < highest < 0.2 and not self.fedinvest:
            raise InputError(
                f"{self.grid.name}: the highest coupon, {highest:g}, may be in per cent or a decimal. "
                "Say which with units='percent' or units='decimal'."
            )
        usual = "decimal" if self.fedinvest and highest < 0.2 else "percent"
        coupons = coupons * np.where(marked, UNITS["percent"], UNITS[units or usual])
        self.require((coupons >= 0) & (coupons < _HIGHEST_COUPON), "coupon", "is no yearly coupon. Check its units.")
        return coupons

    def _dates(self, date: object, order: str | None) -> tuple[Array, Array]:
        """Both columns are read as one, since the maturities usually settle the order of day and month."""
        if date is not None and "date" in self.columns:
            raise InputError(f"{self.grid.name} has a column of dates. Leave out date=.")
        columns = [name for name in ("maturity", "date") if name in self.columns]
        count = len(self.rows)
        cells = [self.text(row, column) for column in columns for row in self.rows]
        for column in columns:
            whole = [any(day for *_, day in readings(self.text(row, column)).values()) for row in self.rows]
            self.require(whole, column, "is not a day. Write it as 2024-09-09.")

        def refuse(at: int, message: str) -> InputError:
            return self.grid.error(self.rows[at % count], self.columns[columns[at // count]], message)

        parsed = parse_dates(cells, order, refuse, _WRITE_ORDER)[0]

        def placed(at: int, earliest: int) -> np.datetime64:
            """A two-digit year may lie in the future here, which it never does in a series of yields."""
            day = parsed[at].item()
            nearest = min(
                readings(cells[at]).values(),
                key=lambda r: ((r[0] - day.year) % 100 != 0, abs(31 * (r[1] - day.month) + r[2] - day.day)),
            )
            return _in_century(nearest, earliest)

        if "date" in self.columns:
            dates = np.array([placed(count + at, datetime.date.today().year - 99) for at in range(count)])
        else:
            dates = np.full(count, one_date(date, self.grid.name))
        return dates, np.array([placed(at, day.year - 10) for at, day in enumerate(dates.tolist())])


def _frequency(text: str) -> float | None:
    return next((count for words, count in _FREQUENCIES.items() if re.fullmatch(words, text.lower())), number(text))


def _price(text: str) -> float | None:
    """Read a decimal, or 32nds as dealers write them."""
    if (price := thirty_seconds.with_dash(text)) is not None:
        return price
    return None if "'" in text.lstrip("'") else number(text.removeprefix("$"))


def _price_with_32nds_after_point(text: str) -> float | None:
    price = _price(text)
    return thirty_seconds.after_point(text) if price and price > _LOWEST_BILL_PRICE else price
