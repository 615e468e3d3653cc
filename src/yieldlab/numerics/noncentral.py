"""The noncentral χ² log-density with its derivatives, and the transition law of a square-root diffusion.

With ν = df/2 − 1 and z = √(xλ), the density is exp(−(x + λ)/2) (x/λ)^(ν/2) I_ν(z) / 2. The Bessel function overflows
or underflows long before the density does, even when scaled, so it is never formed. Its logarithm comes from the power
series where s = √(ν² + z²) is small, and elsewhere from Debye's expansion (DLMF 10.41), which is one in 1/s.
"""

import math
from collections.abc import Callable

import numpy as np

from yieldlab.numerics.compile import kernel
from yieldlab.numerics.special import log_remainder, phi
from yieldlab.support.arrays import Array

_SERIES_BELOW = 30.0
_TERMS = 14


def _debye_coefficients() -> Array:
    """Entry (k, j) multiplies (ν/s)^2j / s^k, by the recurrence DLMF 10.41.9."""
    table = np.zeros((_TERMS, _TERMS + 1))
    table[0, 0] = 1.0
    for k in range(_TERMS - 1):
        for j in range(k + 1):
            power = k + 2 * j
            table[k + 1, j] += table[k, j] * (power / 2 + 1 / (8 * (power + 1)))
            table[k + 1, j + 1] -= table[k, j] * (power / 2 + 5 / (8 * (power + 3)))
    return table


_DEBYE = _debye_coefficients()


def log_density(x: Array | float, df: Array | float, noncentrality: Array | float) -> tuple[Array, Array]:
    """The log-density, and along a last axis its derivatives in x, df and the noncentrality. Arguments broadcast.

    It is −inf, with zero derivatives, unless x > 0, df > 0 and the noncentrality is not negative.
    """
    return _elementwise(_log_densities, x, df, noncentrality)


def square_root_transition(
    previous: Array, following: Array, interval: Array | float, level: float, speed: float, sigma: float
) -> tuple[Array, Array]:
    """The exact log-density of each move under dx = (level − speed x) dt + sigma √x dz, for any sign of the speed.

    The scores, along a last axis, are the derivatives in previous, following, level, speed and sigma.
    """
    return _elementwise(lambda *arrays: _transitions(*arrays, level, speed, sigma), previous, following, interval)


@kernel
def square_root_likelihood(
    path: Array, intervals: Array, level: float, speed: float, sigma: float, chain: Array
) -> tuple[float, Array, Array, Array]:
    """The log-likelihood of a path given its first value, the gradient, the outer product of scores, and the scores.

    `chain` holds the derivatives of level, speed and sigma, one row each, in the caller's parameters.
    """
    values, slopes = _transitions(path[:-1], path[1:], intervals, level, speed, sigma)
    count = chain.shape[1]
    scores, gradient, outer = np.empty((len(values), count)), np.zeros(count), np.zeros((count, count))
    for t in range(len(values)):
        for i in range(count):
            scores[t, i] = slopes[t, 2] * chain[0, i] + slopes[t, 3] * chain[1, i] + slopes[t, 4] * chain[2, i]
            gradient[i] += scores[t, i]
            for j in range(i + 1):
                outer[i, j] = outer[j, i] = outer[i, j] + scores[t, i] * scores[t, j]
    return values.sum(), gradient, outer, scores


def _elementwise(compiled: Callable[..., tuple[Array, Array]], *arguments: Array | float) -> tuple[Array, Array]:
    arrays = [np.array(argument, float) for argument in arguments]
    if len({array.shape for array in arrays}) > 1:  # broadcasting costs half as much as a series of densities
        arrays = [array.copy() for array in np.broadcast_arrays(*arrays)]
    values, slopes = compiled(*map(np.ndarray.ravel, arrays))
    return values.reshape(arrays[0].shape), slopes.reshape((*arrays[0].shape, slopes.shape[1]))


@kernel
def _log_densities(x: Array, df: Array, noncentrality: Array) -> tuple[Array, Array]:
    values, slopes = np.empty(len(x)), np.empty((len(x), 3))
    for i in range(len(x)):
        values[i], slopes[i, 0], slopes[i, 1], slopes[i, 2] = _point(x[i], df[i], noncentrality[i])
    return values, slopes


