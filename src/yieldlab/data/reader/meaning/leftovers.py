"""Accounting for the columns that were not read as yields."""

import numpy as np

from yieldlab.data.maturities import listed
from yieldlab.data.quotes import UNITS, to_zero
from yieldlab.data.reader.layout.table import Table
from yieldlab.data.reader.meaning.series import Series
from yieldlab.data.reader.meaning.values import Values
from yieldlab.data.reader.sources.grid import cell_at
from yieldlab.data.reader.spellings import headings
from yieldlab.data.reader.spellings.numbers import number
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt


def sampled(table: Table, series: list[Series], count: int = 200) -> list[Array]:
    """Some of each series' numbers, with NaN for anything else. Series that share their rows share the sample."""
    rows: dict[int, list] = {}
    for own in series:
        if id(own.rows) not in rows:
            rows[id(own.rows)] = [table.grid.row(index) for index in own.rows[:: max(1, len(own.rows) // count)]]
    return [np.array([number(cell_at(row, own.column)) for row in rows[id(own.rows)]], float) for own in series]


def any_may_be_yields(table: Table, found: list[Series]) -> bool:
    """Say whether any series that is not ignored holds numbers, and is not recognised as other data."""
    usable = [series for series in found if not series.ignored]
    open_ = [series for series in usable if series.is_labelled or not headings.is_other_data(series.name)]
    return any(np.isfinite(numbers).any() for numbers in sampled(table, open_))


def unexplained(table: Table, left: list[Series], values: Values) -> list[Doubt]:
    """A warning for the columns that were left out for no recognised reason, and behave like the yields."""
    open_ = [
        series
        for series in left
        if series.years is None
        and not (series.ignored or series.known)
        and not headings.is_other_data(series.name)
        and series.group in ("", values.series[0].group)
    ]
    if not open_:
        return []
    ends = sampled(table, [values.series[0], values.series[-1]])
    low = np.nanmin(values.numbers)
    high = np.nanmax(values.numbers)
    names = [
        series.name[:40]
        for series, numbers in zip(open_, sampled(table, open_), strict=True)
        # In the long form, a label that occurs once or twice marks a damaged line.
        if _like_yields(numbers, low, high, ends) or (series.rows is not table.rows and len(series.rows) < 3)
    ]
    if not names:
        return []
    wide = values.series[0].rows is table.rows
    or_list = ", or list the maturity of every column of numbers, in order" if wide else ""
    text = (
        f"{table.grid.name}: these columns behave like yields but were left out, since their maturity was not "
        f"understood: {listed(list(map(repr, dict.fromkeys(names))), 12)}. Head them like 3m or 10y{or_list}. "
        "To do without them, name the maturities that you want with maturities= (--maturities)."
    )
    return [Doubt("columns_left_out", text)]


def _like_yields(numbers: Array, low: float, high: float, others: list[Array]) -> bool:
    """Of the yields' size, or moving closely with them in another unit. Counters and flags are neither."""
    held = numbers[np.isfinite(numbers) & (numbers > -88)]
    if not len(held):
        return False
    if (held == held.round()).all() and (high < 30 or len(set(np.diff(held).tolist())) < 3):
        return False
    # Room for a long yield beside short rates near zero.
    reach = max(high - low, abs(high), abs(low), 4.0 if high > 0.3 else 0.04)
    lowest = low - reach
    highest = high + reach
    if lowest <= np.median(held) <= highest:
        return True
    scales = [scale for scale in (1e-4, 1e-2, 1e2, 1e4) if lowest <= scale * np.median(held) <= highest]
    return any(_move_together(scale * numbers, other) for scale in scales for other in others)


def _move_together(first: Array, second: Array) -> bool:
    """Say whether the changes of two series are closely correlated, and of about the same size."""
    if len(first) != len(second):
        return False
    both = np.isfinite(first + second)
    if both.sum() <= 10:
        return False
    steps = np.diff([first[both], second[both]])
    sizes = steps.std(axis=1)
    return bool(sizes.min() > max(1e-9, sizes.max() / 4) and np.corrcoef(steps)[0, 1] > 0.8)


def overhang(table: Table, chosen: list[Series]) -> list[Doubt]:
    """A warning where the headings do not line up with the numbers."""
    name = table.grid.name
    longest = max(
        len(table.grid.row(index)) for index in table.rows[:: max(1, len(table.rows) // 300)] + table.rows[-1:]
    )
    if beyond := [repr(series.name) for series in chosen if series.column >= longest]:
        text = (
            f"{name}: no row reaches the last headings ({listed(beyond, 6)}). If the header has a cell too many, each "
            "maturity has its neighbour's values: check the first row."
        )
        return [Doubt("header_misaligned", text)]
    return []


def compounding_from_prices(table: Table, left: list[Series], values: Values, unit: str) -> tuple[str, str] | None:
    """Find discount factors beside the longest yield. Return the quote that they show, and their heading."""
    series = values.series[-1]
    if not series.years or series.published_quote:
        return None
    for other in _beside(table, left, series):
        rates, prices = sampled(table, [series, other])
        for face in (1, 100):
            if quote := _fitting_quote(rates * UNITS[unit][0], prices / face, series.years):
                return quote, other.name
    return None


def _beside(table: Table, left: list[Series], series: Series) -> list[Series]:
    """Return the other series of this maturity on the same lines: in a long table, every other column."""
    if series.rows is table.rows:
        return [other for other in left if other.rows is table.rows and other.years == series.years]
    names = {column: texts[0] for column, texts in enumerate(table.headings) if texts and column != series.column}
    return [Series(name, [], series.rows, column, series.date_column) for column, name in names.items()]


def _fitting_quote(rates: Array, prices: Array, years: float) -> str | None:
    """Return the compounding under which the rates give the prices to a basis point, and clearly best."""
    held = np.isfinite(rates) & (prices > 0) & (rates > -1)
    if not held.any():
        return None
    implied = -np.log(prices[held]) / years
    quotes = ("zero_continuous", "zero_annual", "zero_semiannual")
    errors = sorted((np.median(np.abs(to_zero(rates[held], quote, years) - implied)), quote) for quote in quotes)
    (least, best), (next_least, _) = errors[:2]
    return best if least < 1e-4 and next_least > max(3 * least, 1e-5) else None
