"""Chan, Karolyi, Longstaff and Sanders (1992), dr = (α + βr) dt + σ r^γ dz, and the eight models that it nests.

These describe one rate under the physical measure. They have no price of risk, and so no yield curve.
"""

from typing import Any

import numpy as np

from yieldlab.models.base import Axis, Model, log_axis
from yieldlab.numerics.compile import kernel
from yieldlab.numerics.special import phi
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt

COEFFICIENTS = ("alpha", "beta", "sigma", "gamma")
NESTED: dict[str, tuple[str, dict[str, float]]] = {
    "merton": ("Merton", {"beta": 0.0, "gamma": 0.0}),
    "vasicek_rate": ("Vasicek short rate", {"gamma": 0.0}),
    "cir_rate": ("CIR short rate", {"gamma": 0.5}),
    "dothan": ("Dothan", {"alpha": 0.0, "beta": 0.0, "gamma": 1.0}),
    "gbm": ("Geometric Brownian motion", {"alpha": 0.0, "gamma": 1.0}),
    "brennan_schwartz": ("Brennan-Schwartz", {"gamma": 1.0}),
    "cir_vr": ("CIR variable rate", {"alpha": 0.0, "beta": 0.0, "gamma": 1.5}),
    "cev": ("Constant elasticity of variance", {"alpha": 0.0}),
}
# Optimisers move the volatility at this rate in place of σ, which is almost collinear with γ.
_LOG_TYPICAL_RATE = float(np.log(0.05))
# For a random walk, estimated mean reversion times years has this mean and 95th percentile (Dickey and Fuller's law).
_BIAS = 5.4
_UNIT_ROOT_REACH = 14.1
_AXES = {"alpha": Axis(), "beta": Axis(), "sigma": log_axis(1e-9, 1e4), "gamma": Axis(-5.0, 10.0, 1.0)}


class CKLS(Model):
    """The parameters are the coefficients that `restrictions` leaves free."""

    default_estimator = "llf_aggregate"
    positive = frozenset({"sigma"})

    def __init__(self, name: str = "ckls") -> None:
        self.name = name
        self.title, self.restrictions = ("CKLS", {}) if name == "ckls" else NESTED[name]
        self.names = tuple(c for c in COEFFICIENTS if c not in self.restrictions)
        self.axes = tuple(_AXES[c] for c in self.names)
        self._free = [COEFFICIENTS.index(c) for c in self.names]
        self._template = np.array([self.restrictions.get(c, 0.0) for c in COEFFICIENTS])

    def _filled(self, free: Array) -> Array:
        full = np.empty((*free.shape[:-1], 4), free.dtype)
        full[...] = self._template
        full[..., self._free] = free
        return full

    def coefficients(self, params: Array) -> Array:
        """α, β, σ and γ along the last axis."""
        return self._filled(params)

    def from_coefficients(self, coefficients: Array) -> Array:
        """The inverse of `coefficients`, ignoring those that the model restricts."""
        return coefficients[..., self._free]

    def to_axes(self, params: Array) -> Array:
        c = self.coefficients(params)
        c[2] = np.log(c[2]) + c[3] * _LOG_TYPICAL_RATE
        return c[self._free]

    def from_axes(self, point: Array) -> Array:
        c = self._filled(point)
        c[..., 2] = np.exp(c[..., 2] - c[..., 3] * _LOG_TYPICAL_RATE)
        return self.from_coefficients(c)

    def rescaled(self, params: Array, rate: float, time: float) -> Array:
        """The same process with rates multiplied by `rate` and `time` units to the year: 100 and 52, say."""
        c = self.coefficients(params)
        c[..., :2] /= time
        c[..., 0] *= rate
        c[..., 2] *= rate ** (1 - c[..., 3]) / np.sqrt(time)
        return self.from_coefficients(c)

    @property
    def reverts(self) -> bool:
        """Whether both drift coefficients are free, so that there can be a long-run mean."""
        return not self.restrictions.keys() & {"alpha", "beta"}

    def derived(self, params: Array) -> dict[str, Any]:
        if not self.reverts:
            return {}
        c = self.coefficients(params)
        return {"long_run_mean": -c[..., 0] / c[..., 1], "half_life": -np.log(2) / c[..., 1]}

    def notes(self, params: Array, years: float) -> list[str]:
        alpha, beta, sigma, gamma = self.coefficients(params)
        if not self.reverts:
            return []
        notes: list[str] = []
        if beta * years > 2 * np.log(2):
            text = (
                f"The rate is explosive at these estimates: a shock doubles in {np.log(2) / beta:.2g} years, so there "
                "is no long-run mean and no half-life. A sample with a single rise or fall gives such estimates. Fit a "
                "longer one, or merton, which has a trend."
            )
            notes.append(Doubt("explosive", text))
        elif -beta * years < 2 * np.log(2):
            life = f"half-life {-np.log(2) / beta:.3g} years" if beta < 0 else "no mean reversion at these estimates"
            text = (
                f"The rate is nearly integrated ({life}, sample {years:.3g} years): treat its long-run mean, its mean "
                "reversion and their standard errors with care."
            )
            notes.append(Doubt("nearly_integrated", text))
        elif -beta * years < _UNIT_ROOT_REACH:
            text = (
                f"A sample of {years:.3g} years overstates mean reversion by about {_BIAS / years:.2g} a year, and "
                f"cannot tell {-beta:.2g} from none. More years help, and more frequent data do not. For vasicek_rate, "
                "cir_rate and brennan_schwartz, the estimator ies corrects the bias."
            )
            notes.append(Doubt("short_sample", text))
        if gamma > 0 and alpha < 0:
            text = "The drift at zero is negative, so the fitted process does not stay positive."
            notes.append(Doubt("not_positive", text))
        elif gamma == 0.5 and 2 * alpha < sigma**2:
            text = "The rate fails the Feller condition 2κθ ≥ σ²: it can touch zero, which is allowed."
            notes.append(Doubt("feller", text))
        return notes


