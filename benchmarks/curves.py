"""Zero curves from bond prices: speed, accuracy and stability. Every time is CPU time, on one thread.

python benchmarks/curves.py quantlib DIR     Svensson against QuantLib's fitted curve, on the same bonds and weights
python benchmarks/curves.py accuracy DIR     errors out of sample, and Svensson's changes from day to day
python benchmarks/curves.py scaling METHOD,... DATES...    time and memory for so many dates of 200 simulated bonds

DIR holds the files of US quotes that docs/how-to/curves.md names.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import yieldlab as yl
from yieldlab.bonds.cashflows import coupon_bonds
from yieldlab.bonds.curves.one_date import Rules, fit_date
from yieldlab.bonds.curves.registry import METHODS
from yieldlab.bonds.curves.screening import wrong_prices
from yieldlab.bonds.curves.section import SHORT_TERM, Section
from yieldlab.bonds.quotes import read_quotes

BONDS = 200
MEASURE = """
import sys, time, yieldlab as yl
from yieldlab.curves import fit_curves
def peak():
    return int(next(line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM"))) / 1024
memory = peak()
start = time.process_time()
panel = fit_curves(sys.argv[1], sys.argv[2]).panel(["1y", "5y", "10y"])
print(len(panel.dates), time.process_time() - start, peak() - memory, memory)
"""


def daily_quotes(folder):
    return pd.read_csv(folder / "us_bonds_2007H1_daily.csv.xz", dtype={"id": str})


def samples(folder):
    """Return the sources of each row of the tables, with one date in each source."""
    daily = daily_quotes(folder)
    month_ends = daily.groupby(daily["date"].str[:7])["date"].max()
    return {
        "1961-06-30": [folder / "price_1961-06-30.npy"],
        "2007, month ends": [daily[daily["date"] == day] for day in month_ends],
        "2013-12-31": [folder / "price_2013-12-31.npy"],
        "2024-09-09": [folder / "TreasuryPrices9Sep24.csv"],
    }


def quantlib_svensson(section):
    """Fit QuantLib's curve from its default start. Return its CPU time and its discount factors at the payments."""
    import QuantLib as ql

    today = ql.Date(3, 1, 2000)  # Only the days from it count.
    ql.Settings.instance().evaluationDate = today
    days = [today + round(365 * years) for years in section.times]
    helpers = []
    for price, row in zip(section.prices, section.payments.toarray(), strict=True):
        flows = [ql.SimpleCashFlow(row[at], days[at]) for at in np.flatnonzero(row)]
        bond = ql.Bond(0, ql.NullCalendar(), 100.0, flows[-1].date(), today, flows)
        helpers.append(ql.BondHelper(ql.QuoteHandle(ql.SimpleQuote(price)), bond))
    weights = 1 / section.durations
    method = ql.SvenssonFitting(ql.Array((weights / np.linalg.norm(weights)).tolist()))
    start = time.process_time()
    curve = ql.FittedBondDiscountCurve(today, helpers, ql.Actual365Fixed(), method)
    cost = curve.fitResults().minimumCostValue()
    seconds = time.process_time() - start
    discounts = np.array([curve.discount(day) for day in days])
    assert np.isclose(cost * np.sum(weights**2), objective(section, discounts), rtol=1e-6), "The objectives differ."
    return seconds, discounts


def objective(section, discounts):
    return np.sum(((section.payments @ discounts - section.prices) / section.durations) ** 2)


def against_quantlib(folder):
    rules = Rules(METHODS["svensson"], SHORT_TERM, bills=True)
    # Neither side is charged for its first call.
    first = Section.of(read_quotes(folder / "price_1961-06-30.npy"))
    fit_date(first, rules)
    quantlib_svensson(first)
    print(f"{'':18}{'bonds':>6}{'ours, ms':>10}{'QuantLib':>10}{'ratio':>7}{'our objective':>15}{'QuantLib':>10}")
    for name, sources in samples(folder).items():
        for source in sources:
            whole = Section.of(read_quotes(source))
            wanted = whole.terms > SHORT_TERM
            wanted[list(wrong_prices(whole))] = False
            section = whole.take(wanted)
            # Our time includes the yields, the durations and the search for wrong prices.
            start = time.process_time()
            for _ in range(5):
                fit = fit_date(Section(section.prices, section.payments, section.times, section.is_bill), rules)
            seconds = (time.process_time() - start) / 5
            their_seconds, their_discounts = quantlib_svensson(section)
            ours = objective(section, fit.curve.discount(section.times))
            theirs = objective(section, their_discounts)
            times = f"{1e3 * seconds:10.1f}{1e3 * their_seconds:10.0f}{their_seconds / seconds:7.0f}"
            print(f"{name:18}{len(section):6}{times}{ours:15.5f}{theirs:10.5f}", flush=True)


def accuracy(folder):
    print("Root mean squared error in yield out of sample, in basis points")
    print(f"{'':18}" + "".join(f"{method:>15}" for method in METHODS))
    for name, sources in samples(folder).items():
        errors = [yl.fit_curves(sources, method).errors(out_of_sample=True)["held_out_error"] for method in METHODS]
        print(f"{name:18}" + "".join(f"{1e4 * np.sqrt((one**2).mean()):15.1f}" for one in errors))
    daily = daily_quotes(folder)
    ridge, svensson = (
        1e4 * yl.fit_curves(daily, method).panel("3m,1y,5y,10y,20y,30y").to_frame().diff()
        for method in ("kernel_ridge", "svensson")
    )
    changes = {"kernel ridge": ridge.std(), "Svensson": svensson.std(), "largest gap": (svensson - ridge).abs().max()}
    print("\nDaily changes in 2007, in basis points: their standard deviations, and the largest gap between the two")
    print(pd.DataFrame(changes).T.round(1))


def write_quotes(path, count):
    """Write `count` weekdays of 200 bonds up to 30 years, on a Nelson-Siegel curve that wanders, with noise."""
    rng = np.random.default_rng(0)
    factors = np.zeros(3)
    months = np.concatenate([np.arange(2, 122), np.arange(123, 363, 3)]).astype("m8[M]")
    with path.open("w") as file:
        file.write("date,name,maturity,coupon,price\n")
        for date in np.busday_offset("1980-01-02", np.arange(count)):
            factors = 0.999 * factors + 0.0004 * rng.standard_normal(3)
            level, slope, hump = factors + np.array([0.055, -0.02, 0.0])
            maturities = (date.astype("M8[M]") + months).astype("M8[D]") + np.timedelta64(14, "D")
            coupons = 3 + maturities.astype("M8[M]").astype(int) % 7 / 2
            dates = np.full(BONDS, date)
            bonds = coupon_bonds(dates, dates, maturities, coupons / 100, np.full(BONDS, 2), np.zeros(BONDS), True)
            years = np.maximum(bonds.days, 1) / 365
            decayed = np.exp(-years / 2)
            yields = level + (slope + hump) * (1 - decayed) / (years / 2) - hump * decayed
            yields += 0.0002 * rng.standard_normal((BONDS, 1))
            prices = (bonds.amounts * np.exp(-yields * years)).sum(axis=1) - bonds.accrued
            day = str(date)
            rows = zip(maturities.astype(str).tolist(), coupons.tolist(), prices.tolist(), strict=True)
            file.writelines(f"{day},simulated {end},{end},{coupon},{price:.6f}\n" for end, coupon, price in rows)


def scaling(methods, counts):
    """Time the whole way from a CSV file to a panel, each in a new process."""
    for count in counts:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "quotes.csv")
            write_quotes(path, count)
            for method in methods:
                output = subprocess.check_output([sys.executable, "-c", MEASURE, path, method], text=True)
                dates, seconds, memory, imports = map(float, output.split())
                used = f"{memory:.0f} MB above the {imports:.0f} of the imports"
                print(f"{method}, {dates:,.0f} dates: {seconds:.1f} s, {used}", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", yl.YieldlabWarning)
    match sys.argv[1:]:
        case ["quantlib", folder]:
            against_quantlib(Path(folder))
        case ["accuracy", folder]:
            accuracy(Path(folder))
        case ["scaling", methods, *counts]:
            scaling(methods.split(","), map(int, counts))
        case _:
            sys.exit(__doc__)
