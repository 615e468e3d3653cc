"""One core against two, the first fit against the second, and AR(1) noise against white. Run it on an idle machine."""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import subprocess
import sys
import tempfile
import time
from functools import partial

import numpy as np

import yieldlab as yl
from yieldlab.api import estimate
from yieldlab.studies.project import HOME

PANEL = yl.example_yields("mcculloch_kwon").select("3m,1y,5y,10y", start="1964-07")
GAUSSIAN = partial(estimate, yl.example_yields().select(start=1990), "a0_3", noise="common", noise_process="ar1")


def seconds(work):
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def cores():
    two, gaussian = estimate(PANEL, "cir2"), GAUSSIAN()
    for title, work in {
        "Search, cir3": partial(estimate, PANEL, "cir3"),
        "Search, a0_3": GAUSSIAN,
        "Bootstrap, cir2": partial(two.lm_test, 199),
        "Backtest, a0_3": gaussian.backtest,
        "Backtest with a search in each window, a0_3": partial(gaussian.backtest, search=True, refit="2y"),
        "Real-time premia, a0_3": partial(gaussian.term_premia, real_time=True),
    }.items():
        work(jobs=2)  # loads the compiled code
        one, both = np.median([[seconds(partial(work, jobs=jobs)) for jobs in (1, 2)] for _ in range(3)], axis=0)
        print(f"{title}: {one:.1f} s on one core, {one / both:.2f} times as fast on two", flush=True)


def first_fit():
    command = [sys.executable, "-m", "yieldlab", "fit", HOME / "data/raw/mcculloch_kwon.csv", "--model", "vasicek"]
    with tempfile.TemporaryDirectory() as cache:
        run = partial(
            subprocess.run, command, env=os.environ | {"NUMBA_CACHE_DIR": cache}, capture_output=True, check=True
        )
        first, second = seconds(run), seconds(run)
    print(f"First fit {first:.1f} s, second {second:.1f} s: {first / second:.1f} times", flush=True)


def persistence():
    """Climbs from the truth, with standard errors, each on noise of its own kind."""
    for model in ("vasicek", "cir", "cir2", "a0_3"):
        fit = estimate(PANEL, model)
        white = dict(fit.params) | dict.fromkeys(fit.measurement.names, 0.002)
        ratios = [climb(model, white | {"rho": 0.9}, seed) / climb(model, white, seed) for seed in range(21)]
        print(f"{model}: an AR(1) climb costs {np.median(ratios):.1f} white ones", flush=True)


def climb(model, truth, seed):
    panel = yl.simulate(model, truth, maturities=PANEL.labels, dates=320, seed=seed)
    work = partial(estimate, panel, model, start=truth, noise_process="ar1" if "rho" in truth else "white")
    return min(seconds(work) for _ in range(3))


if __name__ == "__main__":
    for part in sys.argv[1:] or ["cores", "first_fit", "persistence"]:
        {"cores": cores, "first_fit": first_fit, "persistence": persistence}[part]()
