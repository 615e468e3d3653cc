"""The front door to zero curves from bond prices: `fit_curves`, and the `Curves` that it returns."""

import warnings
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from yieldlab.bonds.curves import coverage, tables
from yieldlab.bonds.curves.many_dates import Fitted, Market, fit_dates
from yieldlab.bonds.curves.one_date import Rules
from yieldlab.bonds.curves.registry import METHODS, method_name
from yieldlab.bonds.curves.section import Curve
from yieldlab.bonds.listing import Listing, Reading
from yieldlab.bonds.quotes import read_listing
from yieldlab.data import sampling
from yieldlab.data.maturities import to_years
from yieldlab.data.panel import Maturities, YieldPanel
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, InputError, YieldlabWarning

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


def fit_curves(
    quotes: Any,
    method: str = "kernel_ridge",
    *,
    shortest: str | float | None = None,
    bills: bool = True,
    start: object = None,
    end: object = None,
    curve: str | None = None,
    date: object = None,
    settlement: object = None,
    coupon_frequency: int | None = None,
    ex_dividend: int | None = None,
    date_order: str | None = None,
    units: str | None = None,
    sheet: str | None = None,
) -> "Curves":
    """Fit a zero curve to the bond prices of each date. A faulty row, price or date is left out and reported.

    Args:
        quotes: A file or a DataFrame with each bond's date, maturity, coupon and price, or a list of them.
        method: kernel_ridge, fama_bliss, svensson or nelson_siegel.
        shortest: Bonds that mature within this term are left out. It is 90 days for svensson and nelson_siegel.
        bills: Whether to use the bonds that have no coupon.
        start: The first year, month or day to fit.
        end: The last, which is included.
        curve: One country or issuer of several, by its name in the file or the first two letters of its ISINs.
        date: The day of the quotes, where neither a column nor the file's name gives it. Else the one day to take.
        settlement: The weekdays from a quote to its settlement, or the date of settlement. It is 0 by default.
        coupon_frequency: Coupons a year, where no column gives them. It is 2 unless the accrued interest shows 1.
        ex_dividend: A buyer who settles fewer weekdays than this before a coupon does not get it. It is 7 for gilts.
        date_order: dmy, mdy or ymd.
        units: percent or decimal, for the coupons.
        sheet: A workbook's sheet, or an archive's member.

    Returns:
        The curves, with their errors and the bonds that were left out.

    Examples:
        >>> import yieldlab as yl
        >>> curves = yl.fit_curves(yl.example_quotes(), method="fama_bliss", start=2019)
        >>> curves.panel(["1y", "5y", "10y"]).yields.shape
        (12, 3)
    """
    method = method_name(method)
    chosen = METHODS[method]
    rules = Rules(chosen, chosen.shortest if shortest is None else to_years(shortest), bills)
    reading = Reading(date, date_order, units, curve, sheet, settlement, coupon_frequency, ex_dividend, for_curves=True)
    sources = quotes if isinstance(quotes, list | tuple) else [quotes]
    if not sources:
        raise InputError("The list of quotes is empty. Give a file or a DataFrame.")
    listings = [read_listing(source, reading) for source in sources]
    market = Market(listings)
    curves = Curves(method, fit_dates(market, _between(market.dates, start, end), rules), listings)
    for doubt in curves.warnings:
        warnings.warn(YieldlabWarning(doubt), stacklevel=2)
    return curves


def _between(dates: Array, start: object, end: object) -> Array:
    first = dates[0] if start is None else sampling.span(start, "start")[0]
    last = dates[-1] if end is None else sampling.span(end, "end")[1]
    inside = dates[(dates >= first) & (dates <= last)]
    if not len(inside):
        raise InputError(f"There are no quotes from {first} to {last}: they run from {dates[0]} to {dates[-1]}.")
    return np.asarray(inside)


