"""Exact transition densities of dx = (level − speed x) dt + sigma v(x) dz, where v is 1 or √x."""

import numpy as np

from yieldlab.numerics.compile import kernel
from yieldlab.numerics.noncentral import square_root_transition
from yieldlab.numerics.special import phi
from yieldlab.support.arrays import Array


def exact_density(
    square_root: bool, previous: Array, following: Array, intervals: Array, level: float, speed: float, sigma: float
) -> tuple[Array, Array]:
    """Each move's log-density, and its derivatives in previous, following, level, speed and sigma."""
    transition = square_root_transition if square_root else _gaussian_transition
    return transition(previous, following, intervals, level, speed, sigma)


@kernel
def _gaussian_transition(
    previous: Array, following: Array, intervals: Array, level: float, speed: float, sigma: float
) -> tuple[Array, Array]:
    values, scores = np.empty(len(previous)), np.empty((len(previous), 5))
    h, decay, span, span_slope, precision, constant, log_variance_slope = np.nan, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
    for t in range(len(previous)):
        if intervals[t] != h:
            h = intervals[t]
            z = -speed * h
            decay, span, span_slope = np.exp(z), h * phi(1, z), h * h * (phi(2, z) - phi(1, z))
            precision = 1.0 / (sigma * sigma * h * phi(1, 2.0 * z))
            constant = 0.5 * np.log(precision / (2.0 * np.pi))
            log_variance_slope = 2.0 * h * (phi(2, 2.0 * z) / phi(1, 2.0 * z) - 1.0)
        error = following[t] - level * span - decay * previous[t]
        by_mean, by_log_variance = error * precision, 0.5 * (error * error * precision - 1.0)
        values[t] = constant - 0.5 * error * by_mean
        scores[t, 0], scores[t, 1], scores[t, 2] = by_mean * decay, -by_mean, by_mean * span
        scores[t, 3] = by_mean * (level * span_slope - h * decay * previous[t]) + by_log_variance * log_variance_slope
        scores[t, 4] = 2.0 * by_log_variance / sigma
    return values, scores
