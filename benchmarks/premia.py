"""The evidence behind `auto`: candidates on four markets, gaps to Kim and Wright, forecasts, and the bands' coverage.

Run it with a folder that holds, at any depth, LW_monthly.xlsx, data_set_full.csv.xz, jgbcme_all.csv,
kim_wright_10y.csv, the two workbooks of the Survey of Professional Forecasters, and Bauer and Rudebusch's data. Name
parts after the folder to run only those.
"""

import sys
import warnings
from dataclasses import replace
from functools import cache
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

import yieldlab as yl
from yieldlab.data.reader.published import read_premium
from yieldlab.data.terms import parse_terms
from yieldlab.estimators.curve.recommended import chosen_sample, miss
from yieldlab.studies.analyses.published import agreement, ten_year_premium
from yieldlab.uses.premia import decompose

AR1 = {"noise": "common", "noise_process": "ar1"}
CANDIDATES = {
    "auto": ("auto", {}),
    "stationary start": ("a0_3", AR1 | {"sharpe": 0.5}),
    "white noise": ("a0_3", {"noise": "common", "sharpe": 0.5, "initial": "conditional"}),
    "no prior": ("a0_3", AR1),
    "shadow3, white noise": ("shadow3", {"noise": "common", "sharpe": 0.5}),
}
EPISODES = {"Japan": ("2021-12", "2024-07"), "Euro area": ("2012-12", "2020-12")}
STARTS = (1972, 1985, 1990, 2000, 2008)
SAMPLES = 100


def find(name):
    return next(Path(sys.argv[1]).rglob(name))


@cache
def markets():
    europe = find("data_set_full.csv.xz")
    panels = {
        "US": yl.read_yields(find("LW_monthly.xlsx"), start=1972),
        "Euro area": yl.read_yields(europe, curve="EUR"),
        "UK": yl.read_yields(europe, curve="GBP"),
        "Japan": yl.read_yields(find("jgbcme_all.csv"), start=1990),
    }
    return {name: chosen_sample(panel) for name, panel in panels.items()}


@cache
def surveys():
    return yl.read_surveys([find(f"spf_mean_{name}_level.xlsx") for name in ("tbill", "bill10")])


def market(name):
    return markets()[name].select(start=1990 if name == "US" else None)


def largest_revision(fit, model, options):
    """Of the previous month's premium when a month is added, over the last twelve. Only `auto` searches each time."""
    premia = []
    for end in fit.panel.dates[-13:]:
        start = None if model == "auto" else fit.params
        premia.append(ten_year_premium(yl.fit(fit.panel.select(end=end), model, start=start, **options)))
    return max(abs(later.iloc[-2] - earlier.iloc[-1]) for earlier, later in pairwise(premia))


def candidates():
    """In basis points."""
    for label, (model, options) in CANDIDATES.items():
        for name in markets():
            fit = yl.fit(market(name), model, **options)
            premia = fit.term_premia("10y").table
            row = {"miss": miss(fit), "widest band": (premia.premium_upper - premia.premium_lower).max()}
            if model != "shadow3":  # which would take half an hour
                row["largest revision"] = largest_revision(fit, model, options)
            if name in EPISODES:
                row |= fit.changes(*EPISODES[name], "10y").table.loc["10y", ["fitted", "expected_rate"]].to_dict()
            print(label, name, {key: round(1e4 * value) for key, value in row.items()}, flush=True)
    last = yl.fit(market("Japan").select(start=2004), "auto").term_premia("10y").table.iloc[-1]
    print(f"Japan from 2004: the last band is {1e4 * (last.premium_upper - last.premium_lower):.0f} wide")


def published():
    dates, values = read_premium(find("kim_wright_10y.csv"))
    theirs = pd.Series(values, pd.DatetimeIndex(dates))
    rows = {}
    for start in STARTS:
        for label, options in (("yields alone", {}), ("with surveys", {"surveys": surveys()})):
            premium = ten_year_premium(yl.fit(markets()["US"].select(start=start), "auto", **options))
            rows[label, start] = agreement(premium, theirs, True) | {"last": 100 * premium.iloc[-1]}
    print(pd.DataFrame(rows).T.sort_index().round(2))


def forecasts():
    """The root mean squared error over a random walk's, out of sample in the second half of each market's data."""
    for name in markets():
        fit = yl.fit(market(name), "auto")
        table = fit.backtest(["6m", "1y", "2y"], maturities=["1y", "10y"]).table
        print(name, table.ratio.round(2).to_dict(), "least p-value", table.pvalue.min().round(3), flush=True)