class Curves:
    """A zero curve for each date of some bond quotes. `fit_curves` makes them.

    Rates are decimals a year. A maturity that lies well outside a date's bonds is NaN, with a warning.

    Attributes:
        method: The method's name.
        dates: The dates that have a curve.
        table: A row for each date: the `bonds` that were used, the `shortest` and the `longest` in years, the root
            mean squared error in yield (`rmse`) of those over 90 days, and any parameters.
        left_out: The `date`, `name` and `reason` of each quote that was not used. A whole date has no name.
        notes: What was assumed in reading the quotes.
        warnings: What needs care, each with a `code`.

    Examples:
        >>> import yieldlab as yl
        >>> curves = yl.fit_curves(yl.example_quotes(), "svensson", start=2019)
        >>> list(curves.table.columns[:5])
        ['bonds', 'shortest', 'longest', 'rmse', 'beta0']
    """

    def __init__(self, method: str, fitted: Fitted, listings: Sequence[Listing]) -> None:
        self._method = method
        self._fitted = fitted
        self._listings = listings

    @property
    def method(self) -> str:
        return self._method

    @cached_property
    def dates(self) -> Array:
        return np.array(list(self._fitted.fits), "M8[D]")

    @cached_property
    def table(self) -> "pd.DataFrame":
        return tables.by_date(self._fitted)

    @cached_property
    def left_out(self) -> "pd.DataFrame":
        return tables.left_out(self._fitted, self._listings)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(note for listing in self._listings for note in listing.notes))

    @cached_property
    def warnings(self) -> tuple[Doubt, ...]:
        return (*(doubt for listing in self._listings for doubt in listing.warnings), *self._fitted.warnings())

    def panel(self, maturities: Maturities | None = None, *, extrapolate: bool = False) -> YieldPanel:
        """The zero yields, as `fit` takes them.

        Args:
            maturities: Labels such as '3m' and '5y', or years. By default, the usual ones that the bonds span.
            extrapolate: Whether to give yields well outside a date's bonds too. They still get a warning.

        Returns:
            Continuously compounded yields, with the notes and the warnings of the curves.

        Examples:
            >>> import yieldlab as yl
            >>> yl.fit_curves(yl.example_quotes(), start=2019).panel().labels
            ('1m', '3m', '6m', '1y', '2y', '3y', '5y', '7y', '10y')
        """
        years, yields, doubts = self._rates(lambda _, curve, years: curve.zero(years), maturities, extrapolate)
        made = f"Zero yields were fitted to bond prices by the method {self.method}."
        return YieldPanel(
            self.dates,
            years,
            yields,
            notes=(made, *self.notes),
            restricted=any(listing.restricted for listing in self._listings),
            warnings=(*self.warnings, *doubts),
            as_quoted=yields,
            column_units=("decimal",) * len(years),
            column_quotes=("zero_continuous",) * len(years),
        )

    def forwards(self, maturities: Maturities | None = None, *, extrapolate: bool = False) -> "pd.DataFrame":
        """The instantaneous forward rates.

        Args:
            maturities: As for `panel`.
            extrapolate: As for `panel`.

        Returns:
            Continuously compounded rates, by date and maturity.

        Examples:
            >>> import yieldlab as yl
            >>> yl.fit_curves(yl.example_quotes(), start=2019).forwards(["1y", "5y"]).shape
            (12, 2)
        """
        years, rates, _ = self._rates(lambda _, curve, years: curve.forward(years), maturities, extrapolate)
        return YieldPanel(self.dates, years, rates).to_frame()

    def par_yields(self, maturities: Maturities | None = None, *, extrapolate: bool = False) -> "pd.DataFrame":
        """The coupons at which new bonds would cost 100, if they paid as often as most of the quoted ones.

        Args:
            maturities: As for `panel`.
            extrapolate: As for `panel`.

        Returns:
            Coupons a year, by date and maturity.

        Examples:
            >>> import yieldlab as yl
            >>> print(yl.fit_curves(yl.example_quotes(), start=2019).par_yields("10y").iloc[-1, 0].round(3))
            0.019
        """

        def par(date: np.datetime64, curve: Curve, years: Array) -> Array:
            return curve.par(years, self._fitted.market.usual_frequency(date))

        years, rates, _ = self._rates(par, maturities, extrapolate)
        return YieldPanel(self.dates, years, rates).to_frame()

    def _rates(
        self, rate: Callable[[np.datetime64, Curve, Array], Array], maturities: Maturities | None, extrapolate: bool
    ) -> tuple[Array, Array, list[Doubt]]:
        """Return the maturities in years, `rate` by date and maturity, and the warning that was issued, if any."""
        fits = self._fitted.fits
        spans = np.array([fit.span for fit in fits.values()])
        years = coverage.chosen_years(maturities, spans)
        with np.errstate(all="ignore"):
            rates = np.array([rate(date, fit.curve, years) for date, fit in fits.items()])
        outside = coverage.outside(years, spans)
        doubts = coverage.doubts(self.dates, years, spans, extrapolate)
        for doubt in doubts:
            warnings.warn(YieldlabWarning(doubt), stacklevel=3)
        return years, rates if extrapolate else np.where(outside, np.nan, rates), doubts

    def errors(self, out_of_sample: bool = False) -> "pd.DataFrame":
        """Each bond's price and yield beside the curve's.

        Args:
            out_of_sample: Whether to add `held_out_error`, the error in yield of a curve that was fitted without the
                bond. That takes five more fits of each date.

        Returns:
            A row for each quote, with its `date`, `name`, `years`, and whether it was `used`. `price` and
            `fitted_price` include accrued interest. `ytm` and `fitted_ytm` are continuously compounded, and
            `price_error` and `error` are the quoted less the fitted price and yield.

        Examples:
            >>> import yieldlab as yl
            >>> errors = yl.fit_curves(yl.example_quotes(), start=2019).errors(out_of_sample=True)
            >>> print(errors["held_out_error"].std().round(4))
            0.0002
        """
        table = tables.by_bond(self._fitted)
        return table.assign(held_out_error=self._held_out_errors) if out_of_sample else table

    @cached_property
    def _held_out_errors(self) -> Array:
        return tables.held_out_errors(self._fitted)

    def plot(self, date: object = None) -> "Figure":
        """Draw one date's zero, forward and par curves over its bonds, and their errors.

        Args:
            date: A day, or a month or year for its last curve. By default it is the last of all.

        Returns:
            A matplotlib figure.

        Examples:
            >>> import yieldlab as yl
            >>> yl.fit_curves(yl.example_quotes(), start=2019).plot("2019-08").savefig("curve.png")
        """
        from yieldlab.display.curve_plots import one_curve

        day = _between(self.dates, date, date)[-1]
        is_simulated = any(listing.simulated for listing in self._listings)
        title = f"{self._fitted.rules.method.title}, {day}{', simulated quotes' if is_simulated else ''}"
        return one_curve(self._fitted.fits[day], self._fitted.market.usual_frequency(day), title)

    def summary(self, out_of_sample: bool = False) -> str:
        """What was fitted, how well, and what was left out.

        Args:
            out_of_sample: Whether to add the error out of sample, as `errors` finds it.

        Returns:
            The text as which the curves print.

        Examples:
            >>> import yieldlab as yl
            >>> print(yl.fit_curves(yl.example_quotes(), start=2019).summary())
            Kernel ridge curves on 12 dates, 2019-01-31 to 2019-12-31, from 47 bonds of up to 9.97 years.
            ...
        """
        held_out = self._held_out_errors if out_of_sample else None
        lines = tables.summary_lines(self._fitted, self.left_out, held_out)
        return "\n".join([*lines, *self.notes, *(f"Warning: {text}" for text in self.warnings)])

    def __repr__(self) -> str:
        return self.summary()
