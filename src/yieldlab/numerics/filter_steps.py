"""One date of the filter in `lagged_filter`, step by step, each with its derivatives in lanes.

The state S has W places, of which the first D are in use, and variance P. Block b of their derivatives starts at
group b W of dS and b W² of dP. Row n of `z` holds an observation's W loadings, then its intercept and its noise
variance; `dz` follows it. `ks` and `bs` are tuples whose lengths, the number of factors and of the places that every
observation loads on, are constants to the compiler.
"""

import numpy as np

from yieldlab.numerics.compile import subroutine
from yieldlab.numerics.kalman import SMALLEST_ROOT, SMALLEST_VARIANCE
from yieldlab.numerics.lanes import load, splat, store
from yieldlab.support.arrays import Array

Sized = tuple[int, ...]


@subroutine
def remember(ks: Sized, D: int, blocks: int, moving: bool, S: Array, P: Array, dS: Array, dP: Array) -> None:
    """Copy the factors to the places behind them. The variance is left alone unless it is `moving`."""
    K, W = len(ks), len(S)
    for i in range(K):
        S[K + i] = S[i]
        for b in range(blocks):
            store(dS, b * W + K + i, load(dS, b * W + i))
        for j in range(D if moving else 0):
            source = j - K if K <= j < 2 * K else j
            P[K + i, j] = P[j, K + i] = P[i, source]
            for b in range(blocks):
                d = load(dP, (b * W + i) * W + source)
                store(dP, (b * W + K + i) * W + j, d)
                store(dP, (b * W + j) * W + K + i, d)


@subroutine
def park(
    D: int,
    blocks: int,
    place: int,
    n: int,
    keep: float,
    line: Array,
    dline: Array,
    S: Array,
    P: Array,
    dS: Array,
    dP: Array,
) -> None:
    """Put at `place` what the last date's factors added to column n, times `keep`: with 0 that empties the place."""
    N, K, W = len(line), line.shape[1] - 1, len(S)
    # The mean, the covariances, and last the variance, which is built from those.
    for j in range(-1, D + 1):
        if j == place:
            continue
        other = place if j == D else j
        value = 0.0
        for i in range(K):
            value += line[n, 1 + i] * (S[K + i] if j < 0 else P[K + i, other])
        for b in range(blocks):
            d = splat(0.0)
            for i in range(K):
                own = load(dS, b * W + K + i) if j < 0 else load(dP, (b * W + K + i) * W + other)
                d += load(dline, (b * N + n) * (K + 1) + 1 + i) * (S[K + i] if j < 0 else P[K + i, other])
                d += line[n, 1 + i] * own
            if j < 0:
                store(dS, b * W + place, d * keep)
            else:
                store(dP, (b * W + place) * W + other, d * keep)
                store(dP, (b * W + other) * W + place, d * keep)
        if j < 0:
            S[place] = value * keep
        else:
            P[place, other] = P[other, place] = value * keep


@subroutine
def predict(
    ks: Sized,
    D: int,
    blocks: int,
    moving: bool,
    nonlinear: bool,
    s: Array,
    ds: Array,
    S: Array,
    P: Array,
    dS: Array,
    dP: Array,
    work: Array,
    dwork: Array,
) -> None:
    """One transition of the factors. The rest of the state stands still."""
    K, W, size = len(ks), len(S), len(s)
    DRIFT, MOVE, ROOT = K + K * K, 2 * K + K * K, 2 * K + 2 * K * K
    VARIANCE, SLOPE = ROOT + K, ROOT + K + K * K
    # Row i of `work` and `dwork`: that of the transition F, then of F P, then the factor and its root.
    FP, X, R = K, K + W, K + W + 2
    for i in range(K):
        work[i, X], work[i, X + 1] = S[i], np.sqrt(max(S[i], SMALLEST_ROOT)) if nonlinear else 1.0
        for j in range(K):
            work[i, j] = s[MOVE + i * K + j]
        if nonlinear:
            work[i, i] += 0.5 * s[ROOT + i] / work[i, X + 1]
        for j in range(D if moving else 0):
            value = 0.0
            for k in range(K):
                value += work[i, k] * P[k, j]
            work[i, FP + j] = value
    for b in range(blocks):
        at = b * size
        for i in range(K):
            store(dwork, i * R + X, load(dS, b * W + i))
        for i in range(K):
            d = load(ds, at + DRIFT + i)
            for j in range(K):
                store(dwork, i * R + j, load(ds, at + MOVE + i * K + j))
                d += load(dwork, i * R + j) * S[j] + s[MOVE + i * K + j] * load(dwork, j * R + X)
            if nonlinear:
                root = work[i, X + 1]
                droot = load(dwork, i * R + X) * (0.5 / root if S[i] > SMALLEST_ROOT else 0.0)
                d += load(ds, at + ROOT + i) * root + s[ROOT + i] * droot
                bend = (load(ds, at + ROOT + i) - droot * (s[ROOT + i] / root)) * (0.5 / root)
                store(dwork, i * R + i, load(dwork, i * R + i) + bend)
            store(dS, b * W + i, d)
            for j in range(D if moving else 0):
                d = splat(0.0)
                for k in range(K):
                    d += load(dwork, i * R + k) * P[k, j] + work[i, k] * load(dP, (b * W + k) * W + j)
                store(dwork, i * R + FP + j, d)
        for i in range(K if moving else 0):
            for j in range(i, D):
                d = load(dwork, i * R + FP + j)
                if j < K:
                    d = load(ds, at + VARIANCE + i * K + j)
                    for k in range(K):
                        slope = SLOPE + (k * K + i) * K + j
                        d += load(ds, at + slope) * S[k] + s[slope] * load(dwork, k * R + X)
                        d += load(dwork, i * R + FP + k) * work[j, k] + work[i, FP + k] * load(dwork, j * R + k)
                store(dP, (b * W + i) * W + j, d)
                store(dP, (b * W + j) * W + i, d)
    for i in range(K):
        S[i] = s[DRIFT + i] + s[ROOT + i] * work[i, X + 1]
        for j in range(K):
            S[i] += s[MOVE + i * K + j] * work[j, X]
        for j in range(i, D if moving else 0):
            value = work[i, FP + j]
            if j < K:
                value = s[VARIANCE + i * K + j]
                for k in range(K):
                    value += s[SLOPE + (k * K + i) * K + j] * work[k, X] + work[i, FP + k] * work[j, k]
            P[i, j] = P[j, i] = value


