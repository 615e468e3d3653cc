"""The figures in docs/reference/affine.md and docs/how-to/forecasting.md.

python benchmarks/affine.py fits FOLDER [SEEDS]    errors, times and agreement between searches; see FILES for FOLDER
python benchmarks/affine.py size MODEL [COUNT]     the LM test's size and the coverage of intervals, by simulation
"""

import sys
import time
from collections import defaultdict
from pathlib import Path
from unittest.mock import patch

import numpy as np

import yieldlab as yl
from yieldlab.api import estimate
from yieldlab.estimators.curve import search
from yieldlab.measurement.simulation import simulate_panel

MATURITIES = "3m,6m,1y,2y,3y,5y,7y,10y"
FILES = {
    "data_set_full.csv.xz": {"curve": "EUR", "frequency": "monthly"},
    "LW_monthly.xlsx": {"start": 1972, "end": 2022},
}
BUNDLED = Path(__file__).parents[1] / "data" / "raw" / "mcculloch_kwon.csv"


def reseeded(seed):
    """The search is deterministic; this gives it other starts."""
    return patch.object(search, "_SEED", seed)


def fits(folder, seeds="3"):
    for name, options in FILES.items():
        panel = yl.read_yields(next(Path(folder).rglob(name)), maturities=MATURITIES, **options)
        print(name, panel.describe().splitlines()[0])
        for model in ("a0_2", "a0_3", "a1_3"):
            found, seconds = [], []
            for seed in range(int(seeds)):
                start = time.process_time()
                with reseeded(seed):
                    found.append(estimate(panel, model))
                seconds.append(time.process_time() - start)
            errors = 1e4 * np.sqrt((found[0].residuals ** 2).mean())
            print(
                f"  {model}: RMSE {np.sqrt((errors**2).mean()):.1f} bp, worst {errors.max():.1f} ({errors.idxmax()}); "
                f"median {np.median(seconds):.1f} CPU s; maxima {[round(fit.loglik, 2) for fit in found]}; "
                f"standard errors undefined {found[0].std_errors.isna().sum() - len(found[0].estimates.at_bound)}",
                flush=True,
            )


def size(name, count="300"):
    """The truth is the fit to the bundled yields, with 10 basis points of noise. Each fit climbs from the truth."""
    fit = estimate(yl.read_yields(BUNDLED, maturities="3m,6m,1y,3y,5y,10y", start=1952), name, noise="common")
    model, params, _ = fit.factor_values()
    terms, dates, hits = fit.panel.maturities, fit.nobs, defaultdict(list)
    truth = dict(zip(model.names, params, strict=True))
    for number in range(int(count)):
        rng = np.random.default_rng(number)
        yields = simulate_panel(model, truth | {"noise": 1e-3}, terms, dates + 12, 1 / 12, rng)[1].yields
        again = estimate(yl.YieldPanel.regular(yields[:dates], terms, 1 / 12), model, start=truth)
        test, ahead = again.lm_test(), again.forecast(12, "1y").table.iloc[-1]
        hits["converged"].append(again.converged)
        hits["LM undefined"].append(test.pvalue is None)
        hits["LM rejects at 5%"].append(test.pvalue is not None and test.pvalue < 0.05)
        hits["LM over its df"].append(np.nan if test.pvalue is None else test.statistic / test.df)
        hits["90% forecast interval covers"].append(ahead.lower < yields[-1, 2] < ahead.upper)
    print(f"{name}: {count} samples of {dates} months; LM on {test.df} df")
    for what, values in hits.items():
        print(f"  {what}: {np.nanmean(values):.3f} (s.e. {np.nanstd(values) / len(values) ** 0.5:.3f})")


if __name__ == "__main__":
    {"fits": fits, "size": size}[sys.argv[1]](*sys.argv[2:])
