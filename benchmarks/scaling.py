"""Time and memory at ten times the dates, the maturities and the replications, and one very large fit."""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import time
import tracemalloc

import numpy as np

from yieldlab.api import estimate
from yieldlab.measurement.simulation import simulate_panel
from yieldlab.models.registry import get_model
from yieldlab.studies.jobs import simulate
from yieldlab.studies.montecarlo.draws import Draws
from yieldlab.studies.project import Project

MODEL = get_model("cir3")
TRUTH = np.array([0.03, 1.4, 0.13, -0.3, 0.015, 0.3, 0.1, -0.1, 0.01, 0.05, 0.05, -0.08])


def panel_of(dates, maturities, step):
    terms, truth = np.linspace(1, 30, maturities) ** 2 / 30, dict(zip(MODEL.names, TRUTH, strict=True), noise=5e-4)
    return simulate_panel(MODEL, truth, terms, dates, step, np.random.default_rng(0))[1]


def climb(dates, maturities, noise):
    panel = panel_of(dates, maturities, 1 / 52)
    return lambda: estimate(panel, MODEL, start=dict(zip(MODEL.names, TRUTH, strict=True)), noise=noise)


def experiment(count):
    project = Project({"studies": ["duan_simonato"]})
    description = project.study("duan_simonato").experiments["cir_T150"]
    return lambda: list(description.cells(Draws(simulate(project, "duan_simonato", "cir_T150", range(count))), {}))


def seconds_each(work, repeats):
    began = time.process_time()
    for _ in range(repeats):
        work()
    return (time.process_time() - began) / repeats


def peak_megabytes(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def compare(title, small, large):
    small()  # loads the compiled code
    # Turn about and for as long each, so that a change in the machine's speed touches both alike.
    rounds = np.array([[seconds_each(small, 10), seconds_each(large, 1)] for _ in range(7)])
    seconds, slower, memory = np.median(rounds[:, 1]), np.median(rounds[:, 1] / rounds[:, 0]), peak_megabytes(large)
    larger = memory / peak_megabytes(small)
    print(f"{title}: {seconds:.2f} s ({slower:.1f} times), {memory:.0f} MB ({larger:.1f} times)", flush=True)


def main():
    cases = {
        "1,500 to 15,000 dates": (climb(1500, 6, "maturity"), climb(15000, 6, "maturity")),
        "6 to 60 maturities, common noise": (climb(1500, 6, "common"), climb(1500, 60, "common")),
        "6 to 60 maturities, each with its own noise": (climb(1500, 6, "maturity"), climb(1500, 60, "maturity")),
        "100 to 1,000 replications": (experiment(100), experiment(1000)),
    }
    for title, works in cases.items():
        compare(title, *works)

    panel, began = panel_of(15000, 30, 1 / 261), time.process_time()
    fit = estimate(panel, MODEL)
    fit.lm_test()
    seconds = time.process_time() - began
    shortfall = estimate(panel, MODEL, start=dict(zip(MODEL.names, TRUTH, strict=True))).loglik - fit.loglik
    print(f"cir3 on 15,000 days by 30 maturities, with search, errors and LM test: {seconds:.0f} s")
    print(f"Converged: {fit.converged}. A climb from the truth ends {shortfall:+.2f} log points from it.")


if __name__ == "__main__":
    main()
