"""The transition density of several Euler steps of dx = (level + root √x − speed x) dt + sigma v(x) dz, by simulation.

Pedersen (1995) averages the last step's normal density over paths drawn blindly forward. Durham and Gallant's (2002)
modified Brownian bridge estimates the same integral from paths that are pulled towards the observed end, and so needs
far fewer. Eight paths run in lanes, and a backward sweep gives each path's exact derivatives.
"""

import numpy as np

from yieldlab.numerics.compile import kernel
from yieldlab.numerics.lanes import WIDTH, load, maximum, splat, sqrt, store, zeros
from yieldlab.support.arrays import Array

_FLOOR = 1e-10
# Later dates use these random numbers again, which bounds the memory.
_MOST_DATES = 1024


def draw_shocks(dates: int, substeps: int, paths: int, rng: np.random.Generator) -> Array:
    """Antithetic normals: (dates, groups of paths, substeps − 1, WIDTH)."""
    half = rng.standard_normal((min(dates, _MOST_DATES), -(-paths // WIDTH), substeps - 1, WIDTH // 2, 1))
    return (half * np.array([1.0, -1.0])).reshape(*half.shape[:3], WIDTH)


@kernel
def simulated_transition(
    states: Array, interval: Array, coefficients: Array, square_root: bool, shocks: Array, paths: int, bridge: bool
) -> tuple[Array, Array]:
    """The log-density of each move, and its derivatives in the two states and the coefficients.

    `coefficients` are level, speed, sigma and root.
    """
    level, speed, sigma, root = coefficients[0], coefficients[1], coefficients[2], coefficients[3]
    stored, groups, last, _ = shocks.shape
    values, scores = np.empty(len(interval)), np.zeros((len(interval), 6))
    xs, ys, kicks = zeros(last + 2), zeros(last + 1), zeros(last + 1)
    exponents, heights, weights, slopes = zeros(groups), zeros(groups), zeros(groups), zeros(6 * groups)
    total = zeros(1)
    shrink = np.array([np.sqrt(1.0 - 1.0 / (last + 1 - m)) if bridge else 1.0 for m in range(last)])
    one, zero = splat(1.0), splat(0.0)
    for t in range(len(interval)):
        dt, end = interval[t] / (last + 1), states[t + 1]
        spread, precision = sigma * np.sqrt(dt), 1.0 / (sigma * sigma * dt)
        for group in range(groups):
            x, exponent = splat(states[t]), zero
            for m in range(last + 1):
                y = sqrt(x) if square_root else one
                store(xs, m, x)
                store(ys, m, y)
                if m < last:
                    z = load(shocks, (t % stored * groups + group) * last + m)
                    kick = y * z * (spread * shrink[m])
                    store(kicks, m, kick)
                    if bridge:
                        x += (end - x) * (1.0 / (last + 1 - m)) + kick
                        exponent += 0.5 * z * z
                    else:
                        x += (level + root * y - speed * x) * dt + kick
                    if square_root:
                        x = maximum(x, _FLOOR)
            store(xs, last + 1, splat(end))

            # `later` is the derivative of the log weight in the state after step m.
            later = by_end = by_level = by_speed = by_sigma = by_root = zero
            for m in range(last, -1, -1):
                x, y = load(xs, m), load(ys, m)
                inverse = 1.0 / y
                log_slope = inverse * inverse * 0.5 if square_root else zero  # of log v(x)
                growth = (1.0 - speed * dt) + root * dt * y * log_slope
                here = by_drift = zero
                if bridge or m == last:
                    error = load(xs, m + 1) - x - (level + root * y - speed * x) * dt
                    by_drift = error * inverse * inverse * precision
                    square = error * by_drift
                    exponent -= 0.5 * square
                    later -= by_drift
                    by_sigma += square
                    here = by_drift * growth + square * log_slope
                if m == last:
                    store(heights, group, inverse)
                    here -= log_slope
                    by_sigma -= 1.0
                    by_end = later
                else:
                    if square_root:  # a floored state does not move with its causes
                        above = load(xs, m + 1) - _FLOOR
                        later *= above / (above + 1e-300)
                    by_sigma += later * load(kicks, m)
                    here += later * load(kicks, m) * log_slope
                    if bridge:
                        pulled = later * (1.0 / (last + 1 - m))
                        here += later - pulled
                        by_end += pulled
                    else:
                        here += later * growth
                        by_drift = later
                by_level += by_drift
                by_speed -= by_drift * x
                by_root += by_drift * y
                later = here
            store(exponents, group, exponent)
            at = 6 * group
            for slope in (later, by_end, by_level * dt, by_speed * dt, by_sigma * (1.0 / sigma), by_root * dt):
                store(slopes, at, slope)
                at += 1

        highest, weight = -np.inf, 0.0
        for path in range(paths):
            highest = max(highest, exponents[path])
        for path in range(paths):
            weights[path] = np.exp(exponents[path] - highest) * heights[path]
            weight += weights[path]
        values[t] = highest + np.log(weight / (paths * spread * np.sqrt(2.0 * np.pi * (last + 1 if bridge else 1))))
        for i in range(6):
            weighted = zero
            for group in range(groups):
                weighted += load(weights, group) * load(slopes, 6 * group + i)
            store(total, 0, weighted)
            for lane in range(WIDTH):
                scores[t, i] += total[lane]
            scores[t, i] /= weight
    return values, scores
