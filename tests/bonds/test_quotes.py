import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from yieldlab.bonds.quotes import read_quotes
from yieldlab.support.errors import InputError, YieldlabWarning

HEAD = "date,maturity,coupon,price\n"
PLAIN = HEAD + "2024-09-09,2025-03-06,0,97.75\n2024-09-09,2054-08-15,4.25,104.5\n"
FEDINVEST = """A1,MARKET BASED BILL,0,3/6/2025,,0,97.75,97.8
A2,MARKET BASED BOND,0.0425,8/15/2054,,104.75,104.25,104
A3,TIPS,0.005,1/15/2028,,96.2,96.1,96.1
A4,MARKET BASED FRN,0.05,7/31/2025,,99.9,99.8,99.9
A5,MARKET BASED BOND,0.08,8/15/2030,8/15/2025,101,101,101
"""


@pytest.fixture
def read(tmp_path):
    def read(text, name="quotes.csv", encoding="utf-8", **options):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return read_quotes(tmp_path / name, **options)

    return read


def check(bonds):
    accrued = 2.125 * 25 / 184
    assert bonds.dates.astype(str).tolist() == ["2024-09-09"] * 2
    assert bonds.prices == pytest.approx([97.75, 104.5 + accrued])
    assert bonds.amounts.sum(axis=1) == pytest.approx([100, 100 + 60 * 2.125])
    assert 365.25 * bonds.terms == pytest.approx([178, 10932])


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (PLAIN, {}),
        (PLAIN, {"encoding": "utf-16"}),
        (
            "Kurse\n\nDate;Maturity;Coupon (%);Price\n9.9.2024;6.3.2025;0;97,75\n9.9.2024;15.8.2054;4,25;104,5\nEnde\n",
            {},
        ),
        (HEAD + "9/9/24,3/6/25,0,97-24\n9/9/24,8/15/54,4.25%,104'16\n9/9/24,8/15/44,4,NA\n", {}),
        (
            "maturity,rate,bid,ask\n2025-03-06,0,97.75,\n2054-08-15,.0425,104,105\n",
            {"date": "2024-09-09", "units": "decimal"},
        ),
        (
            "maturity,coupon,full_price\n2025-03-06,0,97.75\n2054-08-15,4.25,104.78872283\n",
            {"name": "q_2024-09-09.csv"},
        ),
        (PLAIN + "2024-09-09,2024-09-09,0,100\n", {}),
        (FEDINVEST, {"name": "Prices9Sep24.csv"}),
        (FEDINVEST.replace("MARKET BASED BILL", "Bill").replace(" ", "\xa0"), {"date": "2024-09-09"}),
        (FEDINVEST.replace("0.0425", "4.250%"), {"date": "2024-09-09"}),
    ],
)
def test_the_same_quotes_however_written(read, text, options):
    check(read(text, **options))


def test_a_frame_with_dates():
    frame = pd.DataFrame({"maturity": pd.to_datetime(["2025-03-06", "2054-08-15"]), "coupon": [0, 4.25]})
    check(read_quotes(frame.assign(price=[97.75, 104.5]), date="2024-09-09"))


def test_two_digit_years_keep_a_leap_day(read):
    bonds = read(HEAD + "1/14/00,2/29/00,0,99\n1/14/00,5/15/30,6,99\n")
    assert (bonds.dates + np.rint(365.25 * bonds.terms).astype(int)).astype(str).tolist() == [
        "2000-02-29",
        "2030-05-15",
    ]


