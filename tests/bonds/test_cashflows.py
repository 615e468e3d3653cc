import numpy as np
import pytest
import QuantLib as ql

from yieldlab.bonds.cashflows import coupon_bonds, from_payments, joined, zero_coupon


def bonds_of(dates, maturities, coupons, frequency, prices):
    dates, maturities = np.array(dates, "M8[D]"), np.array(maturities, "M8[D]")
    return coupon_bonds(dates, dates.astype(str), maturities, *map(np.array, (coupons, frequency, prices)), clean=True)


@pytest.fixture(scope="module")
def quotes():
    rng = np.random.default_rng(1)
    dates = np.datetime64("1980-01-01") + rng.integers(0, 16000, 200)
    drawn = zip(dates, dates + rng.integers(90, 11000, 200), rng.uniform(0, 0.15, 200), strict=True)
    awkward = [
        ("2013-12-31", "2017-02-28"),  # the end of a month, so coupons fall on 31 August and 29 February
        ("2013-12-31", "2016-02-29"),
        ("2015-03-01", "2020-08-30"),  # a day that February lacks
        ("2013-12-31", "2018-06-30"),  # on a coupon date
        ("2013-11-14", "2014-05-15"),  # on the eve of one
    ]
    rows = [(str(a), str(b), c) for a, b, c in drawn] + [(*pair, 0.04) for pair in awkward]
    return [(*row, int(rng.choice([1, 2, 2, 4, 12])), rng.uniform(85, 112)) for row in rows]


def test_bonds_agree_with_quantlib(quotes):
    ours = bonds_of(*zip(*quotes, strict=True))
    yields = ours.yields(ours.prices)
    durations = ours.durations(yields)
    assert yields.min() < 0
    for i, (date, maturity, coupon, frequency, price) in enumerate(quotes):
        today, end = ql.DateParser.parseISO(date), ql.DateParser.parseISO(maturity)
        rules = ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward, ql.Date.isEndOfMonth(end)
        schedule = ql.Schedule(today - 800, end, ql.Period(12 // frequency, ql.Months), *rules)
        days = ql.ActualActual(ql.ActualActual.ISMA)
        bond = ql.FixedRateBond(0, 100.0, schedule, [coupon], days, ql.Unadjusted)
        rate = ql.InterestRate(yields[i], days, ql.Compounded, frequency)
        paid = {}
        for flow in bond.cashflows():
            if flow.date() > today:
                paid[flow.date() - today] = paid.get(flow.date() - today, 0.0) + flow.amount()
        own = ours.amounts[i] > 0
        assert dict(zip(np.rint(365.25 * ours.years[i, own]), ours.amounts[i, own], strict=True)) == pytest.approx(paid)
        assert ours.accrued[i] == pytest.approx(bond.accruedAmount(today), abs=1e-10)
        assert ql.BondFunctions.cleanPrice(bond, rate, today) == pytest.approx(price, abs=1e-8)
        assert durations[i] == pytest.approx(
            ql.BondFunctions.duration(bond, rate, ql.Duration.Macaulay, today), abs=1e-9
        )


def test_bare_payments_give_the_yield_of_the_same_bond():
    known = bonds_of(
        ["2013-12-31"] * 3, ["2017-02-28", "2043-11-15", "2014-03-06"], [0.03, 0.04, 0], [2] * 3, [104, 97, 99.9]
    )
    bare = from_payments(known.dates[0], known.prices, np.rint(365.25 * known.years).astype(int), known.amounts)
    assert bare.yields(bare.prices) == pytest.approx(known.yields(known.prices), abs=1e-12)


def test_a_par_bond_yields_its_coupon_and_a_zero_lasts_its_term():
    par = bonds_of(["2020-05-15"], ["2050-05-15"], [0.07], [2], [100.0])
    both = joined([zero_coupon(par.dates, np.array([30.0]), np.array([0.16])), par])
    yields = both.yields(both.prices)
    assert yields == pytest.approx([2 * np.expm1(0.08), 0.07])
    assert both.durations(yields) == pytest.approx([30, 1.035 / 0.07 * (1 - 1.035**-60)])
