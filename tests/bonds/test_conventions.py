"""Real markets' headings and conventions. The conventions are checked against QuantLib."""

import numpy as np
import pandas as pd
import pytest
import QuantLib as ql

from yieldlab.bonds.listing import Reading
from yieldlab.bonds.quotes import read_listing, read_quotes
from yieldlab.support.errors import InputError, YieldlabWarning

day = ql.DateParser.parseISO


def quantlib_bond(issue, maturity, coupon, frequency, first=None, ex_days=0):
    rules = ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward, False
    schedule = ql.Schedule(day(issue), day(maturity), ql.Period(frequency), *rules, day(first) if first else ql.Date())
    counter = ql.ActualActual(ql.ActualActual.ISMA)
    ex = (ql.Period(ex_days, ql.Days) if ex_days else ql.Period(), ql.WeekendsOnly())
    return ql.FixedRateBond(
        0, 100.0, schedule, [coupon / 100], counter, ql.Unadjusted, 100.0, ql.Date(), ql.NullCalendar(), *ex
    )


def assert_same(bonds, row, theirs, settlement, tolerance=1e-9):
    paid = {}
    for flow in theirs.cashflows():
        coupon = ql.as_coupon(flow)
        is_ex = coupon and coupon.exCouponDate() != ql.Date() and coupon.exCouponDate() <= settlement
        if flow.date() > settlement and not is_ex:
            paid[flow.date() - settlement] = paid.get(flow.date() - settlement, 0) + flow.amount()
    own = bonds.amounts[row] > 0
    assert dict(zip(bonds.days[row, own], bonds.amounts[row, own], strict=True)) == pytest.approx(paid, abs=tolerance)
    assert bonds.accrued[row] == pytest.approx(theirs.accruedAmount(settlement), abs=1e-9)
    assert bonds.prices[row] == pytest.approx(99 + theirs.accruedAmount(settlement), abs=1e-9)


@pytest.mark.parametrize("told_by", ["isin", "option", "accrued", "dirty price"])
def test_gilts_around_their_ex_dividend_date(told_by):
    # The seventh weekday before the coupon is the last with it, so QuantLib's period without it has six.
    theirs = quantlib_bond("2020-06-07", "2032-06-07", 4.25, ql.Semiannual, ex_days=6)
    dates = pd.bdate_range("2024-05-20", "2024-06-12").strftime("%Y-%m-%d")
    settled = [ql.WeekendsOnly().advance(day(date), 1, ql.Days) for date in dates]
    accrued = np.array([theirs.accruedAmount(date) for date in settled])
    extra = {"isin": "GB0004893086", "option": None, "accrued": accrued, "dirty price": 99 + accrued}
    table = pd.DataFrame(
        {"date": dates, "maturity": "2032-06-07", "coupon": 4.25, "price": 99.0, told_by: extra[told_by]}
    )
    bonds = read_quotes(table, settlement=1, ex_dividend=7 if told_by == "option" else None)
    assert (accrued < 0).sum() == 6
    assert bonds.dates.astype(str).tolist() == list(dates)
    for row, date in enumerate(settled):
        assert_same(bonds, row, theirs, date)


@pytest.mark.parametrize(
    ("columns", "options"),
    [
        ({"frequency": 1, "Settlement Date": "2024-08-16"}, {}),
        ({}, {"coupon_frequency": 1, "settlement": 2}),
        ({}, {"coupon_frequency": 1, "settlement": "2024-08-16"}),
    ],
)
def test_annual_coupons_that_settle_after_a_coupon(columns, options):
    table = pd.DataFrame([{"Trade Date": "2024-08-14", "maturity": "2033-08-15", "coupon": 2.6, "price": 99} | columns])
    assert_same(read_quotes(table, **options), 0, quantlib_bond("2020-08-15", "2033-08-15", 2.6, 1), day("2024-08-16"))


@pytest.mark.parametrize("issue", ["2023-05-26", "2023-11-10"])
def test_given_accrued_interest_shows_an_odd_first_coupon(issue):
    theirs = quantlib_bond(issue, "2033-08-15", 2.6, ql.Annual, first="2024-08-15")
    row = {"maturity": "2033-08-15", "coupon": 2.6, "frequency": 1, "price": 99}
    table = pd.DataFrame([row | {"accrued": theirs.accruedAmount(day("2024-01-30"))}])
    assert_same(read_quotes(table, "2024-01-30"), 0, theirs, day("2024-01-30"))


