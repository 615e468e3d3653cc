"""States solved from as many exact observations, with the likelihood of the other observations' errors."""

import numpy as np

from yieldlab.numerics.compile import kernel
from yieldlab.numerics.kalman import Observations
from yieldlab.numerics.lanes import WIDTH, load, splat, store, zeros
from yieldlab.numerics.statespace import System, offsets
from yieldlab.support.arrays import Array


def invert(system: System, data: Observations) -> tuple[Array, Array, Array, Array]:
    """The first K columns of `data` are exact, and the system has a noise variance for each of the others.

    Returns the states (K, T) and their derivatives (K, T, P); then each date's log Jacobian plus log-density of the
    errors (T,) and its scores (T, P). P is rounded up to whole lane groups.
    """
    k = system.factors
    dates = len(data.values)
    states, slopes, values, scores = _invert(system.values, system.slopes, k, offsets(k)[-1], *data[:2])
    return states, slopes.reshape(k, dates, -1), values, scores.reshape(dates, -1)


@kernel
def _invert(s: Array, ds: Array, K: int, INTERCEPT: int, y: Array, rows: Array) -> tuple[Array, Array, Array, Array]:
    T, N = y.shape
    size = len(s)
    blocks = len(ds) // (size * WIDTH)
    NOISE = size - (N - K)
    LOADINGS = INTERCEPT + (NOISE - INTERCEPT) // (K + 1)
    x, dx, values, scores = np.zeros((K, T)), zeros(K * T * blocks), np.empty(T), zeros(T * blocks)
    W, log_jacobian, jacobian_slopes, moved = np.empty((K, K)), 0.0, zeros(blocks), zeros(K)
    constant = -0.5 * np.log(2.0 * np.pi * s[NOISE:])
    for t in range(T):
        changed = t == 0
        for i in range(K):
            changed |= rows[t, i] != rows[t - 1, i]
        if changed:
            for i in range(K):
                for k in range(K):
                    W[i, k] = s[LOADINGS + rows[t, i] * K + k]
            log_jacobian = -_gauss_jordan(W)
            for b in range(blocks):
                d = splat(0.0)
                for i in range(K):
                    for k in range(K):
                        d -= W[k, i] * load(ds, b * size + LOADINGS + rows[t, i] * K + k)
                store(jacobian_slopes, b, d)
        for k in range(K):
            for i in range(K):
                x[k, t] += W[k, i] * (y[t, i] - s[INTERCEPT + rows[t, i]])
        values[t] = log_jacobian
        for b in range(blocks):
            score = load(jacobian_slopes, b)
            for n in range(N):
                if np.isnan(y[t, n]):
                    continue
                # How the fitted value moves while the states stand still.
                row = LOADINGS + rows[t, n] * K
                d, error = load(ds, b * size + INTERCEPT + rows[t, n]), y[t, n] - s[INTERCEPT + rows[t, n]]
                for k in range(K):
                    d += load(ds, b * size + row + k) * x[k, t]
                    error -= s[row + k] * x[k, t]
                if n < K:
                    for k in range(K):
                        store(moved, k, (load(moved, k) if n else splat(0.0)) - W[k, n] * d)
                    continue
                for k in range(K):
                    d += s[row + k] * load(moved, k)
                weight = 1.0 / s[NOISE + n - K]
                scaled = error * weight
                score += d * scaled + load(ds, b * size + NOISE + n - K) * (0.5 * (scaled * scaled - weight))
                if b == 0:
                    values[t] += constant[n - K] - 0.5 * error * scaled
            store(scores, t * blocks + b, score)
            for k in range(K):
                store(dx, (k * T + t) * blocks + b, load(moved, k))
    return x, dx, values, scores


@kernel
def _gauss_jordan(a: Array) -> float:
    """Invert in place and return log |det|. Loadings of distinct factors have no zero minor, so it does not pivot."""
    log_determinant = 0.0
    for k in range(len(a)):
        log_determinant += np.log(abs(a[k, k]))
        pivot, a[k, k] = 1.0 / a[k, k], 1.0
        for j in range(len(a)):
            a[k, j] *= pivot
        for i in range(len(a)):
            if i != k:
                factor, a[i, k] = a[i, k], 0.0
                for j in range(len(a)):
                    a[i, j] -= factor * a[k, j]
    return log_determinant
