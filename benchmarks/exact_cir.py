"""Exact CIR maximum likelihood on 240 months, against pymle-diffusion.

    pip install --no-deps pymle-diffusion==0.0.9
    python benchmarks/exact_cir.py

Both start at the true parameters, on the same samples, in one process. Our time includes the standard errors.
"""

import contextlib
import io
import sys
import time
import warnings

import numpy as np

from yieldlab.api import estimate
from yieldlab.data.panel import YieldPanel
from yieldlab.models.independent.diffusions import exact_path

try:
    from pymle.core.TransitionDensity import ExactDensity
    from pymle.fit.AnalyticalMLE import AnalyticalMLE
    from pymle.models.CIR import CIR
except ImportError:
    sys.exit("This benchmark needs pymle: pip install --no-deps pymle-diffusion==0.0.9")

TRUTH = {"kappa": 0.3, "theta": 0.1, "sigma": 0.06}
BOUNDS = [(1e-3, 10.0), (1e-3, 1.0), (1e-3, 1.0)]
SAMPLES, MONTHS, STEP = 40, 240, 1 / 12


def ours(rates):
    return estimate(YieldPanel.regular(rates[:, None], np.zeros(1), STEP), "cir", "dtml", TRUTH).loglik


def theirs(rates):
    with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
        fit = AnalyticalMLE(rates, BOUNDS, STEP, ExactDensity(CIR())).estimate_params(np.array([*TRUTH.values()]))
    return fit.log_like


def timed(method, rates, repeats):
    """The mean CPU time, and the maximum. One run can be shorter than a tick of the clock."""
    began = time.process_time()
    for _ in range(repeats):
        maximum = method(rates)
    return (time.process_time() - began) / repeats, maximum


def main():
    kappa, theta, sigma = TRUTH.values()
    rng = np.random.default_rng(0)
    samples = [exact_path(kappa * theta, kappa, sigma, True, theta, MONTHS, STEP, rng) for _ in range(SAMPLES)]
    # Turn about, so that a change in the machine's speed touches both alike.
    runs = np.array([[*timed(ours, rates, 100), *timed(theirs, rates, 3)] for rates in samples])
    our_time, their_time, our_maxima, their_maxima = runs[:, 0].mean(), runs[:, 2].mean(), runs[:, 1], runs[:, 3]
    gaps = our_maxima - their_maxima
    print(f"{SAMPLES} samples of {MONTHS} months, CPU time for one fit")
    print(f"yieldlab {1000 * our_time:.2f} ms, pymle {1000 * their_time:.1f} ms: {their_time / our_time:.0f} times")
    same, higher, lower = (np.abs(gaps) < 1e-4).sum(), (gaps >= 1e-4).sum(), (gaps <= -1e-4).sum()
    print(f"The same maximum, to 0.0001, in {same}; ours is higher in {higher} and lower in {lower}")


if __name__ == "__main__":
    main()
