"""The information matrix of a filter's multivariate forecasts.

With forecast mean μ and variance Ω = Z P Z' + H, each date adds ∂μ' Ω⁻¹ ∂μ + tr(Ω⁻¹ ∂Ω Ω⁻¹ ∂Ω) / 2. Writing
∂Ω = U Z' + Z U' + ∂H with U = ∂Z P + Z ∂P / 2 keeps every product at N × K, where the plain form needs N × N.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numba import carray

from yieldlab.numerics.compile import kernel
from yieldlab.numerics.kalman import Observations, Pass
from yieldlab.numerics.lanes import WIDTH, add_products, load, splat, stack, store, zeros
from yieldlab.numerics.statespace import System, offsets
from yieldlab.support.arrays import Array


def multivariate(system: System, data: Observations, recorded: Pass) -> Array:
    """The sum over dates, from a pass that was recorded."""
    accumulate = _specialised(system.factors)
    count = system.parameters
    history = recorded.predicted, recorded.predicted_slopes, recorded.steady
    N = data.values.shape[1]
    K = system.factors
    square = np.empty((count, count))
    scratch = np.empty(N, np.int64), *np.empty((3, N, K)), np.empty((N, N))
    accumulate(system.values, system.slopes, *data[:2], *history, *scratch, square)
    return square


@cache
def _specialised(K: int) -> Callable[..., Any]:
    INTERCEPT, KK, STATE, K_LANES = offsets(K)[-1], K * K, K + K * K, K * WIDTH

    def accumulate(
        s: Array,
        ds: Array,
        y: Array,
        rows: Array,
        predicted: Array,
        slopes: Array,
        steady: Array,
        seen: Array,
        Z: Array,
        WZ: Array,
        gains: Array,
        W: Array,
        square: Array,
    ) -> None:
        T, N = y.shape
        size = len(s)
        blocks = len(ds) // (size * WIDTH)
        NOISE = size - N
        LOADINGS = INTERCEPT + (NOISE - INTERCEPT) // (K + 1)
        total = zeros(blocks * blocks * WIDTH)
        most = N * (K + 2) + K * K
        left, right, WU = zeros(most * blocks), zeros(most * blocks), carray(stack(K_LANES), K_LANES)
        G, Gg, w = carray(stack(KK), (K, K)), carray(stack(K), K), carray(stack(K), K)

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
                # W = Ω⁻¹ in N² steps and not N³: the filter's gains one yield at a time, then the smoother's
                # recursion back over them (de Jong 1989). G is the state's variance, and then the smoother's N.
                for a in range(K):
                    for c in range(K):
                        G[a, c] = predicted[t, K + a * K + c]
                for i in range(n):
                    f = s[NOISE + seen[i]]
                    for a in range(K):
                        w[a] = 0.0
                        for c in range(K):
                            w[a] += G[a, c] * Z[i, c]
                        f += Z[i, a] * w[a]
                    W[i, i] = 1.0 / f if f > 0.0 else np.nan
                    for a in range(K):
                        gains[i, a] = w[a] * W[i, i]
                        for c in range(K):
                            G[a, c] -= gains[i, a] * w[c]
                for a in range(K):
                    for c in range(K):
                        G[a, c] = 0.0
                for j in range(n - 1, -1, -1):
                    for a in range(K):
                        Gg[a] = 0.0
                        for c in range(K):
                            Gg[a] += G[a, c] * gains[j, c]
                        W[j, j] += gains[j, a] * Gg[a]
                    for a in range(K):
                        w[a] = Z[j, a] * W[j, j] - Gg[a]
                        for c in range(K):
                            G[a, c] += w[a] * Z[j, c] - Z[j, a] * Gg[c]
                    for i in range(j - 1, -1, -1):
                        value = 0.0
                        for a in range(K):
                            value -= gains[i, a] * w[a]
                        W[i, j] = W[j, i] = value
                        for a in range(K):
                            w[a] += Z[i, a] * value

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
        for i in range(len(square)):
            for j in range(len(square)):
                square[i, j] = 0.5 * (total[i * blocks * WIDTH + j] + total[j * blocks * WIDTH + i])

    return kernel(accumulate, K)