@subroutine
def _lower(i: int, j: int, width: int) -> int:
    """An entry's place in the lower triangle, which is all that `weigh` keeps up until its end."""
    return i * width + j if j <= i else j * width + i


@subroutine
def weigh(
    bs: Sized,
    D: int,
    blocks: int,
    y: Array,
    extra: Array | None,
    z: Array,
    dz: Array,
    P: Array,
    dP: Array,
    gains: Array,
    dgains: Array,
) -> bool:
    """Update the variance, one observation at a time. False if a forecast variance f is not positive.

    Row n of `gains` gets the gain, 1 / f and its root; that of `dgains` f times the gain's derivative, and f's.
    `extra` is the one further place that a column may load on, or −1. The last rows of both are scratch.
    """
    B, W, N = len(bs), len(P), len(y)
    R = W + 2
    for n in range(N):
        if np.isnan(y[n]):
            continue
        more, f = -1, z[n, W + 1]
        if extra is not None:
            more = extra[n] if extra[n] < D else -1
        for i in range(D):
            value = P[i, more] * z[n, more] if more >= 0 else 0.0
            for j in range(B):
                value += P[i, j] * z[n, j]
            gains[N, i] = value
            f += z[n, i] * value
        if not f > SMALLEST_VARIANCE:
            return False
        gains[n, W] = weight = 1.0 / f
        gains[n, W + 1] = np.sqrt(weight)
        for i in range(D):
            gains[n, i] = gains[N, i] * weight
        for b in range(blocks):
            at, own, dm = (b * N + n) * R, b * W * W, blocks * N * R
            df = load(dz, at + W + 1)
            for i in range(D):
                d = splat(0.0)
                if more >= 0:
                    d = P[i, more] * load(dz, at + more) + load(dP, own + _lower(i, more, W)) * z[n, more]
                for j in range(B):
                    d += P[i, j] * load(dz, at + j) + load(dP, own + _lower(i, j, W)) * z[n, j]
                store(dgains, dm + i, d)
                df += load(dz, at + i) * gains[N, i] + z[n, i] * d
            store(dgains, at + W, df)
            for i in range(D):
                g = gains[n, i]
                rest = load(dgains, dm + i) - g * df
                store(dgains, at + i, rest)
                for j in range(i + 1):
                    d = load(dP, own + i * W + j) - g * load(dgains, dm + j) - rest * gains[n, j]
                    store(dP, own + i * W + j, d)
        for i in range(D):
            for j in range(i + 1):
                P[i, j] = P[j, i] = P[i, j] - gains[n, i] * gains[N, j]
    for b in range(blocks):
        for i in range(D):
            for j in range(i):
                store(dP, (b * W + j) * W + i, load(dP, (b * W + i) * W + j))
    return True


