"""`dns_correlated` against statsmodels: same data, same start, same maximum, robust standard errors.

    python benchmarks/dynamic_nelson_siegel.py [FBFITTED.txt]

With Diebold and Li's file, the sample is that of Diebold, Rudebusch and Aruoba (2006): 348 months of 17 yields, and 36
parameters. Without it, a sample of that size is simulated.

Ours is the default fit, which starts from the two-step estimates. statsmodels is given that start for nothing, with its
compiled filter, the stationary law by one linear solve, complex-step derivatives, yields in per cent, and unconstrained
parameters.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import sys
import time
import warnings

import numpy as np
from statsmodels.tsa.statespace.mlemodel import MLEModel

import yieldlab as yl
from yieldlab.models.registry import get_model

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
    """The result, and the mean CPU time. One run can be shorter than a tick of the clock."""
    began = time.process_time()
    for _ in range(repeats):
        result = work()
    return result, (time.process_time() - began) / repeats


def sample():
    if len(sys.argv) == 1:
        values = [0.9, 0.08, -0.015, -0.004, 0.15, 0.6, 2.0, 0.011, 0.022, 0.033, 0.001]
        truth = dict(zip([*get_model("dns").names, "noise"], values, strict=True))
        months = np.array([3, 6, 9, 12, 15, 18, 21, 24, 30, *range(36, 121, 12)])
        return yl.simulate("dns", truth, maturities=months / 12, dates=348)
    panel = yl.read_yields(sys.argv[1], start=1972)
    return panel.select(panel.labels[1:])


def main():
    warnings.simplefilter("ignore")
    panel = sample()
    start = their_start(yl.fit(panel, "dns_correlated", "two_step"))

    def ours():
        fit = yl.fit(panel, "dns_correlated")
        return fit.loglik, fit.std_errors

    def theirs():
        result = NelsonSiegel(panel).fit(start, maxiter=2000, maxfun=10**6, cov_type="robust", disp=False)
        return result.llf + panel.yields.size * np.log(100), result.bse

    ours()  # loads the compiled code
    (maximum, _), our_seconds = timed(ours, 9)
    (loglik, _), their_seconds = timed(theirs)
    assert loglik < maximum + 1e-3, "statsmodels found a higher maximum"

    print(f"{len(panel.dates)} months, {len(panel.labels)} yields")
    print(f"statsmodels: {loglik:.3f} in {their_seconds:.1f} s")
    print(f"yieldlab:    {maximum:.3f} in {our_seconds:.3f} s, {their_seconds / our_seconds:.0f} times as fast")
    if loglik < maximum - 0.01:
        print("statsmodels stopped short of the maximum, so that ratio is a lower bound.")


if __name__ == "__main__":
    main()
