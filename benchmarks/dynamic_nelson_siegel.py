"""`dns_correlated` against statsmodels: same data, same start, same maximum, robust standard errors.

    python benchmarks/dynamic_nelson_siegel.py [FBFITTED.txt]

With Diebold and Li's file, the sample is that of Diebold, Rudebusch and Aruoba (2006): 348 months of 17 yields, and 36
parameters. Without it, the sample is the bundled McCulloch-Kwon yields from 1964.

Both sides start from the two-step estimates, whose time counts on our side only. statsmodels gets its compiled filter,
the stationary law by one linear solve, complex-step derivatives, yields in per cent, and unconstrained parameters.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import sys
import time
import warnings

import numpy as np
from statsmodels.tsa.statespace.mlemodel import MLEModel

import yieldlab as yl

LOWER = np.tril_indices(3)


class NelsonSiegel(MLEModel):
    """The parameters are the log of the decay, the means, the VAR's matrix, its Cholesky factor and the log noise."""

    def __init__(self, panel):
        super().__init__(100 * panel.yields, k_states=3)
        self.maturities = panel.maturities
        self["selection"] = np.eye(3)

    def update(self, params, **kwargs):
        params = super().update(params, **kwargs)
        log_decay, mean, phi, entries, log_noise = np.split(params, [1, 4, 13, 19])
        phi = phi.reshape(3, 3)
        root = np.zeros((3, 3), params.dtype)
        root[LOWER] = entries
        variance = root @ root.T
        scaled = np.exp(log_decay) * self.maturities
        slope = (1 - np.exp(-scaled)) / scaled
        self["design"] = np.column_stack([np.ones_like(slope), slope, slope - np.exp(-scaled)])
        self["obs_cov"] = np.diag(np.exp(2 * log_noise))
        self["transition"] = phi
        self["state_intercept"] = mean - phi @ mean
        self["state_cov"] = variance
        stationary = np.linalg.solve(np.eye(9) - np.kron(phi, phi), variance.ravel()).reshape(3, 3)
        self.ssm.initialize_known(mean, stationary)


def their_start(two_step):
    """The two-step estimates in the parameters of `NelsonSiegel`."""
    params = two_step.params
    move = two_step.model.transition(two_step.model.vector(params), two_step.panel.step)
    root = np.linalg.cholesky(move.variance)[LOWER]
    noise = params.filter(like="noise")
    parts = [[np.log(params["decay"])], 100 * move.mean, move.transition.ravel(), 100 * root, np.log(100 * noise)]
    return np.concatenate(parts)


def timed(work, repeats=1):
    """The result, and the median CPU time."""
    seconds = []
    for _ in range(repeats):
        began = time.process_time()
        result = work()
        seconds.append(time.process_time() - began)
    return result, np.median(seconds)


def sample():
    if len(sys.argv) == 1:
        return yl.example_yields("mcculloch_kwon").select(start=1964)
    panel = yl.read_yields(sys.argv[1], start=1972)
    return panel.select(panel.labels[1:])


def main():
    warnings.simplefilter("ignore")
    panel = sample()

    def from_two_steps():
        fit = yl.fit(panel, "dns_correlated", start=yl.fit(panel, "dns_correlated", "two_step").params)
        return fit.loglik, fit.std_errors

    def theirs():
        result = NelsonSiegel(panel).fit(start, maxiter=2000, maxfun=10**6, cov_type="robust", disp=False)
        return result.llf + panel.yields.size * np.log(100), result.bse

    from_two_steps()  # loads the compiled code
    start = their_start(yl.fit(panel, "dns_correlated", "two_step"))
    (maximum, _), our_seconds = timed(from_two_steps, 9)
    searched, search_seconds = timed(lambda: yl.fit(panel, "dns_correlated"))
    (loglik, _), their_seconds = timed(theirs)
    assert loglik < maximum + 1e-3, "statsmodels found a higher maximum"

    print(f"{len(panel.dates)} months, {len(panel.labels)} yields")
    print(f"statsmodels:              {loglik:.3f} in {their_seconds:.1f} s")
    for name, found, seconds in (
        ("from two steps", maximum, our_seconds),
        ("global search", searched.loglik, search_seconds),
    ):
        print(f"yieldlab, {name + ':':15} {found:.3f} in {seconds:.3f} s, {their_seconds / seconds:.0f} times as fast")
    if loglik < maximum - 0.01:
        print("statsmodels stopped short of the maximum, so these ratios are lower bounds.")


if __name__ == "__main__":
    main()