@subroutine
def update(
    D: int,
    blocks: int,
    y: Array,
    z: Array,
    dz: Array,
    gains: Array,
    dgains: Array,
    S: Array,
    dS: Array,
    score: Array,
    terms: Array,
    used: int,
    repeats: int,
) -> tuple[float, int]:
    """Update the mean with the gains of `weigh`, and set the date's `score`.

    Rows whose outer product is the curvature go into `terms` from row `used` on. Those of the variances stand for
    `repeats` dates. Returns the date's log-likelihood, and the rows used by then.
    """
    W, N = len(S), len(y)
    total, product, share = 0.0, 1.0, np.sqrt(0.5 * repeats)
    for b in range(blocks):
        store(score, b, splat(0.0))
    for n in range(N):
        if np.isnan(y[n]):
            continue
        v, weight = y[n] - z[n, W], gains[n, W]
        for i in range(D):
            v -= z[n, i] * S[i]
        scaled = v * weight
        for b in range(blocks):
            at = (b * N + n) * (W + 2)
            df, dv = load(dgains, at + W), load(dz, at + W)  # dv is minus the derivative of v
            for i in range(D):
                dv += load(dz, at + i) * S[i] + z[n, i] * load(dS, b * W + i)
            for i in range(D):
                store(dS, b * W + i, load(dS, b * W + i) + load(dgains, at + i) * scaled - gains[n, i] * dv)
            store(score, b, load(score, b) + dv * scaled + df * (0.5 * (scaled * scaled - weight)))
            store(terms, used * blocks + b, dv * gains[n, W + 1])
            if repeats:
                store(terms, (used + 1) * blocks + b, df * (weight * share))
        used += 2 if repeats else 1
        for i in range(D):
            S[i] += gains[n, i] * v
        total += v * scaled
        product *= weight * (0.5 / np.pi)  # one logarithm serves many observations
        if not 1e-200 < product < 1e200:
            total, product = total - np.log(product), 1.0
    return -0.5 * (total - np.log(product)), used


@subroutine
def inform_variance(
    D: int,
    blocks: int,
    y: Array,
    z: Array,
    dz: Array,
    P: Array,
    dP: Array,
    seen: Array,
    L: Array,
    terms: Array,
    scratch: tuple[Array, ...],
) -> int:
    """Factor the joint forecast's variance Ω as L L', and list the columns `seen`. Returns how many they are.

    After that many rows, `terms` gets those of L⁻¹ ∂Ω L⁻ᵀ / √2, whose products are the information in Ω.
    """
    W, N = len(P), len(y)
    (ZP, half, grid), count = scratch, 0
    for n in range(N):
        if not np.isnan(y[n]):
            seen[count], count = n, count + 1
    for i in range(count):
        for a in range(D):
            ZP[a] = 0.0
            for c in range(D):
                ZP[a] += z[seen[i], c] * P[c, a]
        for j in range(i + 1):
            value = z[seen[i], W + 1] if i == j else 0.0
            for a in range(D):
                value += ZP[a] * z[seen[j], a]
            for k in range(j):
                value -= L[i, k] * L[j, k]
            L[i, j] = 1.0 / np.sqrt(value) if i == j else value * L[j, j]  # the diagonal is kept inverted
    for b in range(blocks):
        # `grid` is ∂Ω = half Z' + Z half' + ∂H.
        for i in range(count):
            at = (b * N + seen[i]) * (W + 2)
            for a in range(D):
                d = splat(0.0)
                for c in range(D):
                    d += load(dz, at + c) * P[c, a] + 0.5 * z[seen[i], c] * load(dP, (b * W + c) * W + a)
                store(half, i * D + a, d)
            for j in range(i + 1):
                d = load(dz, at + W + 1) if i == j else splat(0.0)
                for a in range(D):
                    d += load(half, i * D + a) * z[seen[j], a] + z[seen[i], a] * load(half, j * D + a)
                store(grid, i * count + j, d)
                store(grid, j * count + i, d)
        for i in range(count):
            for j in range(count):
                d = load(grid, i * count + j)
                for k in range(i):
                    d -= L[i, k] * load(grid, k * count + j)
                store(grid, i * count + j, d * L[i, i])
        row = count
        for i in range(count):
            for j in range(i + 1):
                d = load(grid, i * count + j)
                for k in range(j):
                    d -= L[j, k] * load(grid, i * count + k)
                store(grid, i * count + j, d * L[j, j])
                store(terms, row * blocks + b, d * (L[j, j] * (0.5**0.5 if i == j else 1.0)))
                row += 1
    return count


@subroutine
def inform_mean(
    D: int, blocks: int, z: Array, dz: Array, S: Array, dS: Array, seen: Array, L: Array, terms: Array
) -> None:
    """The first rows of `terms` get those of L⁻¹ ∂μ, for the forecast μ of the columns `seen`."""
    W, N = len(S), len(z)
    for b in range(blocks):
        for i in range(len(seen)):
            at = (b * N + seen[i]) * (W + 2)
            mean = load(dz, at + W)
            for a in range(D):
                mean += load(dz, at + a) * S[a] + z[seen[i], a] * load(dS, b * W + a)
            for k in range(i):
                mean -= L[i, k] * load(terms, k * blocks + b)
            store(terms, i * blocks + b, mean * L[i, i])
