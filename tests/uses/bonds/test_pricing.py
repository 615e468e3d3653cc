import numpy as np
import pandas as pd
import pytest
import QuantLib as ql

import yieldlab as yl
from yieldlab.api import estimate

START = {"theta": 0.04, "kappa": 0.05, "sigma": 0.06, "lambda": -0.05}


@pytest.fixture(scope="module")
def fit(curve):
    return estimate(curve, "cir", start=START, fixed={"noise_5y": 0.0})


def quotes(date):
    return pd.DataFrame({"date": [date], "maturity": ["1993-05-15"], "coupon": [8.0], "price": [99.0]})


def test_a_later_bond_is_priced_by_the_closed_form(fit, bundled):
    priced = yl.price_bonds(fit, quotes("1990-06-07"), bundled).iloc[0]
    p = fit.params
    speed = p["kappa"] + p["lambda"]

    def discount(rate, years):
        """Cox, Ingersoll and Ross (1985)."""
        gamma = np.sqrt(speed**2 + 2 * p["sigma"] ** 2)
        below = (speed + gamma) * np.expm1(gamma * years) + 2 * gamma
        level = (2 * gamma * np.exp((speed + gamma) * years / 2) / below) ** (
            2 * p["kappa"] * p["theta"] / p["sigma"] ** 2
        )
        return level * np.exp(-2 * np.expm1(gamma * years) / below * rate)

    # The five-year yield has no noise, so the last one before the quote reveals the factor.
    seen = bundled.select("5y", "1990-05", "1990-05").yields.item()
    rate = (-5 * seen - np.log(discount(0, 5))) / np.log(discount(1, 5) / discount(0, 5))
    days = [ql.Date(15, 5, 1993) - ql.Period(6 * n, ql.Months) - ql.Date(7, 6, 1990) for n in range(6)]
    discounts = discount(rate, np.array(days) / 365.25)
    assert priced.model_price == pytest.approx(4 * discounts.sum() + 100 * discounts[0], abs=1e-8)
    assert str(priced.factor_date.date()) == "1990-05-31"
    assert (priced.model_ytm - priced.ytm) * (priced.model_price - priced.price) < 0


def test_later_yields_change_no_earlier_price(fit, bundled):
    alone, longer = (yl.price_bonds(fit, quotes("1985-06-06"), panel) for panel in (None, bundled))
    pd.testing.assert_frame_equal(alone, longer)


@pytest.mark.parametrize("date", ["1959-06-04", "1987-06-04"])
def test_quotes_outside_the_yields_are_refused(fit, date):
    with pytest.raises(yl.InputError, match=f"no yields on or just before {date}"):
        yl.price_bonds(fit, quotes(date))
