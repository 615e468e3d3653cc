"""Whole Gaussian fits against statsmodels: same data, same start, same maximum, robust standard errors.

statsmodels gets its compiled filter, the stationary mean and variance in closed form, complex-step derivatives,
unconstrained parameters of order one, and its default optimiser. Both sides read their standard errors.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import time
import warnings

import numpy as np
from statsmodels.tsa.statespace.mlemodel import MLEModel

import yieldlab as yl
from yieldlab.measurement.simulation import simulate_panel
from yieldlab.models.registry import get_model

SAMPLES = 7


class Gaussian(MLEModel):
    """Independent Gaussian factors by the textbook formulas. `design` turns parameters into their coefficients."""

    def __init__(self, panel, design):
        super().__init__(panel.yields, k_states=design.factors)
        self.tau, self.step, self.design = panel.maturities[:, None], panel.step, design
        self["selection"] = np.eye(design.factors)

    def transform_params(self, free):
        return np.where(self.design.positive, np.exp(free), free) * self.design.size

    def untransform_params(self, params):
        return np.where(self.design.positive, np.log(np.abs(params / self.design.size)), params / self.design.size)

    def update(self, params, **kwargs):
        params = super().update(params, **kwargs)
        shift, level_q, kappa, level, speed, sigma, noise = self.design.coefficients(params)
        b = (1 - np.exp(-kappa * self.tau)) / kappa
        log_a = (level_q / kappa - sigma**2 / (2 * kappa**2)) * (b - self.tau) - sigma**2 * b**2 / (4 * kappa)
        decay = np.exp(-speed * self.step)
        self["design"], self["obs_intercept"] = b / self.tau, shift - (log_a / self.tau).sum(axis=1)
        self["obs_cov"] = np.diag(noise**2 * np.ones(len(self.tau)))
        self["transition"], self["state_intercept"] = np.diag(decay), level / speed * (1 - decay)
        self["state_cov"] = np.diag(sigma**2 * (1 - decay**2) / (2 * speed))
        self.ssm.initialize_known(level / speed, np.diag(sigma**2 / (2 * speed)))


class Vasicek:
    """Duan and Simonato's Table 3A."""

    name, factors, dates, step, maturities, noise = "vasicek", 1, 350, 1 / 12, np.array([1, 3, 6, 9]) / 12, "maturity"
    truth = {"theta": 0.05, "kappa": 0.06, "sigma": 0.02, "lambda": 0.8} | {f"noise_{m}m": 0.001 for m in (1, 3, 6, 9)}
    size = np.abs(list(truth.values()))
    positive = np.array([0, 1, 1, 0, 1, 1, 1, 1], bool)

    @staticmethod
    def coefficients(p):
        theta, kappa, sigma, price = p[:4, None]
        return 0.0, kappa * theta + sigma * price, kappa, kappa * theta, kappa, sigma, p[4:]


class TwoFactors:
    """Duffee and Stanton's Table 8."""

    name, factors, dates, step, maturities, noise = "gaussian2", 2, 1000, 1 / 52, np.array([0.25, 1, 10]), "common"
    truth = {"delta0": 0.1, "kappa1": 0.7, "sigma1": 0.02, "lambda11": -0.01, "lambda12": 0.1, "kappa2": 0.027}
    truth |= {"sigma2": 0.013, "lambda21": -0.004, "lambda22": -0.12, "noise": 0.002}
    size = np.abs(list(truth.values()))
    positive = np.array([0, 1, 1, 0, 0, 1, 1, 0, 0, 1], bool)

    @staticmethod
    def coefficients(p):
        kappa, sigma, constant, slope = p[1:9].reshape(2, 4).T
        return p[0], 0.0, kappa, constant, kappa - slope, sigma, p[9]


def timed(work, repeats):
    """The result, and the mean CPU time. One run can be shorter than a tick of the clock."""
    began = time.process_time()
    for _ in range(repeats):
        result = work()
    return result, (time.process_time() - began) / repeats


def compare(design, seed):
    """Our seconds and statsmodels' on one sample; None for statsmodels if it missed the maximum."""
    model, truth = get_model(design.name), np.array(list(design.truth.values()))
    rng = np.random.default_rng(seed)
    panel = simulate_panel(model, design.truth, design.maturities, design.dates, design.step, rng)[1]

    def ours():
        fit = yl.fit(panel, design.name, start=design.truth, noise=design.noise)
        return fit.loglik, fit.std_errors

    def theirs():
        result = Gaussian(panel, design).fit(truth, maxiter=1000, cov_type="robust", disp=False)
        return result.llf, result.bse

    ours()  # loads the compiled code
    (maximum, _), our_seconds = timed(ours, 100)
    (loglik, _), their_seconds = timed(theirs, 1)
    assert loglik < maximum + 1e-3, "statsmodels found a higher maximum"
    return our_seconds, their_seconds if loglik > maximum - 0.01 else None


def main():
    warnings.simplefilter("ignore")
    for design in (Vasicek, TwoFactors):
        pairs = [compare(design, seed) for seed in range(SAMPLES)]
        ours, theirs = np.array([pair for pair in pairs if pair[1] is not None]).T
        print(
            f"{design.name}: yieldlab {1e3 * np.median(ours):.2f} ms, statsmodels {1e3 * np.median(theirs):.0f} ms, "
            f"median ratio {np.median(theirs / ours):.0f} (from {min(theirs / ours):.0f} to {max(theirs / ours):.0f}); "
            f"same maximum in {len(ours)} of {SAMPLES} samples"
        )


if __name__ == "__main__":
    main()
