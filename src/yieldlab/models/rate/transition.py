"""The law of the rate some time ahead, under dr = (α + βr) dt + σ r^γ dz.

`coefficients` are α, β, σ and γ, and time is in years. The law is exact where it is known: normal if γ = 0,
noncentral χ² for CIR, and lognormal for geometric Brownian motion. The other models move in short steps.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import exprel

from yieldlab.support.arrays import Array

_STEPS_A_YEAR = 104
# Where γ is 1 or more, a rare path shoots up without limit. It is held under 100%, or five times its start.
_CEILING = 1.0
_TIMES_THE_START = 5.0
# Where γ < 0 the volatility is infinite at zero. It stops growing under this rate.
_LEAST_RATE = 1e-4
_LARGEST_POWER = 600.0  # of e, short of overflow


def _accumulated(growth: float, years: Array | float) -> Array:
    """The integral of exp(growth × t) from 0 to `years`."""
    return np.asarray(years * exprel(growth * years))


def expected_rate(coefficients: Array, rate: Array | float, years: Array | float) -> Array:
    """The path that the drift alone would take, r + (α + βr)(exp(βh) − 1)/β, which is the mean."""
    alpha, beta = coefficients[:2]
    return np.asarray(rate + (alpha + beta * rate) * _accumulated(beta, years))


def rate_variance(coefficients: Array, rate: float, years: Array) -> Array | None:
    """The variance of the rate `years` ahead, or None where its law is not known."""
    alpha, beta, sigma, gamma = coefficients
    if gamma == 0:
        return np.asarray(sigma**2 * _accumulated(2 * beta, years))
    if _is_square_root(coefficients):
        span = _accumulated(beta, years)
        return np.asarray(sigma**2 * span * (rate * np.exp(beta * years) + alpha * span / 2))
    if _is_geometric(coefficients):
        return np.asarray((rate * np.exp(beta * years)) ** 2 * np.expm1(np.minimum(sigma**2 * years, _LARGEST_POWER)))
    return None


def doubling_time(coefficients: Array) -> float:
    """The years in which an explosive drift doubles a shock. Infinite if shocks do not grow."""
    beta = float(coefficients[1])
    return math.log(2) / beta if beta > 0 else math.inf


def walk(coefficients: Array, start: float, step: float, paths: int, rng: np.random.Generator) -> Iterator[Array]:
    """Yield the rate on each of `paths` paths after one `step`, after two, and so on without end."""
    rates = np.full(paths, start)
    ceiling = max(_CEILING, _TIMES_THE_START * start)
    while True:
        rates = _moved(coefficients, rates, step, ceiling, rng)
        yield rates


def _is_square_root(coefficients: Array) -> bool:
    return bool(coefficients[3] == 0.5 and coefficients[0] > 0)


def _is_geometric(coefficients: Array) -> bool:
    return bool(coefficients[3] == 1 and coefficients[0] == 0)


def _moved(coefficients: Array, rates: Array, step: float, ceiling: float, rng: np.random.Generator) -> Array:
    """Draw each path's next rate."""
    alpha, beta, sigma, gamma = coefficients
    if gamma == 0:
        spread = sigma * np.sqrt(_accumulated(2 * beta, step))
        return np.asarray(rng.normal(expected_rate(coefficients, rates, step), spread))
    if _is_square_root(coefficients):
        scale = sigma**2 * _accumulated(beta, step) / 4
        return np.asarray(scale * rng.noncentral_chisquare(4 * alpha / sigma**2, rates * np.exp(beta * step) / scale))
    if _is_geometric(coefficients):
        return np.asarray(np.minimum(_lognormal(rates * np.exp(beta * step), sigma**2 * step, rng), ceiling))
    parts = math.ceil(step * _STEPS_A_YEAR - 1e-9)
    for _ in range(parts):
        rates = np.minimum(_short_step(coefficients, rates, step / parts, rng), ceiling)
    return rates


def _short_step(coefficients: Array, rates: Array, step: float, rng: np.random.Generator) -> Array:
    """Draw from the lognormal law that has the step's mean and variance.

    Unlike an Euler step this cannot cross zero or overshoot. A negative drift at zero holds the rate there.
    """
    _, beta, sigma, gamma = coefficients
    mean = np.maximum(expected_rate(coefficients, rates, step), 0.0)
    level = np.maximum((rates + mean) / 2, _LEAST_RATE if gamma < 0 else 0.0)
    variance = sigma**2 * level ** (2 * gamma) * _accumulated(2 * beta, step)
    relative = variance / np.maximum(mean**2, 1e-100)
    return _lognormal(mean, np.log1p(relative), rng)


def _lognormal(mean: Array, log_variance: Array | float, rng: np.random.Generator) -> Array:
    shocks = np.sqrt(log_variance) * rng.standard_normal(len(mean))
    return np.asarray(mean * np.exp(shocks - log_variance / 2))
