"""The information matrix of a filter's multivariate forecasts.

With forecast mean μ and variance Ω = Z P Z' + H, each date adds ∂μ' Ω⁻¹ ∂μ + tr(Ω⁻¹ ∂Ω Ω⁻¹ ∂Ω) / 2. Writing
∂Ω = U Z' + Z U' + ∂H with U = ∂Z P + Z ∂P / 2 keeps every product at N × K, where the plain form needs N × N.
"""

import numpy as np

from yieldlab.arrays import Array
from yieldlab.numerics.compile import kernel
from yieldlab.numerics.kalman import Observations, Pass
from yieldlab.numerics.lanes import WIDTH, add_products, load, splat, store, zeros
from yieldlab.numerics.statespace import System, offsets


def multivariate(system: System, data: Observations, recorded: Pass) -> Array:
    """The sum over dates, from a pass that was recorded."""
    k = system.factors
    total: Array = _accumulate(
        system.values, system.slopes, k, offsets(k)[-1], *data[:2], recorded.predicted, recorded.predicted_slopes
    )[: system.parameters, : system.parameters]
    return (total + total.T) / 2


@kernel
def _accumulate(
    s: Array, ds: Array, K: int, INTERCEPT: int, y: Array, rows: Array, predicted: Array, slopes: Array
) -> Array:
    T, N = y.shape
    size, STATE = len(s), K + K * K
    blocks = len(ds) // (size * WIDTH)
    NOISE = size - N
    LOADINGS = INTERCEPT + (NOISE - INTERCEPT) // (K + 1)
    total = zeros(blocks * blocks * WIDTH)
    most = N * (K + 2) + K * K
    left, right, WU = zeros(most * blocks), zeros(most * blocks), zeros(K)
    seen = np.empty(N, np.int64)
    Z, WZ, W, G, ZP = np.empty((N, K)), np.empty((N, K)), np.empty((N, N)), np.empty((K, K)), np.empty(K)

    for t in range(T):
        n = 0
        for i in range(N):
            if not np.isnan(y[t, i]):
                seen[n] = i
                for a in range(K):
                    Z[n, a] = s[LOADINGS + rows[t, i] * K + a]
                n += 1
        for i in range(n):
            for a in range(K):
                ZP[a] = 0.0
                for c in range(K):
                    ZP[a] += Z[i, c] * predicted[t, K + c * K + a]
            for j in range(n):
                W[i, j] = 0.0
                for a in range(K):
                    W[i, j] += ZP[a] * Z[j, a]
            W[i, i] += s[NOISE + seen[i]]
        _invert(W, n)
        G[:] = 0.0
        for i in range(n):
            for a in range(K):
                value = 0.0
                for j in range(n):
                    value += W[i, j] * Z[j, a]
                WZ[i, a] = value
                for c in range(K):
                    G[c, a] += Z[i, c] * value

        # Rows of `left`: ∂μ, then ∂H, then U, then Z'WU. Those of `right` are what each is multiplied by.
        H, U, M = n, 2 * n, n * (K + 2)
        for b in range(blocks):
            at, own = b * size, (t * blocks + b) * STATE
            for i in range(n):
                row = rows[t, seen[i]]
                z = at + LOADINGS + row * K
                mean = load(ds, at + INTERCEPT + row)
                for a in range(K):
                    mean += load(ds, z + a) * predicted[t, a] + Z[i, a] * load(slopes, own + a)
                    u = splat(0.0)
                    for c in range(K):
                        u += load(ds, z + c) * predicted[t, K + c * K + a]
                        u += 0.5 * Z[i, c] * load(slopes, own + K + c * K + a)
                    store(left, (U + i * K + a) * blocks + b, u)
                store(left, i * blocks + b, mean)
                store(left, (H + i) * blocks + b, load(ds, at + NOISE + seen[i]))
            for i in range(n):
                mean = noise = splat(0.0)
                for j in range(n):
                    mean += W[i, j] * load(left, j * blocks + b)
                    noise += 0.5 * W[i, j] * W[i, j] * load(left, (H + j) * blocks + b)
                for a in range(K):
                    u = splat(0.0)
                    for j in range(n):
                        u += W[i, j] * load(left, (U + j * K + a) * blocks + b)
                    store(WU, a, u)
                    noise += 2.0 * WZ[i, a] * u
                for a in range(K):
                    u = splat(0.0)
                    for c in range(K):
                        u += load(WU, c) * G[c, a]
                    store(right, (U + i * K + a) * blocks + b, u)
                store(right, i * blocks + b, mean)
                store(right, (H + i) * blocks + b, noise)
            for a in range(K):
                for c in range(K):
                    u = splat(0.0)
                    for i in range(n):
                        u += WZ[i, a] * load(left, (U + i * K + c) * blocks + b)
                    store(left, (M + a * K + c) * blocks + b, u)
                    store(right, (M + c * K + a) * blocks + b, u)
        add_products(total, left, right, M + K * K, blocks, False)
    return total.reshape((blocks * WIDTH, blocks * WIDTH))


@kernel
def _invert(a: Array, n: int) -> None:
    """Invert the leading n × n block of a positive definite matrix in place, by Gauss-Jordan elimination."""
    for k in range(n):
        pivot = 1.0 / a[k, k]
        a[k, k] = 1.0
        for j in range(n):
            a[k, j] *= pivot
        for i in range(n):
            if i != k:
                factor = a[i, k]
                a[i, k] = 0.0
                for j in range(n):
                    a[i, j] -= factor * a[k, j]
