"""A table of bond quotes: one with named columns, or the Treasury's FedInvest file."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from yieldlab.bonds import quote_cells, quote_choice, thirty_seconds
from yieldlab.bonds.cashflows import FACE, ODD_DAYS
from yieldlab.bonds.listing import FREQUENCIES, UNITS, LeftOut, Listing, Quotes, Reading
from yieldlab.bonds.quote_cells import HIGHEST_PRICE, LOWEST_BILL_PRICE, QuoteCells
from yieldlab.bonds.quote_dates import Dates, one_date, read_dates
from yieldlab.bonds.quote_layout import ANY_NAME, key_of
from yieldlab.data.maturities import listed
from yieldlab.data.reader.sources.grid import Grid
from yieldlab.data.reader.spellings.numbers import number
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, InputError

SIMULATED = "simulated"
_HIGHEST_COUPON = 0.5
# Columns that could not change what a bond pays, and so need no warning.
_HARMLESS = f"{ANY_NAME}|(mod(ified)?|macaulay)?duration|t[dm](yld|duratn|retnua)|chg|change|endofday"
# By their ISINs, the countries whose government bonds pay once a year.
_ANNUAL_PAYERS = ("AT", "BE", "CH", "CZ", "DE", "DK", "ES", "FI", "FR", "GR", "IE", "NL", "NO", "PL", "PT", "SE")
_GILTS_EX_DIVIDEND = 7
# So many quotes are enough to show a table's conventions.
_SAMPLE = 2000


class QuoteTable:
    def __init__(self, grid: Grid, reading: Reading) -> None:
        self.name = grid.name
        self.reading = reading
        self.cells = QuoteCells(grid, forgiving=reading.for_curves)
        self.notes: list[str] = []
        self.warnings: list[Doubt] = []

    def listing(self) -> Listing:
        """Return the fixed-rate bonds that have a quote, cannot be called and have not matured."""
        cells = self.cells
        self._name_unused_columns()
        quote_choice.choose_curve(cells, self.reading)
        quote_choice.leave_out_special(cells)
        quoted = self._prices(quote_cells.price)
        discounts = cells.numbers("discount")
        cells.leave_out(~(quoted > 0) & np.isnan(discounts), "It has no price.")
        self._require_some("has no price of a fixed-rate bond that cannot be called. Add some.")
        dates = self._dates()
        coupons = self._coupons()
        prices = self._with_bills(quoted, discounts, coupons, (dates.maturity - dates.settlement).astype(int))
        frequencies = self._frequencies(coupons)
        accrued = self._accrued(prices, coupons)
        cells.leave_out(dates.maturity <= dates.settlement, "It matures by the day of settlement.")
        self._require_some("holds only bonds that mature on the day of their quote. Check the dates.")
        cells.leave_out(dates.issue > dates.settlement, "It is not yet issued.")
        self._require_some("holds only bonds that are not yet issued. Check the dates.")

        names = self._names()
        fields = (dates.quoted, dates.settlement, names, dates.maturity, coupons, frequencies, prices, accrued)
        quotes = Quotes(*(field[cells.alive] for field in fields))
        listing = Listing(quotes, self._price_columns != ["full_price"], self._ex_dividend(quotes))
        listing = self._with_points_settled(self._with_frequency_settled(listing, quotes), quoted)
        self._check_settlement(listing)
        self._report_faults()
        is_simulated = all(name.startswith(SIMULATED) for name in cells.live_texts("name"))
        if is_simulated:
            self.notes.append("The quotes are simulated, and are no market's prices.")
        return replace(
            listing,
            left_out=tuple(LeftOut(dates.quoted[at], names[at], why) for at, why in sorted(cells.reasons.items())),
            notes=tuple(self.notes),
            warnings=tuple(self.warnings),
            restricted=cells.layout.restricted,
            simulated=is_simulated,
        )

    def _require_some(self, complaint: str) -> None:
        if not self.cells.alive.any():
            raise InputError(f"{self.name} {complaint}")

    def _warn(self, code: str, text: str) -> None:
        self.warnings.append(Doubt(code, f"{self.name}: {text}"))

    def _report_faults(self) -> None:
        if faulty := self.cells.faulty:
            rows = "One row was" if len(faulty) == 1 else f"{len(faulty):,} rows were"
            text = f"{rows} left out for a mistake, as `left_out` lists. {self.cells.reasons[min(faulty)]}"
            self.warnings.append(Doubt("bonds_left_out", text))

    def _name_unused_columns(self) -> None:
        headings = [] if self.cells.layout.fedinvest else self.cells.headings
        unused = [heading for at, heading in enumerate(headings) if heading and at in self.cells.unused]
        if unused := [repr(heading) for heading in unused if not re.fullmatch(_HARMLESS, key_of(heading))]:
            assumed = "Every bond is taken to have a fixed coupon"
            assumed += "." if self.cells.has("accrued") else " and to accrue actual/actual."
            self._warn("columns_left_out", f"these columns were ignored: {listed(unused)}. {assumed}")

    def _names(self) -> Array:
        """Return each bond's name, or else its row among the quotes, from 1."""
        names = self.cells.column("name" if self.cells.has("name") else "description").map(str, object)
        nameless = np.flatnonzero(names == "")
        names[nameless] = [str(row) for row in (self.cells.rows[nameless] - self.cells.layout.first_row + 1).tolist()]
        return names

    def _dates(self) -> Dates:
        cells = self.cells
        dates = read_dates(cells, self.reading)
        if self.reading.date is not None and cells.has("date"):
            day = one_date(self.reading.date, self.name)
            cells.alive &= dates.quoted == day
            cells.reasons = {at: why for at, why in cells.reasons.items() if dates.quoted[at] == day}
            cells.faulty = [at for at in cells.faulty if at in cells.reasons]
            self._require_some(f"has a column of dates, and no quote on {day}. Change date=, or leave it out.")
        is_later = dates.maturity >= dates.quoted
        cells.require(is_later, "maturity", "is before the date of the quote. Correct one of the two.")
        return dates

    @property
    def _price_columns(self) -> list[str]:
        return next(([name] for name in ("price", "full_price") if self.cells.has(name)), ["bid", "ask"])

    def _prices(self, read: Callable[[str], float | None]) -> Array:
        """Return each row's price, or the mean of its bid and ask. It is zero where there is no quote."""
        sides = np.nan_to_num([self.cells.numbers(column, read) for column in self._price_columns])
        if self.cells.layout.crsp:
            sides = np.abs(sides)  # CRSP marks a price that is only a bid, or no quote, with a minus sign.
        for column, side in zip(self._price_columns, sides, strict=True):
            is_price = (side >= 0) & (side < HIGHEST_PRICE)
            self.cells.require(is_price, column, "is no price per 100 of face value. Correct it.")
        return np.asarray(sides.sum(axis=0) / np.maximum((sides > 0).sum(axis=0), 1))

    def _with_bills(self, prices: Array, rates: Array, coupons: Array, days: Array) -> Array:
        """Dealers quote bills as a discount rate, in per cent, in the columns where notes have their price."""
        cells = self.cells
        low = cells.alive & (coupons == 0) & (days <= 366) & (prices > 0) & (prices < LOWEST_BILL_PRICE)
        others = prices[cells.alive & ~low & (prices > 0)]
        if len(others) and np.median(others) < 2:
            raise InputError(f"{self.name}: most prices are under 2. Give them per 100 of face value.")
        # Near 1, a quote may be a price per 1. And only bills are known to be quoted at a discount.
        is_sure = cells.matches("type", "bill") & ((np.abs(prices - 0.95) > 0.06) | (others > LOWEST_BILL_PRICE).any())
        cells.require(
            ~low | is_sure,
            self._price_columns[0],
            "is no price per 100 of face value. If it is a bill's discount rate, move it to a column `discount`.",
        )
        cells.require((prices > 0) | (coupons == 0), "discount", "is a discount rate, but only a bill has one.")
        if count := (low & cells.alive).sum():
            self._warn("quote_doubtful", f"the quotes of {count} of the bills were read as discount rates in per cent.")
        rates = np.where(low, prices, rates)
        return np.where(low | (prices == 0), 100 - rates * days / 360, prices)

    def _coupons(self) -> Array:
        cells = self.cells
        coupons = cells.numbers("coupon", quote_cells.coupon)
        has_none = cells.matches("type", "bill|strip|zero") | (cells.numbers("crsp_type") == 4)
        coupons[np.isnan(coupons) & has_none] = 0.0
        cells.require(np.isfinite(coupons), "coupon", "is no coupon. Write 0 for a bill.")
        is_marked = cells.matches("coupon", "%")
        highest = coupons[cells.alive & ~is_marked].max(initial=0.0)
        if self.reading.units is None and 0 < highest < 0.2 and not cells.layout.fedinvest:
            raise InputError(
                f"{self.name}: the highest coupon, {highest:g}, may be in per cent or a decimal. "
                "Say which with units='percent' or units='decimal'."
            )
        usual = "decimal" if cells.layout.fedinvest and highest < 0.2 else "percent"
        coupons = coupons * np.where(is_marked, UNITS["percent"], UNITS[self.reading.units or usual])
        cells.require((coupons >= 0) & (coupons < _HIGHEST_COUPON), "coupon", "is no yearly coupon. Check its units.")
        return coupons

    def _frequencies(self, coupons: Array) -> Array:
        usual = self.reading.coupon_frequency or 2
        frequencies = np.nan_to_num(self.cells.numbers("frequency", quote_cells.frequency), nan=usual)
        frequencies[(frequencies == 0) & (coupons == 0)] = usual
        self.cells.require(np.isin(frequencies, FREQUENCIES), "frequency", "is not 1, 2, 4 or 12 coupons a year.")
        return frequencies.astype(int)

    def _accrued(self, prices: Array, coupons: Array) -> Array:
        """Return the accrued interest that the table gives, in a column or as the gap between two prices."""
        cells = self.cells
        unknown = np.full(len(prices), np.nan)
        if cells.has("accrued"):
            column = "accrued"
            accrued = cells.column(column).map(quote_cells.decimal, float)
        elif cells.has("price") and cells.has("full_price"):
            column = "full_price"
            accrued = cells.column(column).map(quote_cells.price, float) - prices
        else:
            return unknown
        is_text = cells.column(column).map(lambda one: quote_cells.price(one) is None, bool)
        # A long first coupon may run for up to two years, and no bond is ex-dividend for a quarter. 0.01 is rounding.
        yearly = FACE * coupons
        is_absurd = is_text | (accrued > 2 * yearly + 0.01) | (accrued < -yearly / 4 - 0.01)
        if not self.reading.for_curves and is_absurd[cells.alive].any():
            # A list of holdings has these in money, and can still be priced.
            heading = cells.headings[cells.layout.columns[column]]
            self._warn("columns_left_out", f"{heading!r} was ignored, since it is not per 100 of face value.")
            return unknown
        cells.require(~is_absurd, column, "does not fit the coupon. Give accrued interest per 100 of face value.")
        return np.where(coupons == 0, 0.0, accrued)

    def _countries(self) -> set[str]:
        return set(np.unique(quote_choice.countries(self.cells)[self.cells.alive]).tolist())

    def _ex_dividend(self, quotes: Quotes) -> int:
        if self.reading.ex_dividend is not None:
            return self.reading.ex_dividend
        if self._countries() != {"GB"} or not np.isnan(quotes.accrued).any():
            return 0
        self.notes.append(f"{self.name}: the bonds are taken for gilts, which go ex-dividend seven weekdays early.")
        return _GILTS_EX_DIVIDEND

    def _with_frequency_settled(self, listing: Listing, quotes: Quotes) -> Listing:
        """Where nothing says how often coupons are paid, see whether the accrued interest is that of annual ones."""
        if self.cells.has("frequency") or self.reading.coupon_frequency:
            return listing
        annual = replace(listing, quotes=quotes._replace(frequency=np.ones_like(quotes.frequency)))
        gaps = [np.abs(_days_of_extra_interest(one)) for one in (listing, annual)]
        semiannual_misses, annual_misses = (np.sum(gap > ODD_DAYS) for gap in gaps)
        if semiannual_misses > 2 * annual_misses and semiannual_misses > len(gaps[0]) / 5:
            self.notes.append(f"{self.name}: coupons are taken to be annual, as the accrued interest shows.")
            return annual
        if not len(gaps[0]) and (payers := sorted(self._countries() & set(_ANNUAL_PAYERS))):
            self._warn(
                "quote_doubtful",
                f"two coupons a year were assumed, but bonds with ISINs from {listed(payers)} usually pay one. "
                "Add a column `frequency`, or give coupon_frequency=1.",
            )
        return listing

    def _check_settlement(self, listing: Listing) -> None:
        """Say so if the given accrued interest runs past the day from which the payments are discounted."""
        extra = _days_of_extra_interest(listing)
        if len(extra) and 0.75 < np.median(extra) < ODD_DAYS:
            self.notes.append(
                f"{self.name}: the accrued interest runs about {np.median(extra):.0f} days past the day from which "
                "payments are discounted. If trades settle later, give the weekdays, such as settlement=2."
            )

    def _with_points_settled(self, listing: Listing, quoted: Array) -> Listing:
        """Read prices such as 100.145 in 32nds, where the table shows that they are no decimals."""
        cells = self.cells
        texts = [one for column in self._price_columns for one in cells.live_texts(column)]
        first = [one for one in texts[:_SAMPLE] if (quote_cells.price(one) or 0) > LOWEST_BILL_PRICE]
        if not thirty_seconds.may_follow_the_point(first):
            return listing
        prices = [one for one in texts if (quote_cells.price(one) or 0) > LOWEST_BILL_PRICE]
        if not thirty_seconds.may_follow_the_point(prices):
            return listing
        rise = (self._prices(quote_cells.price_with_32nds_after_point) - quoted)[cells.alive]
        stated_yields = cells.column("yield").map(number, float)[cells.alive]
        rows = _sample(np.arange(len(rise)))
        in_32nds, warning = thirty_seconds.settle(listing.bonds(rows), rise[rows], prices, stated_yields[rows])
        if warning:
            self._warn("quote_doubtful", warning)
        if not in_32nds:
            return listing
        quotes = listing.quotes._replace(prices=listing.quotes.prices + rise)
        if cells.has("full_price") and cells.has("price") and not cells.has("accrued"):
            quotes = quotes._replace(accrued=quotes.accrued - rise)
        return replace(listing, quotes=quotes)


def _sample(rows: Array) -> Array:
    return rows[:: max(1, len(rows) // _SAMPLE)]


def _days_of_extra_interest(listing: Listing) -> Array:
    """For a sample of coupon bonds, return by how many days' interest the given accrued interest exceeds our own."""
    quotes = listing.quotes
    assert isinstance(quotes, Quotes)
    rows = _sample(np.flatnonzero((quotes.accrued > 0) & (quotes.coupons > 0)))
    if not len(rows):
        return np.zeros(0)
    without = replace(listing, quotes=quotes._replace(accrued=np.full(len(quotes.accrued), np.nan)))
    return np.asarray(365 * (quotes.accrued[rows] - without.bonds(rows).accrued) / (FACE * quotes.coupons[rows]))
