"""Market quotes to continuously compounded zero-coupon yields."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from yieldlab.data.doubts import WHEN, Case, local
from yieldlab.data.maturities import label
from yieldlab.data.panel import YieldPanel
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, InputError, code_of

# Each unit's factor to decimals a year (or to a price per 1), and its name in a note.
UNITS = {
    "percent": (0.01, "in per cent"),
    "decimal": (1.0, "in decimals"),
    "basis_points": (1e-4, "in basis points"),
    "decimal_per_month": (12.0, "in decimals a month"),
    "decimal_per_day": (365.0, "in decimals a day"),
    "per_100_face": (0.01, "per 100"),
    "per_1_face": (1.0, "per 1"),
}
PRICE_UNITS = ("per_100_face", "per_1_face")
QUOTES = {
    "zero_continuous": "continuously compounded zero yields",
    "zero_annual": "annually compounded zero yields",
    "zero_semiannual": "semiannually compounded zero yields",
    "discount_basis": "bank-discount rates",
    "bond_equivalent": "bond-equivalent yields",
    "money_market": "simple rates on a 360-day year",
    "par_semiannual": "semiannual par yields",
    "par_annual": "annual par yields",
    "par_continuous": "continuously compounded par yields",
    "ytm_semiannual": "semiannual yields to maturity (taken as par)",
    "ytm_annual": "annual yields to maturity (taken as par)",
    "price": "zero-coupon prices",
    "forward_instantaneous": "instantaneous forward rates",
    "forward_1m": "continuously compounded one-month forward rates",
    "forward_1y": "continuously compounded one-year forward rates",
}
# Coupons a year, for the quotes that must be bootstrapped.
COUPONS = {"par_semiannual": 2, "par_annual": 1, "par_continuous": 2, "ytm_semiannual": 2, "ytm_annual": 1}
# The years for which a forward rate runs, from its maturity on.
FORWARDS = {"forward_instantaneous": 0.0, "forward_1m": 1 / 12, "forward_1y": 1.0}
# The quotes that are converted together, as one curve.
_CURVES = (
    *([quote for quote in COUPONS if COUPONS[quote] == coupons] for coupons in (1, 2)),
    *([quote] for quote in FORWARDS),
)


def bill_days(years: float) -> int:
    """Bills run whole weeks: 91 days for three months, 364 for a year. The short rate is overnight."""
    in_days = abs(years * 365 - round(years * 365)) < 1e-6 and years != 1
    return max(1, round(years * (365 if in_days else 364)))


def to_zero(rates: Array, quote: str, years: float) -> Array:
    """One maturity's quotes, in decimals or per 1 of face value, as zero yields. Some need `bootstrap`."""
    term = bill_days(years) / 365
    match quote:
        case "zero_annual":
            return np.log1p(rates)
        case "zero_semiannual":
            return 2 * np.log1p(rates / 2)
        case "price":
            return -np.log(rates) / years
        case "discount_basis":
            return -np.log1p(-rates * term * 365 / 360) / term
        case "money_market":
            return np.log1p(rates * term * 365 / 360) / term
        case "bond_equivalent" if term <= 0.5:
            return np.log1p(rates * term) / term
        case "bond_equivalent" if term <= 1:
            # Past half a year, the Treasury's formula reinvests one notional coupon.
            return (np.log1p(rates / 2) + np.log1p(rates * (term - 0.5))) / term
        case "bond_equivalent":
            return 2 * np.log1p(rates / 2)
    return rates


def bond_equivalent(zeros: Array, years: float) -> Array:
    """The inverse of `to_zero` for bond-equivalent yields."""
    term = bill_days(years) / 365
    if term > 1:
        return 2 * np.expm1(zeros / 2)
    growth = np.expm1(zeros * term)
    if term <= 0.5:
        return growth / term
    return 2 * growth / (term + np.sqrt(term**2 + (2 * term - 1) * growth))


def par_to_zero(par: Array, maturities: Array, coupons: int) -> Array:
    """Zero yields from complete rows of par yields, which are flat before the first maturity.

    Between maturities they follow a monotone cubic, which halves a straight line's error at thirty years.
    Each bond pays every 1/coupons years counted back from its maturity, so its first coupon may be short. A bond with
    one payment left is then a bill at simple interest.
    """
    from scipy.interpolate import PchipInterpolator

    curve = PchipInterpolator(maturities, par, axis=1) if len(maturities) > 1 else None
    zeros = np.empty_like(par)
    maturities = np.maximum(maturities, 1 / 365)
    counts = np.ceil(maturities * coupons - 1e-9).astype(int)
    stubs = np.round(maturities - (counts - 1) / coupons, 9)
    for stub in np.unique(stubs):
        columns = np.flatnonzero(stubs == stub)
        annuity = np.zeros(len(par))
        for count in range(1, counts[columns].max() + 1):
            rate = curve(max(stub + (count - 1) / coupons, maturities[0])) if curve else par[:, 0]
            accrual = stub if count == 1 else 1 / coupons
            price = (1 - rate * annuity) / (1 + rate * accrual)
            annuity += accrual * price
            for column in columns[counts[columns] == count]:
                zeros[:, column] = -np.log(price) / (stub + (count - 1) / coupons)
    return zeros


