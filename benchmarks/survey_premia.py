"""The 10-year term premium with and without surveys, beside Kim and Wright's, and nss-engine's if it is installed.

Run it with a folder that holds, at any depth, LW_monthly.xlsx (Liu and Wu) and the files that the study `premia` names.
"""

import sys
import time
import warnings
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd

import yieldlab as yl
from yieldlab.data.reader.published import read_premium
from yieldlab.measurement.series.surveys import place
from yieldlab.studies.analyses.published import agreement, ten_year_premium

STARTS = (1972, 1985, 1990, 2000, 2008)
MATURITIES = "3m,6m,1y,2y,3y,5y,7y,10y"


def find(name):
    return next(Path(sys.argv[1]).rglob(name))


def nss_engine(panel, workbooks):
    """Its survey-anchored ACM with its own defaults, on every monthly maturity to 10 years."""
    from nss_engine.data import parse_spf_bill_forecasts
    from nss_engine.termpremium import fit_acm

    bills, long_run = (pd.read_excel(path, engine="calamine") for path in workbooks)
    forecasts = parse_spf_bill_forecasts(bills.merge(long_run, on=["YEAR", "QUARTER"]))
    yields = pd.DataFrame(100 * panel.yields, pd.DatetimeIndex(panel.dates), panel.maturities)
    return fit_acm(yields, surveys=forecasts).decomposition(10.0)["term_premium"] / 100


def survey_errors(fit):
    """Each question's answers less the model's expectation, by date."""
    surveys, (model, params, states) = fit.measurement.supplements["surveys"].given, fit.factor_values()
    outlooks, entries, kinds = place(surveys, fit.panel)
    expected = np.take_along_axis(model.outlooks(params, states, outlooks), kinds, axis=1)
    return pd.DataFrame(np.append(surveys.values, np.nan)[entries] - expected, columns=surveys.names)


def main():
    warnings.simplefilter("ignore", yl.YieldlabWarning)
    workbooks = [find(f"spf_mean_{name}_level.xlsx") for name in ("tbill", "bill10")]
    surveys, curve = yl.read_surveys(workbooks), yl.read_yields(find("LW_monthly.xlsx"), end=2022)
    dates, values = read_premium(find("kim_wright_10y.csv"))
    published, rows, fits = pd.Series(values, pd.DatetimeIndex(dates)), {}, {}

    def ours(start, **options):
        fits[start] = yl.fit(curve.select(MATURITIES, start=start), "a0_3", noise="common", **options)
        return ten_year_premium(fits[start])

    methods = {"yields alone": ours, "with surveys": lambda start: ours(start, surveys=surveys)}
    if find_spec("nss_engine"):
        grid = [f"{months}m" for months in range(1, 121)]
        methods["nss-engine"] = lambda start: nss_engine(curve.select(grid, start=start), workbooks)
    for name, method in methods.items():
        for start in STARTS:
            began = time.process_time()
            premium = method(start)
            rows[name, start] = {"last_pct": 100 * premium.iloc[-1], **agreement(premium, published, True)}
            rows[name, start]["cpu_seconds"] = time.process_time() - began
    print(pd.DataFrame(rows).T.round(3).to_string())
    errors = survey_errors(fits[1990])
    print("\nFrom 1990, each question's errors from one survey to the next:")
    print(errors.apply(lambda one: one.dropna().autocorr()).round(2).to_string())
    print(f"Standard error of the last premium: {1e4 * fits[1990].term_premia('10y').table.premium_se.iloc[-1]:.0f} bp")


if __name__ == "__main__":
    main()
