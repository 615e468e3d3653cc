"""The Kalman filter, carrying the derivatives of the state and its variance through the same pass.

The noise is diagonal, so observations enter one at a time (Durbin and Koopman's univariate treatment): nothing is
inverted, missing values are skipped, and noise variances may be zero. For a row z of the loadings,

    m = P z,   f = z'm + h,   v = y − d − z'x,   x ← x + m v / f,   P ← P − m m' / f,

and the log-likelihood gains −(log 2π + log f + v² / f) / 2. After each date, states below their floor are raised to it.
The system is that of `statespace`.

Where the variance does not depend on the state, P soon stops changing. While it has, and the dates are alike, the
filter is *steady*: it reuses the gains and their derivatives, and moves only x. With nothing to record it then
*coasts*: one block of derivatives at a time goes through a run of dates, which keeps it in registers.

The steps of `run` follow "The filters" in docs/equations.md, where the mean x is called m. The other names are:

    s, ds      the system's values, laid out as in `statespace`, and their derivatives
    x, P       the state's mean (K,) and variance (K, K)
    dstate     their derivatives: for each block, K groups for x and then K² for P
    gains      for each column, 1 / f, its root, f, and the K entries of the gain g = m / f
    dgains     for each column and block, the derivative of f, and then f times that of the gain
    at, own    where a block begins in `ds` and in `dstate`

A *group* holds one number's derivatives in eight parameters, and a *block* is all the groups of the same parameters.
A d before a name means its derivative. Indices are made unsigned to spare the test for negative ones.

The arithmetic stays in one function. Which product the compiler fuses with a sum depends on the code around it, so
moving a step into a function of its own changes the last bits of the results.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numba import carray

from yieldlab.numerics.compile import kernel, subroutine
from yieldlab.numerics.lanes import WIDTH, add_products, load, splat, stack, store, zeros
from yieldlab.numerics.statespace import System, offsets
from yieldlab.support.arrays import Array

# Below this a forecast variance is rounding error: more observations are exact than there are states.
SMALLEST_VARIANCE = 1e-16
# The slope of √x is unbounded at zero, so it is taken no lower than here.
SMALLEST_ROOT = 1e-4
_BUFFERED_ROWS = 64
_ONE = np.uint64(1)
_TWO = np.uint64(2)
# P is steady once it has moved by less than this share on several dates running; its derivatives lag a date or two.
_STEADY_CHANGE = 1e-13
_STEADY_DATES = 3


class Observations(NamedTuple):
    values: Array  # (T, N), NaN where missing
    rows: Array  # (T, N) integers: the row of the intercept and loadings that each value is measured by
    gaps: Array  # (T,) integers: transitions since the previous date


class Pass(NamedTuple):
    """What one pass gives. The per-date arrays are empty unless it was asked to record."""

    loglik: float
    gradient: Array
    # Of the one-at-a-time forecast errors: good for climbing. Inference uses `information.multivariate`.
    curvature: Array
    floored: int
    scores: Array  # (T, P)
    filtered: Array  # (T, K + K²): the mean, then the variance
    predicted: Array  # (T, K + K²)
    predicted_slopes: Array  # (T, blocks, K + K², WIDTH), flat
    steady: Array  # (T,): whether the forecast variance and its derivatives are those of the date before


def run_filter(system: System, data: Observations, floor: Array, record: bool = False) -> Pass:
    """The log-likelihood is −inf where a forecast variance is not positive."""
    P = system.parameters
    history = _history(system, len(data.gaps)) if record else _NO_HISTORY
    gradient = np.empty(P)
    curvature = np.empty((P, P))
    loglik, floored = specialised(system.factors)(*system[2:], *data, floor, gradient, curvature, *history)
    return Pass(loglik, gradient, curvature, floored, history[0][:, :P], *history[1:])


def _history(system: System, dates: int) -> tuple[Array, ...]:
    """Room for the last fields of a `Pass`."""
    lanes = len(system.slopes) // len(system.values)
    state = system.factors * (system.factors + 1)
    moments = np.zeros((2, dates, state))
    slopes = zeros(dates * state * lanes // WIDTH)
    return np.zeros((dates, lanes)), moments[0], moments[1], slopes, np.zeros(dates, bool)


_NO_HISTORY = (*np.zeros((3, 0, 0)), np.zeros(0), np.zeros(0, bool))


@subroutine
def _first_unlike(t: int, y: Array, rows: Array, gaps: Array) -> int:
    """The first date after t that is spaced or observed differently."""
    for later in range(t + 1, len(y)):
        for n in range(y.shape[1]):
            if np.isnan(y[later, n]) != np.isnan(y[t, n]) or rows[later, n] != rows[t, n] or gaps[later] != gaps[t]:
                return later
    return len(y)


@subroutine
def in_use(s: Array, ds: Array, first: int, end: int, parameters: int) -> bool:
    """Say whether any of the system's values from `first` up to `end`, or any derivative of them, is not zero."""
    found = False
    for i in range(first, end):
        found |= s[i] != 0.0
        for p in range(parameters):
            found |= ds[(p // WIDTH * len(s) + i) * WIDTH + p % WIDTH] != 0.0
    return found


@cache
def specialised(K: int) -> Callable[..., Any]:
    """Make the filter for K factors. With K a constant, the small loops unroll and the state stays in registers."""
    _, _, DRIFT, TRANSITION, ROOT, VARIANCE, VARIANCE_SLOPE, INTERCEPT = offsets(K)
    KK = K * K
    STATE = K + K * K
    KK_LANES = K * K * WIDTH
    K_LANES = K * WIDTH

    def run(
        s: Array,
        ds: Array,
        y: Array,
        rows: Array,
        gaps: Array,
        floor: Array,
        slope_sum: Array,
        square: Array,
        scores: Array,
        filtered: Array,
        predicted: Array,
        predicted_slopes: Array,
        steadied: Array,
    ) -> tuple[float, int]:
        """Filter every date, and fill the arrays from `slope_sum` on. Returns the other two fields of a `Pass`."""
        T, N = y.shape
        size = len(s)
        parameters = len(square)
        record = len(steadied) > 0
        blocks = len(ds) // (size * WIDTH)
        NOISE = size - N
        LOADINGS = INTERCEPT + (NOISE - INTERCEPT) // (K + 1)

        # The state and the room for one step's work, all on the stack.
        x = carray(stack(K), K)
        z = carray(stack(K), K)
        root = carray(stack(K), K)
        m = carray(stack(K), K)
        g = carray(stack(K), K)
        P = carray(stack(KK), (K, K))
        F = carray(stack(KK), (K, K))
        FP = carray(stack(KK), (K, K))
        dm = carray(stack(K_LANES), K_LANES)
        dx = carray(stack(K_LANES), K_LANES)
        dF = carray(stack(KK_LANES), KK_LANES)
        dFP = carray(stack(KK_LANES), KK_LANES)
        last = carray(stack(KK), (K, K))
        start = carray(stack(K), K)
        dstate = zeros(blocks * STATE)

        # The first date's state.
        for i in range(K):
            x[i] = s[i]
            for j in range(K):
                P[i, j] = s[K + i * K + j]
                last[i, j] = 0.0
        for b in range(blocks):
            for i in range(STATE):
                store(dstate, b * STATE + i, load(ds, b * size + i))

        # The filter can become steady only if the variance of the shocks does not depend on the state.
        nonlinear = in_use(s, ds, ROOT, VARIANCE, parameters)
        homoskedastic = not (nonlinear or in_use(s, ds, VARIANCE_SLOPE, INTERCEPT, parameters))
        gains = zeros(N * (3 + K))
        dgains = zeros(N * blocks * (1 + K))
        calm = 0  # for how many dates running P has stood still
        alike_until = 0  # where the present run of like dates ends
        steady = False

        # The curvature is a sum of outer products, whose rows wait in the buffer until there are enough.
        gradient = zeros(blocks)
        curvature = zeros(blocks * blocks * WIDTH)
        buffer = zeros((_BUFFERED_ROWS + N) * blocks)
        buffered = 0
        can_coast = blocks > 0 and not record
        coasted = 0
        for i in range(K):
            can_coast &= floor[i] == -np.inf

        # The log-likelihood is −(total + log product + count log 2π) / 2.
        total = 0.0
        product = 1.0
        log_variance = 0.0  # Σ log f over one steady date
        count = 0
        floored = 0

        for t in range(T):
            if t < coasted:
                continue

            # The short cut: coast through a run of steady dates. These are steps 2 and 3 for x alone. Each block
            # goes through all those dates by itself, from the same x.
            if can_coast and steady and t < alike_until and gaps[t] == 1:
                if buffered:
                    add_products(curvature, buffer, buffer, buffered, blocks, True)
                coasted = min(t + 1 + _BUFFERED_ROWS // N, alike_until)
                for i in range(K):
                    start[i] = x[i]
                for b in range(blocks):
                    at = b * size
                    buffered = 0
                    squares = 0.0
                    score = load(gradient, b)
                    for i in range(K):
                        x[i] = start[i]
                        store(dx, i, load(dstate, b * STATE + i))
                    for date in range(t, coasted):
                        # The prediction, x ← c + T x.
                        for i in range(K):
                            m[i] = s[DRIFT + i]
                            d = load(ds, at + DRIFT + i)
                            for j in range(K):
                                move = TRANSITION + i * K + j
                                m[i] += s[move] * x[j]
                                d += load(ds, at + move) * x[j] + s[move] * load(dx, j)
                            store(dm, i, d)
                        for i in range(K):
                            x[i] = m[i]
                            store(dx, i, load(dm, i))
                        # The update, x ← x + g v, and the score, for each observation.
                        for n in range(N):
                            v = y[np.uint64(date), np.uint64(n)]
                            if np.isnan(v):
                                continue
                            level = INTERCEPT + rows[t, n]
                            row = LOADINGS + rows[t, n] * K
                            v = v - s[np.uint64(level)]
                            dv = load(ds, at + level)
                            gain = np.uint64(n * (3 + K))
                            for i in range(K):
                                v -= s[np.uint64(row + i)] * x[i]
                                dv = dv + load(ds, at + row + i) * x[i] + s[np.uint64(row + i)] * load(dx, i)
                            scaled = v * gains[gain]
                            kept_at = (n * blocks + b) * (1 + K)
                            for i in range(K):
                                g[i] = gains[gain + np.uint64(3 + i)]
                                store(dx, i, load(dx, i) + load(dgains, kept_at + 1 + i) * scaled - g[i] * dv)
                                x[i] += g[i] * v
                            score += dv * scaled + load(dgains, kept_at) * (0.5 * (scaled * scaled - gains[gain]))
                            store(buffer, buffered * blocks + b, dv * gains[gain + _ONE])
                            buffered = buffered + 1
                            squares = squares + v * scaled
                    store(gradient, b, score)
                    for i in range(K):
                        store(dstate, b * STATE + i, load(dx, i))
                    if b == 0:  # the log-likelihood is the same in every block
                        total = total + squares + (coasted - t) * log_variance
                        count = count + buffered
                add_products(curvature, buffer, buffer, buffered, blocks, True)
                buffered = 0
                continue

            # Step 1. Decide whether the date is steady. The first steady date enters the curvature of the variances
            # for its whole run, and `repeats` is the number of dates that this one stands for there.
            if homoskedastic and t == alike_until:
                calm = -1
                alike_until = _first_unlike(t, y, rows, gaps)
            repeats = 1 if calm < _STEADY_DATES else 0 if steady else alike_until - t
            steady = calm >= _STEADY_DATES
            share = np.sqrt(0.5 * repeats)

            # Step 2. Predict, once for each transition since the last date:
            #     x ← c + T x + root ∘ √x,    P ← F P F' + V(x).
            for _ in range(gaps[t]):
                # 2a. F, the derivative of the new x in the old one, which is T in an affine model. Then F P.
                for i in range(K):
                    for j in range(K):
                        F[i, j] = s[TRANSITION + i * K + j]
                    root[i] = 0.0
                    if nonlinear:
                        root[i] = np.sqrt(max(x[i], SMALLEST_ROOT))
                        F[i, i] += 0.5 * s[ROOT + i] / root[i]
                for i in range(K):
                    for j in range(K):
                        FP[i, j] = F[i, 0] * P[0, j]
                        for k in range(1, K):
                            FP[i, j] += F[i, k] * P[k, j]

                # 2b. The derivatives of x and F. They come first, because they need the old x and P.
                for b in range(blocks):
                    at = b * size
                    own = b * STATE
                    for i in range(K):
                        store(dx, i, load(dstate, own + i))
                    for i in range(K):
                        d = load(ds, at + DRIFT + i)
                        for j in range(K):
                            store(dF, i * K + j, load(ds, at + TRANSITION + i * K + j))
                            d += load(dF, i * K + j) * x[j] + s[TRANSITION + i * K + j] * load(dx, j)
                        if nonlinear:
                            droot = load(dx, i) * (0.5 / root[i] if x[i] > SMALLEST_ROOT else 0.0)
                            d += load(ds, at + ROOT + i) * root[i] + s[ROOT + i] * droot
                            bend = (load(ds, at + ROOT + i) - droot * (s[ROOT + i] / root[i])) * (0.5 / root[i])
                            store(dF, i * K + i, load(dF, i * K + i) + bend)
                        store(dstate, own + i, d)
                    if steady:
                        continue
                    # 2c. Those of F P, and then of F P F' + V(x).
                    for i in range(K):
                        for j in range(K):
                            d = splat(0.0)
                            for k in range(K):
                                d = d + load(dF, i * K + k) * P[k, j] + F[i, k] * load(dstate, own + K + k * K + j)
                            store(dFP, i * K + j, d)
                    for i in range(K):
                        for j in range(i + 1):
                            d = load(ds, at + VARIANCE + i * K + j)
                            for k in range(K):
                                slope = VARIANCE_SLOPE + (k * K + i) * K + j
                                d = d + load(ds, at + slope) * x[k] + s[slope] * load(dx, k)
                                d = d + load(dFP, i * K + k) * F[j, k] + FP[i, k] * load(dF, j * K + k)
                            store(dstate, own + K + i * K + j, d)
                            store(dstate, own + K + j * K + i, d)

                # 2d. The new P, and the new x, which waits in m until P is done.
                for i in range(K):
                    m[i] = s[DRIFT + i] + s[ROOT + i] * root[i]
                    for j in range(K):
                        m[i] += s[TRANSITION + i * K + j] * x[j]
                    if steady:
                        continue
                    for j in range(i + 1):
                        value = s[VARIANCE + i * K + j]
                        for k in range(K):
                            value += s[VARIANCE_SLOPE + (k * K + i) * K + j] * x[k] + FP[i, k] * F[j, k]
                        P[i, j] = P[j, i] = value
                for i in range(K):
                    x[i] = m[i]

            # Count the date as calm if the predicted P is as good as equal to the last one.
            if homoskedastic and not steady:
                calm += 1
                for i in range(K):
                    for j in range(i + 1):
                        change = P[i, j] - last[i, j]
                        if not change * change <= _STEADY_CHANGE * _STEADY_CHANGE * P[i, i] * P[j, j]:
                            calm = 0
                        last[i, j] = P[i, j]
            # A steady filter predicts no variance, so its record repeats that of the date before.
            if record:
                steadied[t] = steady
                for i in range(K):
                    predicted[t, i] = x[i]
                    for j in range(K):
                        predicted[t, K + i * K + j] = predicted[t - 1, K + i * K + j] if steady else P[i, j]
                for b in range(blocks):
                    at = (t * blocks + b) * STATE
                    for i in range(STATE):
                        old = steady and i >= K
                        d = load(predicted_slopes, at - blocks * STATE + i) if old else load(dstate, b * STATE + i)
                        store(predicted_slopes, at + i, d)

            # Step 3. Update, one observation at a time.
            for n in range(N):
                if np.isnan(y[t, n]):
                    continue
                # 3a. The forecast error, v = y − d − z'x.
                level = INTERCEPT + rows[t, n]
                row = LOADINGS + rows[t, n] * K
                gain = np.uint64(n * (3 + K))
                v = y[t, n] - s[np.uint64(level)]
                for i in range(K):
                    z[i] = s[np.uint64(row + i)]
                    v -= z[i] * x[i]

                # 3b. Its variance f = z'm + h, and the gain g = m / f, for m = P z. A steady filter has them already.
                if steady:
                    weight = gains[gain]
                    spread = gains[gain + _ONE]
                    f = gains[gain + _TWO]
                    for i in range(K):
                        g[i] = gains[gain + np.uint64(3 + i)]
                else:
                    f = s[np.uint64(NOISE + n)]
                    for i in range(K):
                        m[i] = P[i, 0] * z[0]
                        for j in range(1, K):
                            m[i] += P[i, j] * z[j]
                        f += z[i] * m[i]
                    if not f > SMALLEST_VARIANCE:
                        total = np.inf
                        break
                    weight = 1.0 / f
                    spread = np.sqrt(weight)
                    gains[gain] = weight
                    gains[gain + _ONE] = spread
                    gains[gain + _TWO] = f
                    for i in range(K):
                        g[i] = gains[gain + np.uint64(3 + i)] = m[i] * weight
                    # 3c. The derivatives of m, f, g and the new P. Then that P itself: P ← P − g m'.
                    for b in range(blocks):
                        at = b * size
                        own = b * STATE
                        kept_at = (n * blocks + b) * (1 + K)
                        df = load(ds, at + NOISE + n)
                        for i in range(K):
                            d = P[i, 0] * load(ds, at + row)
                            for j in range(1, K):
                                d += P[i, j] * load(ds, at + row + j)
                            for j in range(K):
                                d += load(dstate, own + K + i * K + j) * z[j]
                            store(dm, i, d)
                            df = df + load(ds, at + row + i) * m[i] + z[i] * d
                        store(dgains, kept_at, df)
                        for i in range(K):
                            rest = load(dm, i) - g[i] * df
                            store(dgains, kept_at + 1 + i, rest)
                            for j in range(i + 1):
                                d = load(dstate, own + K + i * K + j) - g[i] * load(dm, j) - rest * g[j]
                                store(dstate, own + K + i * K + j, d)
                                store(dstate, own + K + j * K + i, d)
                    for i in range(K):
                        for j in range(i + 1):
                            P[i, j] = P[j, i] = P[i, j] - g[i] * m[j]

                # 3d. The derivatives of x + g v, and the score, which is the derivative of −(log f + v² / f) / 2.
                scaled = v * weight
                for b in range(blocks):
                    at = b * size
                    own = b * STATE
                    kept_at = (n * blocks + b) * (1 + K)
                    df = load(dgains, kept_at)
                    dv = load(ds, at + level)  # minus the derivative of v
                    for i in range(K):
                        dv = dv + load(ds, at + row + i) * x[i] + z[i] * load(dstate, own + i)
                    for i in range(K):
                        d = load(dstate, own + i) + load(dgains, kept_at + 1 + i) * scaled - g[i] * dv
                        store(dstate, own + i, d)
                    score = dv * scaled + df * (0.5 * (scaled * scaled - weight))
                    store(gradient, b, load(gradient, b) + score)
                    if record:
                        store(scores, t * blocks + b, load(scores, t * blocks + b) + score)
                    # The curvature gains dv dv' / f + df df' / 2f².
                    store(buffer, buffered * blocks + b, dv * spread)
                    if repeats:
                        store(buffer, (buffered + 1) * blocks + b, df * (weight * share))
                buffered += 2 if repeats else 1
                if buffered >= _BUFFERED_ROWS - 1:
                    add_products(curvature, buffer, buffer, buffered, blocks, True)
                    buffered = 0

                # 3e. The new x, and the log-likelihood.
                for i in range(K):
                    x[i] += g[i] * v
                total += v * scaled
                count += 1
                product *= f  # one logarithm serves many observations
                if not 1e-200 < product < 1e200:
                    total += np.log(product)
                    product = 1.0
            if not total < np.inf:
                break
            # The first steady date finds Σ log f for the dates that will coast.
            if can_coast and steady and repeats:
                log_variance = 0.0
                for n in range(N):
                    log_variance += 0.0 if np.isnan(y[t, n]) else np.log(gains[n * (3 + K) + 2])

            # Step 4. Raise a factor that is below its floor. There it no longer depends on the parameters.
            for i in range(K):
                if x[i] < floor[i]:
                    x[i] = floor[i]
                    floored += 1
                    for b in range(blocks):
                        store(dstate, b * STATE + i, splat(0.0))
            if record:
                for i in range(K):
                    filtered[t, i] = x[i]
                    for j in range(K):
                        filtered[t, K + i * K + j] = P[i, j]

        # Copy the gradient and the curvature out of their lanes.
        add_products(curvature, buffer, buffer, buffered, blocks, True)
        for i in range(parameters):
            slope_sum[i] = gradient[i]
            for j in range(i + 1):
                square[i, j] = square[j, i] = curvature[i * blocks * WIDTH + j]
        loglik = -0.5 * (total + np.log(product) + count * np.log(2 * np.pi)) if total < np.inf else -np.inf
        return loglik, floored

    return kernel(run, K)
