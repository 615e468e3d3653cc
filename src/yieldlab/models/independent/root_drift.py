"""The stationary law of dx = (level + root √x − speed x) dt + sigma √x dz, by quadrature.

In t = log √x the density is proportional to exp(a t + b eᵗ − c e²ᵗ), with (a, b, c) = (4 level, 4 root, 2 speed) / σ².
It is smooth and has one peak, so the trapezoid rule converges geometrically. The nodes spread out exponentially on the
left, where a small a leaves a long tail.
"""

from typing import Any

import numpy as np

from yieldlab.numerics.compile import kernel
from yieldlab.support.arrays import Array

_FIRST = -17.0
_LAST = 9.0
_NODES = 66


@kernel
def _grid(a: float, b: float, c: float, nodes: int) -> tuple[float, Array, Array]:
    """A central √x; then each node's t less that of the centre, and its log spacing. NaN if not stationary."""
    a += 2.0  # centred for the mean of x, whose integrand has no long tail
    spread = np.sqrt(b * b + 8.0 * a * c)
    centre = (b + spread) / (4.0 * c) if b > 0.0 else 2.0 * a / (spread - b)
    if not (c >= 0.0 and a > 2.0 and centre < np.inf):
        centre = np.nan
    width = 1.0 / np.sqrt(spread * centre)
    t, spacing = np.empty(nodes), np.empty(nodes)
    for n in range(nodes):
        u = _FIRST + (_LAST - _FIRST) * n / (nodes - 1)
        stretch = np.exp(-u - 5.0)
        t[n], spacing[n] = width * (u - stretch), np.log1p(stretch)
    return centre, t, spacing


@kernel
def stationary_moments(table: Array, lags: int, step: float) -> Array:
    """For each column (level, root, speed, sigma) of a complex table: the mean, then autocovariances 0 to `lags`."""
    moments = np.empty((table.shape[1], lags + 2), np.complex128)
    y, weights = np.empty(_NODES), np.empty(_NODES, np.complex128)
    density, t, known, centre = np.empty(_NODES), np.empty(_NODES), (np.nan, np.nan, np.nan), np.nan
    # Columns that differ only by a complex step share their nodes and their density.
    for column in np.argsort(table[0].real):
        level, root, speed, sigma = table[0, column], table[1, column], table[2, column], table[3, column]
        unit = 2.0 * _reciprocal(sigma * sigma)
        a, b, c = 2.0 * level * unit, 2.0 * root * unit, speed * unit
        if (a.real, b.real, c.real) != known:
            known = (a.real, b.real, c.real)
            centre, t, spacing = _grid(a.real, b.real, c.real, _NODES)
            for n in range(_NODES):
                y[n] = centre * np.expm1(t[n])  # √x less the centre
                density[n] = np.exp(a.real * t[n] + (b.real - c.real * (y[n] + 2.0 * centre)) * y[n] + spacing[n])
        total = first = second = third = fourth = 0j
        for n in range(_NODES):
            weights[n] = density[n] * complex(1.0, a.imag * t[n] + (b.imag - c.imag * (y[n] + 2.0 * centre)) * y[n])
            total += weights[n]
            first += weights[n] * y[n]
            second += weights[n] * y[n] ** 2
            third += weights[n] * y[n] ** 3
            fourth += weights[n] * y[n] ** 4
        if not total.real > 0.0:
            moments[column] = np.nan
            continue
        first, second, third, fourth = first / total, second / total, third / total, fourth / total
        # x = centre² + 2 centre y + y²
        yy, yq, qq = second - first * first, third - first * second, fourth - second * second
        mean, variance = centre * (centre + 2.0 * first) + second, 4.0 * centre * (centre * yy + yq) + qq
        moments[column, 0], moments[column, 1] = mean, variance
        if lags:
            # u is what x leaves unexplained of √x.
            inverse = _reciprocal(variance)
            slope, u_variance = (2.0 * centre * yy + yq) * inverse, (yy * qq - yq * yq) * inverse
            u_speed = (0.25 - slope * (centre + first) + slope * slope * mean) * _reciprocal(unit * u_variance)
            own, coupling = 0.5 * sigma * sigma * mean * inverse, root * root * u_variance * inverse
            for lag in range(1, lags + 1):
                moments[column, 1 + lag] = variance * _decay(own, u_speed, coupling, lag * step)
    return moments


@kernel
def _reciprocal(z: complex) -> complex:
    """For a complex step. Numba's complex division would raise at zero, where NaN is wanted."""
    real = 1.0 / z.real
    return complex(real, -z.imag * real * real)


@kernel
def _decay(own: Any, other: Any, coupling: Any, time: float) -> Any:
    """The first entry of exp(−time M) for symmetric M with this diagonal and squared off-diagonal.

    With M the generator projected on x and √x, this is the autocorrelation up to the fourth power of the time. It is
    exact when root is zero.
    """
    half = 0.5 * (other - own)
    gap = np.sqrt(half * half + coupling)
    slow, fast = np.exp(-time * (own + half - gap)), np.exp(-time * (own + half + gap))
    return 0.5 * (slow + fast + (slow - fast) * half * _reciprocal(gap))


def draw_stationary(uniform: float, level: float, root: float, speed: float, sigma: float) -> float:
    """The quantile of the stationary law."""
    a = 4 * level / sigma**2
    b = 4 * root / sigma**2
    c = 2 * speed / sigma**2
    centre, t, spacing = _grid(a, b, c, 2000)
    y = centre * np.expm1(t)
    density = np.exp(a * t + (b - c * (y + 2 * centre)) * y + spacing)
    return float((centre + np.interp(uniform * density.sum(), np.cumsum(density) - density / 2, y)) ** 2)
