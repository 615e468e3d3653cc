"""Quotes of bonds that never existed, priced from a panel of zero yields."""

from typing import TYPE_CHECKING

import numpy as np
from scipy.interpolate import CubicSpline

from yieldlab.bonds.cashflows import coupon_bonds
from yieldlab.bonds.curves.section import DAYS_A_YEAR
from yieldlab.bonds.quote_table import SIMULATED
from yieldlab.data.panel import YieldPanel
from yieldlab.data.sampling import DAY, MONTH
from yieldlab.support.arrays import Array

if TYPE_CHECKING:
    import pandas as pd

_BILL_DAYS = np.array([35, 63, 91, 119, 182, 273, 364])
_NOISE = 0.0002


def simulated_quotes(panel: YieldPanel, rng: np.random.Generator) -> "pd.DataFrame":
    """Return clean prices of bills, and of notes that mature each quarter up to the panel's longest maturity.

    Each date's zero curve is a natural spline through its yields, and each bond's yield has 2 basis points of noise.
    """
    import pandas as pd

    days = [_one_date(panel, row, rng) for row in range(len(panel.dates))]
    return pd.DataFrame({name: np.concatenate([day[name] for day in days]) for name in days[0]})


def _one_date(panel: YieldPanel, row: int, rng: np.random.Generator) -> dict[str, Array]:
    date = panel.dates[row].astype("M8[D]")
    months = date.astype("M8[M]") + np.arange(1, round(12 * panel.maturities[-1]) + 1) * MONTH
    notes = months[months.astype(int) % 3 == 1].astype("M8[D]") + 14 * DAY
    # A note's coupon is the longest yield when it was issued, or on the panel's first date, to an eighth of a point.
    issued = np.searchsorted(panel.dates, notes - round(365.25 * panel.maturities[-1]) * DAY).clip(max=row)
    coupons = np.concatenate([np.zeros(len(_BILL_DAYS)), np.round(800 * panel.yields[issued, -1]) / 8])
    maturities = np.concatenate([date + _BILL_DAYS * DAY, notes])
    count = len(maturities)
    dates = np.full(count, date)
    names = np.array([f"{SIMULATED} {coupon:g}% {day}" for coupon, day in zip(coupons, maturities, strict=True)])
    bonds = coupon_bonds(dates, names, maturities, coupons / 100, np.full(count, 2), np.zeros(count), clean=True)
    years = bonds.days / DAYS_A_YEAR
    curve = CubicSpline(panel.maturities, panel.yields[row], bc_type="natural")
    yields = curve(years) + _NOISE * rng.standard_normal((count, 1))
    prices = (bonds.amounts * np.exp(-yields * years)).sum(axis=1) - bonds.accrued
    return {"date": dates, "name": names, "maturity": maturities, "coupon": coupons, "price": prices.round(6)}
