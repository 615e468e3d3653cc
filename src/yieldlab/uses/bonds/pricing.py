"""Bond prices under a fitted model, with its factors filtered forward at fixed parameters."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from yieldlab.bonds.cashflows import Bonds
from yieldlab.bonds.quotes import read_quotes
from yieldlab.data import sampling
from yieldlab.data.panel import YieldPanel
from yieldlab.estimators.result import Result
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError

if TYPE_CHECKING:
    import pandas as pd


def continued(sample: YieldPanel, whole: YieldPanel) -> YieldPanel:
    """The sample's maturities at its frequency, from its first date to the last of `whole`."""
    thinned = sample.frequency == "weekly" and whole.frequency == "daily"
    weekday = sampling.WEEKDAYS[sampling.usual_weekday(sample.dates)] if thinned else None
    panel = whole.select(sample.maturities, frequency=sample.frequency, weekday=weekday, exclude=sample.excluded)
    return panel.select(start=str(sample.dates[0].astype("M8[D]")))


def factors_on(fit: Result, panel: YieldPanel, dates: Array) -> tuple[Array, Array]:
    """For each date, the last date with yields up to it and the factors filtered there. Later yields are never used."""
    seen = np.flatnonzero(np.isfinite(panel.yields).any(axis=1))
    days = panel.dates[seen].astype("M8[D]")
    rows = np.searchsorted(days, dates, side="right") - 1
    # One sampling interval, and a long weekend.
    stale = (rows < 0) | ((dates - days[rows]).astype(int) > 365.25 * panel.step + 3)
    if stale.any():
        raise InputError(
            f"There are no yields on or just before {dates[stale][0]} to filter the factors from: they run from "
            f"{days[0]} to {days[-1]}. Give yields that cover the quotes, or leave those quotes out."
        )
    return days[rows], _carried(fit, panel).refilter(panel).mean[seen[rows]]


def _carried(fit: Result, panel: YieldPanel) -> Result:
    return replace(fit, model=fit.curve.carried(panel, fit.origin or fit.panel))


def model_prices(fit: Result, bonds: Bonds, factors: Array, panel: YieldPanel | None = None) -> Array:
    """With accrued interest. `factors` has a row for each bond, and `panel` has the yields that they are from."""
    model = _carried(fit, panel or fit.panel).curve.dated(bonds.dates)
    yields = model.yields_at(model.vector(fit.estimates.values), factors, bonds.years)
    return np.asarray((bonds.amounts * np.exp(-yields * bonds.years)).sum(axis=1))


def price_bonds(
    fit: Result,
    quotes: Any,
    panel: YieldPanel | None = None,
    *,
    date: object = None,
    date_order: str | None = None,
    units: str | None = None,
) -> "pd.DataFrame":
    """Price coupon bonds from a fit, and set the model's prices and yields beside the market's.

    Args:
        fit: Of a yield-curve model.
        quotes: A file or a DataFrame with each bond's date, maturity, coupon and price.
        panel: The fit's maturities up to the last quote, if that is past the fit's own data. The factors are
            filtered through it at the estimated parameters.
        date: The day of the quotes, where neither a column nor the file's name gives it.
        date_order: dmy, mdy or ymd.
        units: percent or decimal, for the coupons.

    Returns:
        A row for each quote. `price` and `model_price` are per 100 of face value and include `accrued` interest;
        `ytm` and `model_ytm` are yields to maturity in decimals.

    Examples:
        >>> import pandas as pd
        >>> import yieldlab as yl
        >>> fit = yl.fit(yl.example_yields().select(["3m", "2y", "10y"]), "vasicek", noise="common")
        >>> quote = {"date": "2019-12-31", "maturity": "2024-12-31", "coupon": 1.75, "price": 100.3}
        >>> yl.price_bonds(fit, pd.DataFrame([quote]), units="percent")[["ytm", "model_ytm"]].round(3)
             ytm  model_ytm
        0  0.017      0.019
    """
    import pandas as pd

    if not isinstance(fit, Result) or not isinstance(panel, YieldPanel | None):
        raise InputError("price_bonds takes a fit, the quotes, and then perhaps a panel from read_yields.")
    bonds = read_quotes(quotes, date, date_order, units)
    panel = fit.panel if panel is None else continued(fit.panel, panel)
    days, factors = factors_on(fit, panel, bonds.dates)
    prices = model_prices(fit, bonds, factors, panel)
    yields = bonds.yields(bonds.prices)
    return pd.DataFrame(
        {
            "date": bonds.dates,
            "name": bonds.names,
            "years": bonds.terms,
            "duration": bonds.durations(yields),
            "accrued": bonds.accrued,
            "price": bonds.prices,
            "model_price": prices,
            "ytm": yields,
            "model_ytm": bonds.yields(prices),
            "factor_date": days,
        }
    )