def forward_to_zero(forwards: Array, maturities: Array, period: float) -> Array:
    """Zero yields from complete rows of forward rates: the mean of the forward curve up to each maturity.

    Each rate stands at the middle of its period. The curve is a monotone cubic through them, and flat before the first.
    """
    from scipy.interpolate import PchipInterpolator

    knots = maturities + period / 2
    area = forwards[:, :1] * np.minimum(maturities, knots[0])
    if len(knots) > 1:
        area += PchipInterpolator(knots, forwards, axis=1).antiderivative()(np.maximum(maturities, knots[0]))
    return np.divide(area, maturities, out=forwards.copy(), where=maturities > 0)


def bootstrap(panel: YieldPanel) -> YieldPanel:
    """Work out the yields of the columns of coupon bonds or forward rates, each date from the quotes it has."""
    yields = panel.yields
    warnings = [text for text in panel.warnings if code_of(text) not in ("sparse_par", "sparse_forwards")]
    for curve in _CURVES:
        columns = np.flatnonzero(np.isin(np.array(panel.column_quotes), curve))
        if not len(columns):
            continue
        zeros, doubts = _zeros_of_curve(panel, columns, curve[0])
        yields = yields.copy()
        yields[:, columns] = np.where(np.isnan(zeros), yields[:, columns], zeros)
        warnings += doubts
    return replace(panel, yields=yields, warnings=tuple(warnings))


def _zeros_of_curve(panel: YieldPanel, columns: Array, quote: str) -> tuple[Array, list[Doubt]]:
    """Convert columns that make one curve of this quote, to dates by columns, and warn of holes in that curve."""
    maturities = panel.maturities[columns]
    rates = _decimal_rates(panel, columns)
    coupons = COUPONS.get(quote)
    zeros = np.full(rates.shape, np.nan)
    holes: dict[tuple[str, float], list[Array]] = {}
    for rows, held in _patterns(rates):
        block = np.ix_(rows, held)
        if coupons:
            zeros[block] = _bootstrapped(rates[block], maturities[held], coupons, panel.dates[rows])
        else:
            zeros[block] = forward_to_zero(rates[block], maturities[held], FORWARDS[quote])
        if hole := _first_hole(maturities[held], latest_start=1 if coupons else 0.25):
            holes.setdefault(hole, []).append(panel.dates[rows])
    return zeros, _too_sparse(holes, maturities, par=bool(coupons))


def _decimal_rates(panel: YieldPanel, columns: Array) -> Array:
    """Return the quotes in decimals. A continuous par yield q becomes (exp(q h) - 1) / h over its coupon period h."""
    rates = panel.quoted[:, columns] * [UNITS[panel.column_units[at]][0] for at in columns]
    continuous = np.array(panel.column_quotes)[columns] == "par_continuous"
    period = np.clip(panel.maturities[columns][continuous], 1 / 365, 1 / COUPONS["par_continuous"])
    rates[:, continuous] = np.expm1(rates[:, continuous] * period) / period
    return np.asarray(rates)


def _too_sparse(holes: dict[tuple[str, float], list[Array]], maturities: Array, par: bool) -> list[Doubt]:
    """Make one warning of the holes, each given with its dates. The commonest hole comes first."""
    what = "par yields are too sparse for an accurate bootstrap" if par else "forward rates are too sparse"
    cases = []
    for (where, past), days in sorted(holes.items(), key=lambda hole: -sum(map(len, hole[1]))):
        text = (
            f"The {what} {WHEN} ({where}). Zero yields past such a hole can be off by several basis points or more. "
            "Add maturities or use a zero-coupon curve."
        )
        cases.append(Case(text, np.sort(np.concatenate(days)), maturities[maturities >= past]))
    return local("sparse_par" if par else "sparse_forwards", cases)


def _patterns(rates: Array) -> Iterator[tuple[Array, Array]]:
    """The rows that hold the same columns, and those columns."""
    patterns: dict[bytes, list[int]] = {}
    for row, held in enumerate(~np.isnan(rates)):
        patterns.setdefault(held.tobytes(), []).append(row)
    for pattern, rows in patterns.items():
        if (held := np.frombuffer(pattern, bool)).any():
            yield np.array(rows), held


def _bootstrapped(par: Array, maturities: Array, coupons: int, dates: Array) -> Array:
    with np.errstate(invalid="ignore", divide="ignore"):
        zeros = par_to_zero(par, maturities, coupons)
    if not np.isfinite(zeros).all():
        raise InputError(
            f"The par yields of {dates[np.argwhere(~np.isfinite(zeros))[0, 0]]} imply a bond price below zero. Check "
            "that date's values, and quote= (--quote)."
        )
    return zeros


def _first_hole(maturities: Array, latest_start: float) -> tuple[str, float] | None:
    """Where maturities are missing, and the first one past that."""
    if maturities[0] > latest_start:
        return f"nothing under {label(maturities[0])}", maturities[0]
    for short, long in pairwise(maturities.tolist()):
        if long - short > max(2, short) + 1e-9:
            return f"nothing between {label(short)} and {label(long)}", long
    return None