def drawn(truth, rng):
    """The true factors, and a panel and series like the fit's own, from the fitted model."""
    model, params, filtered = truth.factor_values()
    panel = truth.panel
    states = np.vstack([filtered[:1], model.simulate(params, len(panel.dates) - 1, panel.step, rng, filtered[0])])
    noise = truth.measurement.draw(truth.params, panel.gaps, panel.step, rng)
    yields = model.yields(params, states, panel.maturities) + noise[:, : len(panel.labels)]
    series = truth.measurement.drawn(model, params, states, panel, noise).supplements
    return states, replace(panel, yields=yields, as_quoted=None), {option: one.given for option, one in series.items()}


def covers(table, true, prefix):
    return (table[f"{prefix}lower"].to_numpy() <= true) & (true <= table[f"{prefix}upper"].to_numpy())


def coverage_of(label, truth, **changes):
    """How often 90% bands hold the truth, in samples of the fitted model that are each estimated from the truth."""
    model, params, _ = truth.factor_values()
    rng = np.random.default_rng(0)
    rows = []
    for _ in range(SAMPLES):
        states, panel, series = drawn(truth, rng)
        options = truth.options | series | changes
        start = truth.params.drop("survey_rho", errors="ignore")
        fit = yl.fit(panel, truth.model, start=start, **options)
        true = decompose(model, params, states, parse_terms("10y"))[1, :, 0]
        premia = fit.term_premia("10y").table
        row = {
            "converged": fit.converged,
            "premium": covers(premia, true, "premium_").mean(),
            "width": (premia.premium_upper - premia.premium_lower).mean(),
            "change over a year": covers(fit.changes(maturities="10y").table, true[-1] - true[-13], "premium_").item(),
        }
        if model.direct:
            row |= what_if(truth, fit, states, rng)
        rows.append(row)
    print(label, pd.DataFrame(rows).astype(float).mean().round(3).to_dict(), flush=True)


def what_if(truth, fit, states, rng):
    """Whether the bands hold the true responses, and a future 10-year yield given its own short rate and inflation."""
    model, params, _ = truth.factor_values()
    future = model.simulate(params, 12, 1 / 12, rng, states[-1])
    short, long = model.yields(params, future, np.array([0.25, 10.0])).T
    dates = pd.date_range(fit.panel.dates[-1], periods=13, freq="ME")[1:]
    inflation = model.direct[-1]
    path = pd.DataFrame({"3m": short, inflation.name: inflation.centre + inflation.scale * future[:, -1]}, dates)
    observed = long + truth.params["noise"] * rng.standard_normal(12)
    responses, true = (one.impulse_responses("2y", "10y").table for one in (fit, truth))
    held = pd.Series(covers(responses, true.response.to_numpy(), ""), responses.index)
    return {
        "conditional forecast": covers(fit.forecast("1y", "10y", given=path).table, observed, "")[-1],
        **{f"responses after {steps}": held.xs(steps, level="steps").mean() for steps in (0, 12, 24)},
    }


def coverage():
    coverage_of("US", yl.fit(market("US"), "auto"))
    coverage_of("Japan", yl.fit(market("Japan"), "auto"))
    anchored = yl.fit(market("US"), "auto", surveys=surveys())
    coverage_of("US with surveys", anchored)
    coverage_of("US with surveys, taken as white", anchored, survey_process="white")


def macro():
    panel = yl.read_yields(find("br2017_yields.csv"))
    options = {"noise": "common", "initial": "conditional", "macro": find("br2017_macro.csv")}
    fit = yl.fit(panel, "a0_3", **options)
    theirs = pd.read_csv(find("br2017_premium_derived.csv")).premium_10y_their_estimates.to_numpy() / 100
    print(f"Gap to Bauer and Rudebusch: {1e4 * np.sqrt(np.mean((ten_year_premium(fit) - theirs) ** 2)):.1f} bp")
    print(fit.tests["macro"])
    coverage_of("With macro factors", fit)


if __name__ == "__main__":
    warnings.simplefilter("ignore", yl.YieldlabWarning)
    parts = {part.__name__: part for part in (candidates, published, forecasts, coverage, macro)}
    for name in sys.argv[2:] or parts:
        print(f"\n{name}", flush=True)
        parts[name]()
