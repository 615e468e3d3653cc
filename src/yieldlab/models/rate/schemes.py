"""Paths of dr = (α + βr) dt + σ r^γ dz in small steps. Unless γ = 0, a step that ends below zero is reflected."""

from typing import Any

import numpy as np

from yieldlab.numerics import lanes
from yieldlab.numerics.compile import kernel
from yieldlab.numerics.lanes import WIDTH, load, maximum, power, splat, store
from yieldlab.support.arrays import Array
from yieldlab.support.errors import unknown

# Strong orders ½, 1 and 1; weak orders 1, 1 and 2 (Milstein 1974; Talay 1984).
SCHEMES = ("euler", "milstein", "talay")
_TINY = 1e-12


def path(
    coefficients: Array, start: float, step: float, keep: Array, rng: np.random.Generator, scheme: str = "euler"
) -> Array:
    """The rate after each of the ascending numbers of steps in `keep`. Every scheme draws one normal a step."""
    if scheme not in SCHEMES:
        raise unknown("scheme", scheme, SCHEMES)
    alpha, beta, sigma, gamma = map(float, coefficients)
    order = SCHEMES.index(scheme)
    return np.asarray(_path(alpha, beta, sigma, gamma, float(start), step, np.asarray(keep, np.int64), order, rng))


@kernel
def _path(
    alpha: float, beta: float, sigma: float, gamma: float, r: float, step: float, keep: Array, order: int, rng: Any
) -> Array:
    kept = np.empty(len(keep))
    root = np.sqrt(step)
    done = 0
    for place in range(len(keep)):
        for _ in range(keep[place] - done):
            shock = root * rng.standard_normal()
            drift = alpha + beta * r
            volatility = sigma * (np.sqrt(r) if gamma == 0.5 else r**gamma)
            moved = r + drift * step + volatility * shock
            if order > 0:
                # The volatility's first two derivatives.
                slope = gamma * volatility / r if gamma != 0.0 else 0.0
                bend = (gamma - 1.0) * slope / r if gamma != 0.0 else 0.0
                moved += 0.5 * slope * volatility * (shock * shock - step)
                if order > 1:
                    mixed = beta * volatility + slope * drift + 0.5 * bend * volatility * volatility
                    moved += 0.5 * step * (beta * drift * step + mixed * shock)
            r = moved if gamma == 0.0 or moved > _TINY else max(-moved, _TINY)
        kept[place] = r
        done = keep[place]
    return kept


@kernel
def euler_paths(coefficients: Array, start: float, step: float, shocks: Array, ceiling: float) -> Array:
    """Eight paths for each row of `coefficients`, as (rows, dates, 8), from normal `shocks` (dates, steps, 8).

    Where γ > 1 a step of fixed length can overshoot without limit, so rates are held under `ceiling`.
    """
    rows = len(coefficients)
    dates, steps, _ = shocks.shape
    paths = np.empty((rows, dates, WIDTH))
    state = lanes.zeros(rows)
    root = np.sqrt(step)
    state[:] = start
    for date in range(dates):
        for number in range(date * steps, (date + 1) * steps):
            shock = load(shocks, number) * root
            # The rows are independent, so the processor overlaps their long chains of operations.
            for row in range(rows):
                r = load(state, row)
                gamma = coefficients[row, 3]
                level = splat(1.0) if gamma == 0.0 else lanes.sqrt(r) if gamma == 0.5 else power(r, gamma)
                r += (coefficients[row, 0] + coefficients[row, 1] * r) * step + coefficients[row, 2] * shock * level
                if gamma != 0.0:
                    r = maximum(maximum(r, 0.0 - r), _TINY)
                store(state, row, 0.0 - maximum(0.0 - r, -ceiling))
        for row in range(rows):
            store(paths, row * dates + date, load(state, row))
    return paths
