"""Paths of dx = (level + root √x − speed x) dt + sigma v(x) dz, where v is 1 or √x, and their moments."""

import math
from typing import Any

import numpy as np

from yieldlab.numerics.compile import kernel
from yieldlab.numerics.lanes import WIDTH, load, maximum, splat, sqrt, store, zeros
from yieldlab.support.arrays import Array


def steps_within(interval: float) -> int:
    """Milstein steps in so many years, at ten a week."""
    return max(math.ceil(interval * 520 - 0.1), 1)


@kernel
def _milstein(x: Any, y: Any, level: Any, root: Any, speed: Any, sigma: Any, dt: float, dz: float) -> Any:
    """One step from x = y², in the form that stays positive while 4 level ≥ sigma²."""
    moved = y + sigma * (0.5 * dz)
    return moved * moved + ((level - 0.25 * sigma * sigma - speed * x) * dt + root * dt * y)


@kernel
def milstein_path(
    level: float, root: float, speed: float, sigma: float, x: float, dates: int, step: float, substeps: int, rng: Any
) -> Array:
    path, dt = np.empty(dates), step / substeps
    for t in range(dates):
        for _ in range(substeps):
            x = max(_milstein(x, np.sqrt(x), level, root, speed, sigma, dt, np.sqrt(dt) * rng.standard_normal()), 0.0)
        path[t] = x
    return path


@kernel
def common_paths(table: Array, square_root: bool, shocks: Array, step: float) -> Array:
    """Eight paths from the same `shocks` (dates, substeps), less their start, as lane groups by date.

    `table` is (5, 8): the start and, for a square-root process, level, root, speed and sigma. For a Gaussian one it is
    the start and the exact step's intercept, nothing, decay and spread.
    """
    dates, substeps = shocks.shape
    path, dt = zeros(dates), step / substeps
    x, level, root, speed, sigma = load(table, 0), load(table, 1), load(table, 2), load(table, 3), load(table, 4)
    for t in range(dates):
        if square_root:
            for m in range(substeps):
                x = maximum(
                    splat(0.0), _milstein(x, sqrt(x), level, root, speed, sigma, dt, np.sqrt(dt) * shocks[t, m])
                )
        else:
            x = level + sigma * shocks[t, 0] + speed * x
        store(path, t, x - load(table, 0))
    return path


@kernel
def lagged_means(path: Array, lags: int) -> Array:
    """Lane group i is the mean of path(t − i) over the dates that have every lag."""
    dates, means, total = len(path) // WIDTH, zeros(lags + 1), splat(0.0)
    for t in range(lags, dates):
        total += load(path, t)
    for i in range(lags + 1):
        if i:
            total += load(path, lags - i) - load(path, dates - i)
        store(means, i, total / (dates - lags))
    return means


@kernel
def lagged_products(left: Array, right: Array, lags: int) -> Array:
    """Lane group (i, j) is the mean of left(t − i) right(t − j) over the dates that have every lag."""
    dates, size = len(left) // WIDTH, lags + 1
    products = zeros(size * size)
    for i in range(size):
        for j in range(size):
            if i and j:  # the same sum as one lag earlier, but for its ends
                total = load(products, (i - 1) * size + j - 1) + load(left, lags - i) * load(right, lags - j)
                total -= load(left, dates - i) * load(right, dates - j)
            else:
                total = splat(0.0)
                for t in range(lags, dates):
                    total += load(left, t - i) * load(right, t - j)
            store(products, i * size + j, total)
    for i in range(size * size):
        store(products, i, load(products, i) / (dates - lags))
    return products
