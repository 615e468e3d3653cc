"""What the size of the numbers says about their unit, and whether a reading makes a plausible curve."""

from typing import NamedTuple

import numpy as np

from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, InputError

UNITS_OPTION = "units= (--units)"


def _spread(numbers: Array) -> float:
    """The usual distance between a date's highest and lowest value."""
    rows = numbers[(~np.isnan(numbers)).sum(axis=1) > 1]
    return float(np.median(np.nanmax(rows, axis=1) - np.nanmin(rows, axis=1))) if len(rows) else 0.0


def _volatility(numbers: Array, dates: Array) -> float:
    """The yearly standard deviation of the calmest column's changes, from their median."""
    found = []
    for column in numbers.T[:: max(1, numbers.shape[1] // 10)]:
        if (held := ~np.isnan(column)).sum() > 6:
            years = np.diff(dates[held]).astype(float) / 365
            found.append(1.48 * np.median(np.abs(np.diff(column[held])) / np.sqrt(years)))
    return float(min(found, default=0.0))


def _dated(numbers: Array, dates: Array, first: str, after: str) -> Array:
    rows = numbers[(dates >= np.datetime64(first)) & (dates < np.datetime64(after))]
    return rows[~np.isnan(rows)]


def _like_discount_factors(numbers: Array, maturities: Array) -> bool:
    """Whether the numbers, as prices per 1, give an ordinary curve."""
    if not maturities.all() or np.nanmin(numbers) <= 0:
        return False
    yields = -np.log(numbers) / maturities
    return bool(np.nanmin(yields) > -0.015 and np.nanmax(yields) < 0.25 and _spread(yields) < 0.06)


def are_prices(numbers: Array, maturities: Array, said: bool, doubts: list[Doubt]) -> bool:
    """Say whether the numbers (dates by maturities) are prices. `said` is whether the file speaks of prices.

    Prices start near their face value and fall with maturity, unless rates are negative.
    """
    columns = [column[~np.isnan(column)] for column in numbers.T if not np.isnan(column).all()]
    if not columns or np.nanmin(numbers) <= 0:
        return False
    levels = np.array([np.median(column) for column in columns])
    several = len(levels) > 1
    falling = several and bool((np.diff(levels) < 0).all())
    if _start_near(100, levels, numbers):
        return said or falling
    if not _start_near(1, levels, numbers):
        return False
    like_factors = _like_discount_factors(numbers, maturities)
    if said:
        return like_factors or falling or not several
    _doubt_values_near_one(columns, maturities[0], falling, like_factors, doubts)
    return False


def _start_near(face: float, levels: Array, numbers: Array) -> bool:
    return bool(0.6 * face < levels[0] < 1.1 * face and np.nanmax(numbers) < 1.3 * face)


def _doubt_values_near_one(
    columns: list[Array], shortest: float, falling: bool, like_factors: bool, doubts: list[Doubt]
) -> None:
    """Refuse or doubt values that may be discount factors as well as yields near 1%."""
    remedy = f"Say which with quote=price (--quote) or {UNITS_OPTION}."
    just_under_one = columns[0].max() < 1.02 and np.median(columns[0]) > 0.85
    if falling and (like_factors or just_under_one):
        raise InputError(
            "the values fall with maturity from about 1, so they may be discount factors or yields in per cent. "
            + remedy
        )
    if like_factors and (len(columns) > 1 or np.ptp(columns[0]) < 0.06 * shortest):
        text = f"The values stay near 1 and were read as yields in per cent, but may be discount factors. {remedy}"
        doubts.append(Doubt("unit_doubtful", text))


def must_be_decimal(numbers: Array, maturities: Array, dates: Array) -> bool:
    """Whether yields this small in per cent are all but unheard of: between 1950 and 1994, or along a long curve."""
    if np.nanmax(numbers) >= 0.3 or np.nanmin(numbers) < -0.02:
        return False
    if len(_dated(numbers, dates, "1950", "1995")):
        return True
    terms = maturities[~np.isnan(numbers).all(axis=0)]
    fine = np.nanmax(np.abs(numbers - numbers.round(3))) > 1e-9
    return bool(len(terms) > 1 and terms.max() >= 5 and np.nanmax(numbers) < 0.2 and fine)


def too_steep_for_decimals(numbers: Array, dates: Array) -> bool:
    """Japan's 0.02% to 0.12% would be a curve from 2% to 12%, which no market has had since 1995."""
    return not len(_dated(numbers, dates, "1650", "1995")) and _spread(numbers) > 0.07


def possible(yields: Array, maturities: Array, dates: Array) -> bool:
    """Whether a publisher's series could take these values, in decimals."""
    if np.isnan(yields).all():
        return True
    near_zero_too_long = maturities.max() >= 5 or len(_dated(yields, dates, "1950", "2008")) > 0
    return bool(np.nanmax(np.abs(yields)) < 0.5 and not (np.nanmax(np.abs(yields)) < 0.0025 and near_zero_too_long))


class _Guess(NamedTuple):
    unit: str
    # What is odd about the yields in that unit, if anything, and what else they may then be.
    oddity: str
    alternative: str


def evident_unit(numbers: Array, maturities: Array, dates: Array, doubts: list[Doubt]) -> str:
    """Return the unit that the numbers (dates by maturities) suggest, with a doubt if it makes a strange curve."""
    if np.isnan(numbers).all():
        return "percent"
    guess = _guess_unit(numbers, maturities, dates)
    if guess.oddity:
        text = (
            f"The values were taken as {guess.unit} from their size alone, though {guess.oddity}. They may be "
            f"{guess.alternative}: say which with {UNITS_OPTION}."
        )
        doubts.append(Doubt("unit_doubtful", text))
    return guess.unit


def _guess_unit(numbers: Array, maturities: Array, dates: Array) -> _Guess:
    """Go from the largest numbers to the smallest, and refuse the sizes that lie between two units."""
    held = numbers[~np.isnan(numbers)]
    size = np.median(np.abs(held))
    if size > 130:
        return _Guess("basis_points", "they then exceed 30%" if size > 3000 else "", "something other than yields")
    many_whole = len(held) > 20 and (held == held.round()).all()
    large_whole_numbers = many_whole and np.quantile(held, 0.99, method="higher") > 20
    if size > 30 or np.quantile(held, 0.9) > 60 or large_whole_numbers:
        raise InputError(
            f"values around {size:.3g} may be basis points, per cent or prices. Say which with {UNITS_OPTION}: "
            "basis_points, percent or per_100_face."
        )
    if held.max() > 0.5 or held.min() < -0.02:
        return _as_per_cent(numbers, dates)
    if must_be_decimal(numbers, maturities, dates):
        return _as_decimals(numbers, maturities, dates)
    raise InputError(
        f"the largest value, {held.max():.4g}, may be {held.max():.4g}% or {100 * held.max():.4g}%. "
        f"Say which with {UNITS_OPTION}: percent or decimal."
    )


def _as_per_cent(numbers: Array, dates: Array) -> _Guess:
    early = _dated(numbers, dates, "1966", "1995")
    if len(early) and np.median(early) < 1.2:
        return _Guess("percent", "rates were hardly ever so low in 1966 to 1994", "rates per month or quarter")
    return _Guess("percent", _strange(numbers / 100, dates, widest=0.08, wildest=0.15), "basis_points")


def _as_decimals(numbers: Array, maturities: Array, dates: Array) -> _Guess:
    if too_steep_for_decimals(numbers, dates):
        return _Guess("percent", "they are then all under 0.2%", "decimal")
    calm = _dated(numbers, dates, "1999", "2023")
    if len(calm) > np.count_nonzero(~np.isnan(numbers)) / 2 and np.median(calm) > 0.07:
        return _Guess("decimal", "few countries had rates above 7% in 1999 to 2022", "percent")
    if len(_dated(numbers, dates, "1950", "1995")):
        return _Guess("decimal", "", "percent")
    widest = 0.03 if maturities.max() <= 5 else 0.05
    return _Guess("decimal", _strange(numbers, dates, widest, wildest=0.04), "percent")


def _strange(yields: Array, dates: Array, widest: float, wildest: float) -> str:
    """What is odd about these yields, if anything."""
    if (lowest := np.nanquantile(yields, 0.05)) < -0.02:
        return f"they then fall to {lowest:.1%}"
    if (spread := _spread(yields)) > widest:
        return f"the maturities are then {100 * spread:.1f} percentage points apart"
    if (volatility := _volatility(yields, dates)) > wildest:
        return f"they then move by {100 * volatility:.0f} percentage points a year"
    return ""