@kernel
def _transitions(
    previous: Array, following: Array, interval: Array, level: float, speed: float, sigma: float
) -> tuple[Array, Array]:
    values, scores = np.empty(len(previous)), np.zeros((len(previous), 5))
    df, known = 4.0 * level / (sigma * sigma), np.nan
    scale = log_scale = scale_slope = decay = 0.0
    for t in range(len(previous)):
        if interval[t] != known:
            known = interval[t]
            z = -speed * known
            scale, decay = 4.0 / (sigma * sigma * known * phi(1, z)), np.exp(z)
            log_scale, scale_slope = np.log(scale), known * (1.0 - phi(2, z) / phi(1, z))
        x, noncentrality = scale * following[t], scale * decay * previous[t]
        value, by_x, by_df, by_noncentrality = _point(x, df, noncentrality)
        values[t] = value + log_scale if value > -np.inf else -np.inf
        if value > -np.inf:
            by_log_scale = 1.0 + by_x * x + by_noncentrality * noncentrality
            scores[t, 0], scores[t, 1] = by_noncentrality * scale * decay, by_x * scale
            scores[t, 2] = by_df * df / level
            scores[t, 3] = by_log_scale * scale_slope - by_noncentrality * noncentrality * known
            scores[t, 4] = -2.0 * (by_log_scale + by_df * df) / sigma
    return values, scores


@kernel
def _point(x: float, df: float, noncentrality: float) -> tuple[float, float, float, float]:
    if not (0.0 < x < np.inf and 0.0 < df < np.inf and 0.0 <= noncentrality < np.inf):
        return -np.inf, 0.0, 0.0, 0.0
    nu = 0.5 * df - 1.0
    s = np.sqrt(nu * nu + x * noncentrality)
    if s == np.inf:
        s = np.hypot(nu, np.sqrt(x) * np.sqrt(noncentrality))
    if s < _SERIES_BELOW:
        return _series(x, 0.5 * df, noncentrality)

    # w solves x = 2νw + λw². In d = w − 1 the large terms of the exponent cancel exactly.
    w = x / (nu + s)
    d = (x - noncentrality - 2.0 * nu) / (nu + s + noncentrality)
    if abs(d) < 0.1:
        excess = d * d * log_remainder(d)
        log_w = d - excess
    else:
        log_w = np.log(x) - np.log(nu + s)
        excess = d - log_w

    t = 1.0 / s
    q, power = (nu * t) ** 2, 1.0
    total, by_log_t, by_q = 1.0, 0.0, 0.0
    for k in range(1, _TERMS):
        power *= t
        term = slope = 0.0
        for j in range(k, -1, -1):
            slope = slope * q + term
            term = term * q + _DEBYE[k, j]
        total += term * power
        by_log_t += k * term * power
        by_q += slope * power
        if _DEBYE[k, 0] * power * t < 1e-16:
            break
    by_s = -t * (0.5 + (by_log_t + 2.0 * q * by_q) / total)
    return (
        -0.5 * noncentrality * d * d - nu * excess + 0.5 * np.log(total * total * t / (8.0 * np.pi)),
        0.5 * (by_s * noncentrality * t - d / w),
        0.5 * (log_w + nu * t * (by_s + 2.0 * t * by_q / total)),
        0.5 * (d + by_s * x * t),
    )


@kernel
def _series(x: float, shape: float, noncentrality: float) -> tuple[float, float, float, float]:
    """The Poisson mixture. Its terms are multiplied by the shape, which keeps them finite as that goes to zero."""
    y = 0.25 * x * noncentrality
    total, by_y, by_shape = shape, 0.0, 1.0
    term, harmonic, k = 1.0, 0.0, 1  # term k is divided by y
    while k < 4 or term * y > 1e-17 * total:
        total += term * y
        by_y += term * k
        by_shape -= term * y * harmonic
        harmonic += 1.0 / (shape + k)
        term *= y / ((k + 1) * (shape + k))
        k += 1
    log_half = np.log(x) - np.log(2.0)
    return (
        (shape - 1.0) * log_half - 0.5 * (x + noncentrality) + np.log(0.5 * total) - math.lgamma(shape + 1.0),
        (shape - 1.0) / x - 0.5 + 0.25 * noncentrality * by_y / total,
        0.5 * (log_half + by_shape / total - _digamma(shape + 1.0)),
        0.25 * x * by_y / total - 0.5,
    )


@kernel
def _digamma(x: float) -> float:
    total = 0.0
    while x < 15.0:
        total -= 1.0 / x
        x += 1.0
    r = 1.0 / (x * x)
    return float(total + np.log(x) - 0.5 / x - r * (1 / 12 - r * (1 / 120 - r * (1 / 252 - r * (1 / 240 - r / 132)))))
