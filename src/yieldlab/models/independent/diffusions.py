"""Closed forms for independent Gaussian or square-root factors whose sum, plus a shift, is the short rate.

    risk-neutral:  dx = (level_q − speed_q x) dt + sigma v(x) dz,    v(x) = 1 or √x
    physical:      dx = (level + root √x − speed x) dt + sigma v(x) dz

Everything is written with `phi`, so it holds for any sign of a speed and as a speed or sigma goes to zero.
"""

from typing import Any

import numpy as np

from yieldlab.numerics.compile import filling, kernel, subroutine
from yieldlab.numerics.special import log_remainder, phi
from yieldlab.numerics.statespace import StateSpace
from yieldlab.support.arrays import Array


@subroutine
def _gaussian_yield(level: Any, speed: Any, sigma: Any, tau: float) -> tuple[Any, Any]:
    z = -speed * tau
    third = phi(3, z)
    # Going down the orders is cheap, and exact while z is small.
    second = 0.5 + z * third if abs(z.real) < 0.5 else phi(2, z)
    first = 1.0 + z * second if abs(z.real) < 0.5 else phi(1, z)
    spread = sigma * tau
    return level * tau * second - spread * spread * (2.0 * phi(3, 2.0 * z) - third), first


@subroutine
def _square_root_yield(level: Any, speed: Any, sigma: Any, tau: float) -> tuple[Any, Any]:
    # The textbook form is even in γ. Giving γ the sign of the speed keeps p away from zero, so q needs no subtraction.
    gamma = np.sqrt(speed * speed + 2.0 * sigma * sigma) * (1.0 if speed.real >= 0.0 else -1.0)
    p = 0.5 * (gamma + speed)
    if p.real == 0.0:
        return 0.5 * level * tau, 1.0 + 0.0 * level
    q = 0.5 * sigma * sigma / p
    decay = phi(1, -gamma * tau)
    u = -q * tau * decay
    if abs(u.real) < 0.5:
        area = tau * (gamma * phi(2, -gamma * tau) - q * decay * decay * log_remainder(u))
    else:
        area = 1.0 + np.log(1.0 + u) / (q * tau)
    return level * area / p, decay / (1.0 + u)


def exact_system(shift: Array, table: Array, square_root: bool, maturities: Array, step: float) -> StateSpace:
    """`table` is (5, B, K): level_q, speed_q, level, speed, sigma."""
    _, B, K = table.shape
    M = len(maturities)
    vectors = np.zeros((3, B, K), complex)
    squares = np.zeros((3, B, K, K), complex)
    slope = np.zeros((B, K, K, K), complex)
    levels = np.zeros((2, B, M), complex)
    loadings = np.empty((B, M, K), complex)
    # Given None, the compiler leaves out all that concerns square roots.
    _fill(shift, table, square_root or None, maturities, step, vectors, squares, slope, levels, loadings)
    return StateSpace(
        vectors[0], squares[0], vectors[1], squares[1], vectors[2], squares[2], slope, levels[0], loadings
    )


@filling
def _fill(
    shift: Array,
    table: Array,
    square_root: bool | None,
    maturities: Array,
    step: float,
    vectors: Array,
    squares: Array,
    slope: Array,
    levels: Array,
    loadings: Array,
) -> None:
    B, M, K = loadings.shape
    mean, drift, intercept, part = vectors[0], vectors[1], levels[0], levels[1]
    cov, transition, variance = squares[0], squares[1], squares[2]
    for k in range(K):
        unperturbed = -1
        for b in range(B):
            level_q, speed_q, sigma = table[0, b, k], table[1, b, k], table[4, b, k]
            level, speed = table[2, b, k], table[3, b, k]
            # Most rows perturb some other factor, and share one set of loadings for this one.
            plain = level_q.imag == 0.0 and speed_q.imag == 0.0 and sigma.imag == 0.0
            shared = plain and unperturbed >= 0
            for c in (0, 1, 4):
                shared = shared and table[c, b, k] == table[c, unperturbed, k]
            for m in range(M):
                if shared:
                    part[b, m], loadings[b, m, k] = part[unperturbed, m], loadings[unperturbed, m, k]
                elif square_root is not None:
                    part[b, m], loadings[b, m, k] = _square_root_yield(level_q, speed_q, sigma, maturities[m])
                else:
                    part[b, m], loadings[b, m, k] = _gaussian_yield(level_q, speed_q, sigma, maturities[m])
                intercept[b, m] += part[b, m] + (shift[b] if k == 0 else 0.0)
            if plain:
                unperturbed = b
            span = step * phi(1, -speed * step)
            transition[b, k, k] = np.exp(-speed * step)
            drift[b, k] = level * span
            mean[b, k] = level / speed if speed.real > 0.0 else np.nan
            cov[b, k, k] = 0.5 * sigma * sigma / speed if speed.real > 0.0 else np.nan
            if square_root is not None:
                cov[b, k, k] *= mean[b, k]
                variance[b, k, k] = 0.5 * level * ((sigma * span) * (sigma * span))
                slope[b, k, k, k] = sigma * sigma * span * transition[b, k, k]
            else:
                variance[b, k, k] = sigma * sigma * step * phi(1, -2.0 * speed * step)


@kernel
def exact_path(
    level: float, speed: float, sigma: float, square_root: bool, x: float, dates: int, step: float, rng: Any
) -> Array:
    """One factor from its exact transition law: normal, or noncentral χ² as a Poisson mixture of gammas."""
    path = np.empty(dates)
    decay, span = np.exp(-speed * step), step * phi(1, -speed * step)
    spread, unit = sigma * np.sqrt(step * phi(1, -2.0 * speed * step)), 0.5 * sigma * sigma * span
    shape = level * span / unit
    for t in range(dates):
        if not square_root or unit == 0.0:
            x = level * span + decay * x + spread * rng.standard_normal()
        elif shape > 0.5:
            x = unit * ((np.sqrt(decay * x / unit) + rng.standard_normal() * 0.5**0.5) ** 2 + rng.gamma(shape - 0.5))
        else:
            x = unit * rng.gamma(shape + rng.poisson(decay * x / unit))
        path[t] = x
    return path