def test_annual_coupons_are_inferred_or_asked_for():
    maturities = ["2030-02-15", "2031-05-15", "2033-08-15"]
    theirs = [quantlib_bond(f"2020{maturity[4:]}", maturity, 2.5, ql.Annual) for maturity in maturities]
    table = pd.DataFrame({"isin": "DE0001102499", "maturity": maturities, "coupon": 2.5, "price": 99})
    bonds = read_quotes(table.assign(accrued=[one.accruedAmount(day("2024-01-30")) for one in theirs]), "2024-01-30")
    for row, one in enumerate(theirs):
        assert_same(bonds, row, one, day("2024-01-30"))
    with pytest.warns(YieldlabWarning, match="coupon_frequency=1"):
        read_quotes(table, "2024-01-30")


CRSP = """KYTREASNO,TCUSIP,MCALDT,TDATDT,TMATDT,TCOUPRT,TNIPPY,ITYPE,IFLWR,ITAX,TMBID,TMASK,TMNOMPRC,TMACCINT,TMYLD
1,A,19850628,19850103,19850926,0,0,4,1,1,98.2,98.3,98.25,0,0.0002
2,B,19850628,19800515,19900515,10,2,2,1,1,101,101.5,101.25,1.1957,0.0003
3,C,19850628,19800515,20100515,10,2,5,1,1,97,97.5,97.25,1.1957,0.0003
4,D,19850628,19580214,19900215,3.5,2,1,2,1,92,93,92.5,1.28,0.0001
5,E,19850628,19800515,19950515,10,2,1,1,1,0,0,0,1.1957,-99
"""
DMO = """Gilt Name,ISIN Code,Redemption Date,Close of Business Date,Clean Price (£),Dirty Price (£),Accrued Interest (£)
4¼% Treasury Gilt 2032,GB0004893086,07/06/2032,29/05/2024,99.5,99.407104,-0.092896
0 1/8% Treasury Gilt 2028,GB00BMBL1G81,31/01/2028,29/05/2024,86.4,86.441209,0.041209
1¼% Index-linked Treasury Gilt 2032,GB00B3D4VD98,22/11/2032,29/05/2024,106.9,188.5,0.048
"""


@pytest.mark.parametrize("dropped", [[], ["TMNOMPRC"]])
def test_crsps_headings(tmp_path, dropped):
    (tmp_path / "all.csv").write_text(CRSP)
    listing = read_listing(pd.read_csv(tmp_path / "all.csv").drop(columns=dropped), Reading(for_curves=True))
    assert listing.bonds(np.arange(2)).prices == pytest.approx([98.25, 101.25 + 1.1957])
    assert [row.reason.split()[-1] for row in listing.left_out] == ["called.", "feature.", "price."]
    assert listing.restricted
    assert not listing.warnings


def test_the_debt_management_offices_headings(tmp_path):
    (tmp_path / "gilts.csv").write_text(DMO, encoding="utf-8")
    bonds = read_quotes(tmp_path / "gilts.csv", settlement=1)
    assert bonds.prices == pytest.approx([99.407104, 86.441209])
    assert bonds.amounts.sum(axis=1) == pytest.approx([100 + 16 * 2.125, 100 + 8 * 0.0625])


def test_one_curve_of_several():
    isins = ["DE0001102499", "FR0013516549"]
    table = pd.DataFrame({"isin": isins, "maturity": "2030-02-15", "coupon": 1, "frequency": 1, "price": [91, 88]})
    named = table.assign(country=["Germany", "France"])
    for source, curve, prices in (
        (named, "FRANCE", [88]),
        (named, "de", [91]),
        (table, "FR", [88]),
        (table, "all", [91, 88]),
    ):
        assert (
            read_listing(source, Reading("2024-01-30", curve=curve, for_curves=True)).quotes.prices.tolist() == prices
        )
    with pytest.raises(InputError, match="several curves: France, Germany"):
        read_listing(named, Reading("2024-01-30", for_curves=True))
    with pytest.raises(InputError, match="Did you mean"):
        read_quotes(named, "2024-01-30", curve="Frence")
    assert len(read_quotes(named, "2024-01-30").prices) == 2


def test_accrued_interest_in_money_is_not_taken_per_100():
    table = pd.DataFrame([{"maturity": "2030-02-15", "coupon": 4, "price": 99, "Accrued Interest": 18260.87}])
    with pytest.warns(YieldlabWarning, match="'Accrued Interest' was ignored"):
        assert read_quotes(table, "2024-01-30").accrued == pytest.approx([2 * 168 / 184])
    with pytest.raises(InputError, match="per 100 of face"):
        read_listing(table, Reading("2024-01-30", for_curves=True))
