"""The information matrix of a filter's multivariate forecasts.

With forecast mean μ and variance Ω = Z P Z' + H, each date adds ∂μ' Ω⁻¹ ∂μ + tr(Ω⁻¹ ∂Ω Ω⁻¹ ∂Ω) / 2. Writing
∂Ω = U Z' + Z U' + ∂H with U = ∂Z P + Z ∂P / 2 keeps every product at N × K, where the plain form needs N × N.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numba import carray

from yieldlab.arrays import Array
from yieldlab.numerics.compile import kernel
from yieldlab.numerics.kalman import Observations, Pass
from yieldlab.numerics.lanes import WIDTH, add_products, load, splat, stack, store, zeros
from yieldlab.numerics.statespace import System, offsets


def multivariate(system: System, data: Observations, recorded: Pass) -> Array:
    """The sum over dates, from a pass that was recorded."""
    accumulate, count = _specialised(system.factors), system.parameters
    history = recorded.predicted, recorded.predicted_slopes, recorded.steady
    total = accumulate(system.values, system.slopes, *data[:2], *history)
    return np.asarray(total[:count, :count] + total.T[:count, :count]) / 2


@cache
def _specialised(K: int) -> Callable[..., Any]:
    INTERCEPT, KK, STATE, K_LANES = offsets(K)[-1], K * K, K + K * K, K * WIDTH

    def accumulate(s: Array, ds: Array, y: Array, rows: Array, predicted: Array, slopes: Array, steady: Array) -> Array:
        T, N = y.shape
        size = len(s)
        blocks = len(ds) // (size * WIDTH)
        NOISE = size - N
        LOADINGS = INTERCEPT + (NOISE - INTERCEPT) // (K + 1)
        total = zeros(blocks * blocks * WIDTH)
        most = N * (K + 2) + K * K
        left, right, WU = zeros(most * blocks), zeros(most * blocks), carray(stack(K_LANES), K_LANES)
        seen = np.empty(N, np.int64)
        Z, WZ, W = np.empty((N, K)), np.empty((N, K)), np.empty((N, N))
        G, ZP = carray(stack(KK), (K, K)), carray(stack(K), K)

        n = 0
        for t in range(T):
            if not steady[t]:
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

            # Rows of `left`: ∂μ, then ∂H, then U, then Z'WU. Those of `right` are what each is multiplied by.
            H, U, M = n, 2 * n, n * (K + 2)
            for b in range(blocks):
                at, own = b * size, (t * blocks + b) * STATE
                for i in range(n):
                    row = rows[t, seen[i]]
                    mean = load(ds, at + INTERCEPT + row)
                    for a in range(K):
                        mean += load(ds, at + LOADINGS + row * K + a) * predicted[t, a]
                        mean += Z[i, a] * load(slopes, own + a)
                    store(left, i * blocks + b, mean)
                for i in range(n):
                    mean = splat(0.0)
                    for j in range(n):
                        mean += W[i, j] * load(left, j * blocks + b)
                    store(right, i * blocks + b, mean)
            if steady[t]:
                add_products(total, left, right, n, blocks, False)
                continue

            # This date's variance counts for the steady ones that follow it too.
            repeats = 1
            while t + repeats < T and steady[t + repeats]:
                repeats += 1
            for a in range(K):
                for c in range(K):
                    G[a, c] = 0.0
            for i in range(n):
                for a in range(K):
                    value = 0.0
                    for j in range(n):
                        value += W[i, j] * Z[j, a]
                    WZ[i, a] = value
                    for c in range(K):
                        G[c, a] += Z[i, c] * value
            for b in range(blocks):
                at, own = b * size, (t * blocks + b) * STATE
                for i in range(n):
                    z = at + LOADINGS + rows[t, seen[i]] * K
                    for a in range(K):
                        u = splat(0.0)
                        for c in range(K):
                            u += load(ds, z + c) * predicted[t, K + c * K + a]
                            u += 0.5 * Z[i, c] * load(slopes, own + K + c * K + a)
                        store(left, (U + i * K + a) * blocks + b, u)
                    store(left, (H + i) * blocks + b, load(ds, at + NOISE + seen[i]))
                for i in range(n):
                    noise = splat(0.0)
                    for j in range(n):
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
                        store(right, (U + i * K + a) * blocks + b, u * repeats)
                    store(right, (H + i) * blocks + b, noise * repeats)
                for a in range(K):
                    for c in range(K):
                        u = splat(0.0)
                        for i in range(n):
                            u += WZ[i, a] * load(left, (U + i * K + c) * blocks + b)
                        store(left, (M + a * K + c) * blocks + b, u)
                        store(right, (M + c * K + a) * blocks + b, u * repeats)
            add_products(total, left, right, M + K * K, blocks, False)
        return total.reshape((blocks * WIDTH, blocks * WIDTH))

    return kernel(accumulate, K)


@kernel
def inverse(matrix: Array) -> Array:
    """Of a positive definite matrix, whose rows may differ greatly in scale; all NaN if it is singular."""
    n = len(matrix)
    result = np.empty((n, n))
    for i in range(n):
        for j in range(n):
            result[i, j] = matrix[i, j]
    _invert(result, n)
    for i in range(n):
        # The variance inflation factor: beyond this, row i is a combination of the others to within rounding.
        if not 0.0 < result[i, i] * matrix[i, i] < 1e15 or matrix[i, i] < 0.0:
            result[:] = np.nan
    return result


@kernel
def _invert(a: Array, n: int) -> None:
    """Invert the leading n × n block of a positive definite matrix in place, by symmetric sweeps."""
    for k in range(n):
        pivot = 1.0 / a[k, k] if a[k, k] > 0.0 else np.nan
        for i in range(n):
            if i != k:
                factor = a[k, i] * pivot
                for j in range(i + 1):
                    if j != k:
                        a[i, j] = a[j, i] = a[i, j] - factor * a[k, j]
        for i in range(n):
            a[i, k] = a[k, i] = a[k, i] * pivot
        a[k, k] = -pivot
    for i in range(n):
        for j in range(n):
            a[i, j] = -a[i, j]