def test_eighths_of_a_thirty_second(read):
    bonds = read(HEAD + "2024-09-09,2025-03-06,0,97-24+\n2024-09-09,2025-03-06,0,97-242\n")
    assert bonds.prices.tolist() == [97 + 24.5 / 32, 97 + 24.25 / 32]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN.replace("104.5", "abc"), "line 3, column 4: 'abc' is not a number"),
        (PLAIN.replace("104.5", "104'45"), "is not a number"),
        (PLAIN.replace("104.5", "1045"), "per 100 of face"),
        (PLAIN.replace("104.5", "1.045").replace("97.75", ".9775"), "per 100 of face"),
        (PLAIN.replace("4.25", "0.0425"), "units="),
        (PLAIN.replace("4.25", "425"), "Check its units"),
        (PLAIN.replace("4.25", ""), "Write 0 for a bill"),
        (PLAIN.replace("2054-08-15", "2014-08-15"), "line 3, column 2.*before the date"),
        (PLAIN.replace("2054-08-15", "2054-08"), "not a day"),
        (PLAIN.replace("coupon", "colour"), "Head its columns"),
        (PLAIN.replace("price", "price,mid"), "could each be the price"),
        (HEAD + "9/3/2024,3/6/2025,0,97\n", "date_order="),
        (HEAD + "2024-09-09,2025-03-06,0,0\n", "no price"),
        (FEDINVEST, "does not say when"),
    ],
)
def test_refusals_name_the_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_arrays_of_prices_and_payments(tmp_path):
    prices = tmp_path / "price_2020-05-15.npy"
    np.save(prices, [100.0])
    with pytest.raises(InputError, match="cashflow_2020-05-15"):
        read_quotes(prices)
    payments = np.zeros((1, 400))
    payments[0, [183, 364]] = 3, 103
    sparse.save_npz(tmp_path / "cashflow_2020-05-15.npz", sparse.csr_matrix(payments))
    bonds = read_quotes(prices)
    assert bonds.yields(bonds.prices) == pytest.approx([0.06])
    np.save(prices, [100.0, 99.0])
    with pytest.raises(InputError, match="2 prices"):
        read_quotes(prices)


@pytest.mark.parametrize(("day", "count"), [("1961-06-30", 50), ("2013-12-31", 280)])
def test_real_arrays_lie_on_the_federal_reserves_curve(outside, day, count):
    bonds = read_quotes(outside / "data" / "us_bonds" / f"price_{day}.npy")
    curve = pd.read_csv(outside / "data" / "us_daily" / "feds200628.csv", index_col=0).loc[day].dropna() / 100
    zeros = np.interp(bonds.years, np.arange(1, len(curve) + 1), curve)
    gaps = bonds.yields((bonds.amounts * np.exp(-zeros * bonds.years)).sum(axis=1)) - bonds.yields(bonds.prices)
    assert len(gaps) == count
    assert abs(np.median(gaps[bonds.terms > 1])) < 5e-4  # single bonds of 1961 scatter widely about any curve


def test_real_fedinvest_yields_lie_on_a_smooth_curve(outside):
    bonds = read_quotes(outside / "data" / "us_bonds" / "TreasuryPrices9Sep24.csv")
    assert len(bonds.dates) == 50 + 243 + 101
    bonds = bonds.take(bonds.terms > 1)
    yields, x = bonds.yields(bonds.prices), np.log(bonds.terms)
    assert np.std(yields - np.polyval(np.polyfit(x, yields, 6), x)) < 5e-4


@pytest.fixture
def faults(root):
    return root / "tests" / "data" / "reader" / "faults"


@pytest.mark.parametrize(("heading", "value"), [("coupon_frequency", "1"), ("Cpn Freq", "Annual")])
def test_the_frequency_under_other_headings(read, faults, heading, value):
    text = (faults / "bond_freq_heading.csv").read_text().replace("coupon_frequency", heading)
    bonds = read(text.replace("100.25,1", f"100.25,{value}"))
    assert (bonds.accrued[0], bonds.prices[0]) == pytest.approx((1.244262, 101.494262), abs=1e-6)


def test_bills_quoted_as_discount_rates(read, faults):
    with pytest.warns(YieldlabWarning, match="discount rates"):
        assert read_quotes(faults / "bond_bill_discount.csv").prices[2] == pytest.approx(97.7478, abs=5e-5)
    with pytest.raises(InputError, match=r"line 2, column 4: .* discount rate"):
        read(PLAIN.replace("97.75", "4.555"))
    text = PLAIN.replace("price", "price,discount").replace("97.75", ",4.555")
    assert read(text).prices[0] == pytest.approx(97.7478, abs=5e-5)


def test_callable_bonds_are_left_out(read, faults):
    assert read_quotes(faults / "bond_callable.csv").terms == pytest.approx([4.955], abs=1e-3)
    with pytest.raises(InputError, match="Write yes or no"):
        read((faults / "bond_callable.csv").read_text().replace("yes", "perhaps"))


def test_ignored_columns_are_named(read):
    with pytest.warns(YieldlabWarning, match="ignored: 'day_count'"):
        check(read(PLAIN.replace("price", "price,day_count").replace("104.5", "104.5,30/360")))
