import numpy as np
import pandas as pd
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st

from yieldlab import InputError, read_yields
from yieldlab.data.quotes import bond_equivalent, par_to_zero, to_zero


def frame(values, labels, start="2012-01-31"):
    values = np.atleast_2d(values)
    return pd.DataFrame(values, index=pd.date_range(start, periods=len(values), freq="ME"), columns=labels)


@pytest.mark.parametrize(
    ("title", "value", "label", "price", "years"),
    [
        ("Zero rates, annually compounded", 6.0, "2y", 1.06**-2, 2),
        ("Spot rates, semi-annual", 6.0, "2y", 1.03**-4, 2),
        ("Bills, discount basis", 6.0, "3m", 1 - 0.06 * 91 / 360, 91 / 365),
        ("Bills, bank discount", 6.0, "4w", 1 - 0.06 * 28 / 360, 28 / 365),
        ("Bills, bond-equivalent", 6.0, "6m", 1 / (1 + 0.06 * 182 / 365), 182 / 365),
        ("Bills, coupon equivalent", 6.0, "1y", 1 / 1.03 / (1 + 0.06 * (364 - 182.5) / 365), 364 / 365),
        ("Prices", 90.0, "2y", 0.9, 2),
        ("Discount factors", 0.9, "2y", 0.9, 2),
        ("Par yields", 6.0, "5y", 1.03**-10, 5),
        ("Par yields, annual coupons", 6.0, "5y", 1.06**-5, 5),
        ("Par yields, continuous", 6.0, "5y", np.exp(-0.3), 5),
        ("Yields from prices, in bp", 60.0, "5y", np.exp(-0.03), 5),
    ],
)
def test_each_quote_gives_its_bonds_price(read, title, value, label, price, years):
    panel = read(f'"{title}"\n' + frame([[value], [value]], [label]).to_csv())
    assert np.exp(-panel.yields[0, 0] * years) == pytest.approx(price, rel=1e-13)
    assert panel.quoted[0, 0] == value


@given(st.floats(-0.02, 0.3), st.sampled_from([0, 1 / 12, 0.25, 0.5, 0.75, 1, 5]))
def test_bond_equivalent_inverts(rate, years):
    assert bond_equivalent(to_zero(np.array(rate), "bond_equivalent", years), years) == pytest.approx(rate, abs=1e-13)


def test_the_bootstrap_matches_quantlib():
    maturities = np.arange(1, 21) / 2
    par = 0.02 + 0.04 * (1 - np.exp(-maturities / 3))
    today, count = ql.Date(15, 1, 2020), ql.Thirty360(ql.Thirty360.BondBasis)
    ql.Settings.instance().evaluationDate = today
    helpers = []
    for years, rate in zip(maturities, par, strict=True):
        end = today + ql.Period(int(12 * years), ql.Months)
        schedule = ql.MakeSchedule(today, end, ql.Period("6M"), calendar=ql.NullCalendar())
        helpers.append(ql.FixedRateBondHelper(ql.QuoteHandle(ql.SimpleQuote(100)), 0, 100, schedule, [rate], count))
    curve = ql.PiecewiseLogLinearDiscount(today, helpers, count)
    expected = [-np.log(curve.discount(float(years))) / years for years in maturities]
    np.testing.assert_allclose(par_to_zero(par[None], maturities, 2)[0], expected, atol=1e-10)


def test_short_first_coupons():
    three, nine = par_to_zero(np.array([[0.04, 0.05]]), np.array([0.25, 0.75]), 2)[0] * [0.25, 0.75]
    assert 1.01 * np.exp(-three) == pytest.approx(1)
    assert 0.0125 * np.exp(-three) + 1.025 * np.exp(-nine) == pytest.approx(1)


def test_sparse_par_yields_get_a_warning():
    dense = frame([2, 2.5, 3, 3.5, 4], ["1y", "2y", "3y", "5y", "10y"])
    assert read_yields(dense, quote="par").warnings == ()
    assert "nothing between 1y and 10y" in read_yields(dense[["1y", "10y"]], quote="par").warnings[0]
    assert "nothing under 5y" in read_yields(dense[["5y", "10y"]], quote="par").warnings[0]
    # A selection comes after the bootstrap, which keeps the benefit of every maturity.
    assert read_yields(dense, quote="par", maturities="10y").yields == read_yields(dense, quote="par").yields[0, -1]


@pytest.mark.parametrize(
    ("values", "labels", "start", "unit"),
    [
        ([0.05, 0.12], ["3m", "1y"], "1985-01-31", "decimal"),
        ([0.0012, 0.0213], ["3m", "10y"], "2012-01-31", "decimal"),
        ([0.02, 1.9], ["3m", "10y"], "2012-01-31", "percent"),
        ([-0.25, 0.05], ["3m", "10y"], "2016-01-31", "percent"),
        ([410, 520], ["3m", "10y"], "2006-01-31", "basis_points"),
        ([99, 70], ["3m", "10y"], "2006-01-31", "per_100_face"),
        ([0.05, 0.12], ["3m", "1y"], "2012-01-31", None),
        ([0.05, 0.12], ["3m", "1y"], "1939-01-31", None),
        ([0.05, 0.12], ["2y", "5y"], "2015-01-31", None),
        ([45, 80], ["3m", "1y"], "2012-01-31", None),
        ([0.99, 0.8], ["3m", "5y"], "2006-01-31", None),
    ],
)
def test_the_unit_is_taken_from_the_numbers_only_where_they_leave_no_doubt(values, labels, start, unit):
    data = frame([values, values], labels, start)
    if unit:
        assert read_yields(data).unit == unit
    else:
        with pytest.raises(InputError, match="--units"):
            read_yields(data)
        assert read_yields(data, units="percent").yields[0, 0] == pytest.approx(values[0] / 100)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ([[5.11, 5.52], [5.23, 5.61], [0.0531, 0.0572]], "row 3, column '3m': the values jump from 5.23 to 0.0531"),
        ([[0.051, 0.055], [5.2, 0.056], [0.053, 0.057]], "row 2, column '3m'"),
        ([[0.0311, 5.52], [0.0323, 5.61]], "'3m' and '5y' differ about a hundredfold"),
    ],
)
def test_mixed_units_are_refused(values, message):
    with pytest.raises(InputError, match=message):
        read_yields(frame(values, ["3m", "5y"]))
    assert "were mixed" in read_yields(frame(values, ["3m", "5y"]), units="percent").warnings[0]


def test_a_stated_unit_that_the_numbers_contradict_is_refused():
    with pytest.raises(InputError, match="as if they were decimals"):
        read_yields(frame([0.051, 0.055], ["3m (%)", "1y (%)"], "1985-01-31"))
    with pytest.raises(InputError, match=r"5\.1 is impossible"):
        read_yields(frame([5.1, 5.5], ["3m", "1y"]), units="decimal")
    with pytest.raises(InputError, match="cannot be in percent"):
        read_yields(frame([99, 95], ["3m", "1y"]), units="percent", quote="price")