class MeanReverting(CKLS):
    """A model of known γ with the drift written κ(θ − r). κ may come out negative."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.names = ("kappa", "theta", "sigma")

    def coefficients(self, params: Array) -> Array:
        c = self._filled(params)
        c[..., 0] = params[..., 0] * params[..., 1]
        c[..., 1] = -params[..., 0]
        return c

    def from_coefficients(self, coefficients: Array) -> Array:
        params = coefficients[..., :3].copy()
        params[..., 0] = -coefficients[..., 1]
        params[..., 1] = -coefficients[..., 0] / coefficients[..., 1]
        return params

    # The axes are β, α and the volatility, so that a bound on α is reported as one on θ.
    def to_axes(self, params: Array) -> Array:
        return super().to_axes(params)[[1, 0, 2]]

    def from_axes(self, point: Array) -> Array:
        return super().from_axes(point[..., [1, 0, 2]])

    def derived(self, params: Array) -> dict[str, Any]:
        return {"kappa_theta": params[..., 0] * params[..., 1], "half_life": np.log(2) / params[..., 0]}


@kernel
def conditional_moments(
    coefficients: Array, rates: Array, intervals: Array, aggregate: bool
) -> tuple[Array, Array, Array, Array]:
    """The mean and variance of the change from each rate over its interval, and their derivatives (n, 4).

    The volatility is held at its value at the start of the interval. `aggregate` solves the linear drift exactly
    over the interval (Nowman 1997); otherwise it is one Euler step.
    """
    alpha = coefficients[0]
    beta = coefficients[1]
    sigma = coefficients[2]
    gamma = coefficients[3]
    n = len(rates)
    mean = np.empty(n)
    variance = np.empty(n)
    d_mean = np.zeros((n, 4))
    d_variance = np.zeros((n, 4))
    interval = span = d_span = spread = d_log_spread = 0.0
    for t in range(n):
        if intervals[t] != interval:
            interval = span = spread = intervals[t]
            if aggregate:
                z = beta * interval
                span = interval * phi(1, z)
                spread = interval * phi(1, 2.0 * z)
                d_span = interval**2 * (phi(1, z) - phi(2, z))
                d_log_spread = 2.0 * interval * (1.0 - phi(2, 2.0 * z) / phi(1, 2.0 * z))
        rate = rates[t]
        # Rates at or below zero come only with γ fixed at zero.
        log_rate = np.log(rate) if rate > 0.0 else 0.0
        drift = alpha + beta * rate
        mean[t] = drift * span
        variance[t] = sigma * sigma * spread * (rate if gamma == 0.5 else np.exp(2.0 * gamma * log_rate))
        d_mean[t, 0] = span
        d_mean[t, 1] = rate * span + drift * d_span
        d_variance[t, 1] = variance[t] * d_log_spread
        d_variance[t, 2] = 2.0 * variance[t] / sigma
        d_variance[t, 3] = 2.0 * variance[t] * log_rate
    return mean, variance, d_mean, d_variance
