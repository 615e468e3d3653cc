"""The filter of `kalman`, for noise that is AR(1) or observations that are those of `soft_floor`, or both.

AR(1) noise is differenced away: with r = ρ^lag, y(t) − r y(t − lag) has independent noise and loads on the factors of
both dates. So the state holds the last date's factors too. A column that goes missing *parks* its last loading times
those factors in a further place, until it is seen again. That is exact, and far cheaper than a place for every noise.

A soft floor is linearised at the forecast, and then again at each update. Iterated to its fixed point, the
derivatives come from the implicit function theorem: spare lanes *probe* how the update moves with the point.
"""

from typing import Any, NamedTuple

import numpy as np

from yieldlab.arrays import Array
from yieldlab.numerics.compile import kernel, subroutine
from yieldlab.numerics.filter_steps import Sized, inform_mean, inform_variance, park, predict, remember, update, weigh
from yieldlab.numerics.kalman import Observations
from yieldlab.numerics.lag_plan import PARK, Plan
from yieldlab.numerics.lanes import WIDTH, add_products, load, splat, store, zeros
from yieldlab.numerics.soft_floor import linearise
from yieldlab.numerics.statespace import System, with_shifts

# How much a pass records, each with those before it.
NOTHING, DATES, INFORMATION, WHOLE_STATE = range(4)
_SETTLE, _PROBE, _CHAIN, _FINAL = range(4)
_SETTLED, _MOST_ITERATIONS = 1e-11, 200


class Floor(NamedTuple):
    """The nodes of `soft_floor`; none for linear observations."""

    weights: Array | None = None  # the compiler then leaves out all that concerns them
    spans: Array = np.zeros((0, 2), np.int64)
    shifts: Array = np.zeros(0)  # (T,): of the floor
    iterations: int = 1  # 0 to iterate until the state settles
    points: Array = np.zeros((0, 0))  # (T, K): if given, where each date is linearised in place of its forecast


class LaggedPass(NamedTuple):
    loglik: float
    gradient: Array
    curvature: Array
    floored: int
    scores: Array
    filtered: Array  # (T, K + K²): the mean, then the variance
    predicted: Array
    surprises: Array  # (T, N): forecast errors in standard deviations
    information: Array
    unsettled: int  # dates whose iteration gave way to one linearisation at the forecast
    whole: Array  # (T, W + 1, W): the whole filtered state's variance, and its mean in the last row
    points: Array  # (T, K): where each date was linearised in the end


def run_lagged(
    system: System, data: Observations, floor: Array, lagged: bool, layout: Plan, soft: Floor, record: int = NOTHING
) -> LaggedPass:
    """If `lagged`, ρ is the system's last value. The log-likelihood is −inf where a variance is not positive."""
    K, parameters = system.factors, system.parameters
    if parameters and not soft.iterations:
        system = with_shifts(system, [[]] * K)
    sizes = (0,) * K, (0,) * (2 * K if lagged else K)
    return LaggedPass(*_run(*sizes, system.values, system.slopes, parameters, *data, floor, *layout, *soft, record))


@subroutine
def _look_up(s: Array, ds: Array, first: int, count: int, blocks: int, rows: Array, line: Array, dline: Array) -> None:
    """Each column's intercept and loadings, from a table of `count` rows."""
    N, L = line.shape
    for n in range(N):
        for i in range(L):
            at = first + rows[n] if i == 0 else first + count + rows[n] * (L - 1) + i - 1
            line[n, i] = s[at]
            for b in range(blocks):
                store(dline, (b * N + n) * L + i, load(ds, b * len(s) + at))


@subroutine
def _difference(
    bs: Sized,
    blocks: int,
    renew: bool,
    s: Array,
    ds: Array,
    y: Array,
    lags: Array,
    parked: Array,
    places: Array | None,
    line: Array,
    dline: Array,
    old: Array,
    dold: Array,
    last: Array,
    z: Array,
    dz: Array,
) -> None:
    """The differenced observations `z`, from this date's lines and each column's `old` line and `last` value.

    Unless they are to be renewed, only the intercepts change.
    """
    N, L = line.shape
    K, W, size = L - 1, z.shape[1] - 2, len(s)
    lagged = len(bs) > K
    NOISE = size - N - (1 if lagged else 0)
    for n in range(N):
        if np.isnan(y[n]):
            continue
        r, slope, lag, rho = 0.0, 0.0, lags[n], s[size - 1]
        if lag == 1.0:
            r, slope = rho, 1.0
        elif lag > 0.0 and (rho > 0.0 or lag % 1.0 == 0.0):
            r, slope = rho**lag, lag * rho ** (lag - 1.0)
        z[n, W] = line[n, 0] + r * (last[n] - old[n, 0])
        for b in range(blocks):
            own, at, dr = (b * N + n) * L, (b * N + n) * (W + 2), load(ds, b * size + size - 1) * slope
            store(dz, at + W, load(dline, own) + dr * (last[n] - old[n, 0]) - r * load(dold, own))
            if not renew:
                continue
            store(dz, at + W + 1, load(ds, b * size + NOISE + n) * (1.0 - r * r) - dr * (2.0 * r * s[NOISE + n]))
            for i in range(K):
                store(dz, at + i, load(dline, own + 1 + i))
                if lagged:
                    d = dr * old[n, 1 + i] + r * load(dold, own + 1 + i)
                    store(dz, at + K + i, d * (0.0 if parked[n] else -1.0))
            if places is not None and places[n] >= 0:
                store(dz, at + places[n], dr * (-1.0 if parked[n] else 0.0))
        z[n, W + 1] = s[NOISE + n] * (1.0 - r * r)
        for i in range(K):
            z[n, i] = line[n, 1 + i]
            if lagged:
                z[n, K + i] = 0.0 if parked[n] else -r * old[n, 1 + i]
        if places is not None and places[n] >= 0:
            z[n, places[n]] = -r if parked[n] else 0.0


@subroutine
def _copy(source: Array, target: Array) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@subroutine
def _move_to(S: Array, dS: Array, blocks: int, point: Array, dpoint: Array) -> None:
    K = len(point)
    for i in range(K):
        point[i] = S[i]
        for b in range(blocks):
            store(dpoint, b * K + i, load(dS, b * len(S) + i))


@kernel
def _implicit(parameters: int, blocks: int, K: int, dpoint: Array) -> None:
    """Solve (I − M) dp = dx, for the update's derivatives dx, and M, those in the point, from the spare lanes."""
    a = np.empty((K, K))
    for i in range(K):
        for j in range(K):
            at = ((parameters + j) // WIDTH * K + i) * WIDTH + (parameters + j) % WIDTH
            a[i, j], dpoint[at] = (1.0 if i == j else 0.0) - dpoint[at], 0.0
    for k in range(K):
        for i in range(K):
            factor = 0.0 if i == k else a[i, k] / a[k, k]
            for j in range(K):
                a[i, j] -= factor * a[k, j]
            for b in range(blocks):
                store(dpoint, b * K + i, load(dpoint, b * K + i) - factor * load(dpoint, b * K + k))
    for i in range(K):
        for b in range(blocks):
            store(dpoint, b * K + i, load(dpoint, b * K + i) * (1.0 / a[i, i]))


@subroutine
def _relax(S: Array, point: Array, previous: Array, pace: float, first: bool) -> tuple[float, float]:
    """Move the point towards the update, at Aitken's pace, which damps overshooting. Returns the gap and the pace."""
    gap = along = size = 0.0
    for i in range(len(point)):
        change = S[i] - point[i] - previous[i]
        gap, along, size = max(gap, abs(S[i] - point[i])), along + previous[i] * change, size + change * change
    pace = 1.0 if first or not along < 0.0 else min(max(-pace * along / size, 0.02), 2.0)
    for i in range(len(point)):
        previous[i] = S[i] - point[i]
        point[i] += pace * previous[i]
    return gap, pace


@subroutine
def _record(K: int, S: Array, P: Array, row: Array) -> None:
    for i in range(K):
        row[i] = S[i]
        for j in range(K):
            row[K + i * K + j] = P[i, j]


@kernel
def _square(lower: Array, parameters: int, blocks: int) -> Array:
    square = np.empty((parameters, parameters))
    for i in range(parameters):
        for j in range(i + 1):
            square[i, j] = square[j, i] = lower[i * blocks * WIDTH + j]
    return square


@kernel
def _run(
    ks: Sized,
    bs: Sized,
    s: Array,
    ds: Array,
    parameters: int,
    y: Array,
    rows: Array,
    gaps: Array,
    floor: Array,
    lags: Array,
    parked: Array,
    places: Array | None,
    widths: Array | None,
    alike: Array,
    weights: Array | None,
    spans: Array,
    shifts: Array,
    iterations: int,
    held: Array,
    record: int,
) -> tuple[Any, ...]:
    K, (T, N), W, size, J = len(ks), y.shape, len(bs), len(s), 0
    if widths is not None:
        W = widths.max()
    if weights is not None:
        J = len(weights)
    lagged, blocks, L = len(bs) > K, len(ds) // (size * WIDTH), K + 1
    ROOT, SLOPE = 2 * K + 2 * K * K, 3 * K + 3 * K * K
    FIRST = SLOPE + K * K * K

    # The mean and the variance share their memory, so that an iteration can go back to the forecast in one copy.
    state, dstate = np.zeros(W + W * W), zeros(blocks * (W + W * W))
    S, P, dS, dP = state[:W], state[W:].reshape((W, W)), dstate[: blocks * W * WIDTH], dstate[blocks * W * WIDTH :]
    forecast, dforecast, before = np.zeros(W + W * W), zeros(blocks * (W + W * W)), np.zeros((W, W))
    line, old, dline, dold = np.zeros((N, L)), np.zeros((N, L)), zeros(blocks * N * L), zeros(blocks * N * L)
    z, dz, last = np.zeros((N, W + 2)), zeros(blocks * N * (W + 2)), np.zeros(N)
    gains, dgains = np.zeros((N + 1, W + 2)), zeros((blocks * N + 1) * (W + 2))
    work, dwork = np.zeros((K, K + W + 2)), zeros(K * (K + W + 2))
    point, dpoint, previous = np.zeros(K), zeros(blocks * K), np.zeros(K)
    sums, dsums = np.zeros((J + 1, L + 1)), zeros(blocks * (J + 1) * L)
    score, gradient, terms = zeros(blocks), zeros(blocks), zeros((64 + 2 * N) * blocks)
    curvature, information = zeros(blocks * blocks * WIDTH), zeros(blocks * blocks * WIDTH)
    kept = T if record else 0
    filtered, predicted = np.zeros((kept, K + K * K)), np.zeros((kept, K + K * K))
    scores, surprises = np.zeros((kept, parameters)), np.zeros((kept, N))
    points = np.zeros((kept, K))
    whole = np.zeros((T if record == WHOLE_STATE else 0, W + 1, W))
    most, spreads, count = N if record == INFORMATION else 0, np.zeros(N), 0
    seen, factor, informative = np.zeros(most, np.int64), np.zeros((most, most)), zeros(most * (most + 3) // 2 * blocks)
    scratch = np.zeros(W), zeros(most * W), zeros(most * most)

    nonlinear, constant = False, J == 0 and record != WHOLE_STATE
    for i in range(K):
        S[i] = s[i]
        for b in range(blocks):
            store(dS, b * W + i, load(ds, b * size + i))
        for j in range(K):
            P[i, j] = s[K + i * K + j]
            for b in range(blocks):
                store(dP, (b * W + i) * W + j, load(ds, b * size + K + i * K + j))
    for i in range(ROOT, FIRST):
        present = s[i] != 0.0
        for p in range(parameters):
            present |= ds[(p // WIDTH * size + i) * WIDTH + p % WIDTH] != 0.0
        nonlinear |= present and i < ROOT + K
        constant &= not (present and (i < ROOT + K or i >= SLOPE))

    loglik, used, calm, floored, unsettled, moving = 0.0, 0, 0, 0, 0, True
    for t in range(T):
        # As in `kalman`, a variance that has stopped changing is no longer computed.
        calm, D, today = calm if alike[t] else -1, W, y[t]
        if widths is not None:
            D = widths[t]
        # The first such date enters the curvature of the variances for all of them.
        repeats, moving = 1 if moving or calm < 4 else 0, calm < 4
        while repeats and not moving and t + repeats < T and alike[t + repeats]:
            repeats += 1
        if lagged:
            remember(ks, D, blocks, moving, S, P, dS, dP)
        if places is not None:
            for n in range(N):
                if lags[t, n] == PARK:
                    park(D, blocks, places[n], n, 1.0, old, dold, S, P, dS, dP)
        for _ in range(gaps[t]):
            predict(ks, D, blocks, moving, nonlinear, s, ds, S, P, dS, dP, work, dwork)
        if constant and moving:
            calm += 1
            for i in range(D):
                for j in range(i + 1):
                    change = P[i, j] - before[i, j]
                    if not change * change <= 1e-26 * P[i, i] * P[j, j] + 1e-44:
                        calm = 0
                    before[i, j] = P[i, j]
        if record:
            _record(K, S, P, predicted[t])
            if not moving:
                _copy(predicted[t - 1, K:], predicted[t, K:])

        phase, stage, pace, term = _FINAL, 0, 1.0, 0.0
        if weights is not None:
            _move_to(S, dS, blocks, point, dpoint)
            if len(held):
                _copy(held[t], point)
            elif iterations != 1:
                phase = _CHAIN if iterations else _SETTLE
                _copy(state, forecast)
                _copy(dstate, dforecast)
        while True:
            active = 0 if phase == _SETTLE else blocks
            fresh = J > 0 or not alike[t] or not alike[t - 1]
            if weights is not None:
                linearise(
                    s,
                    ds,
                    FIRST,
                    active,
                    weights,
                    spans,
                    shifts[t],
                    today,
                    rows[t],
                    point,
                    dpoint,
                    sums,
                    dsums,
                    line,
                    dline,
                )
            elif fresh:
                _look_up(s, ds, FIRST, (size - FIRST - N - (1 if lagged else 0)) // L, active, rows[t], line, dline)
            _difference(
                bs, active, fresh, s, ds, today, lags[t], parked[t], places, line, dline, old, dold, last, z, dz
            )
            if record and phase == _FINAL:
                for n in range(N):
                    error, variance = today[n] - z[n, W], z[n, W + 1]
                    for i in range(D):
                        error -= z[n, i] * S[i]
                        for j in range(D if moving else 0):
                            variance += z[n, i] * P[i, j] * z[n, j]
                    if moving:
                        spreads[n] = np.sqrt(variance)
                    surprises[t, n] = error / spreads[n]
                if record == INFORMATION:
                    if moving:
                        count = inform_variance(D, blocks, today, z, dz, P, dP, seen, factor, informative, scratch)
                    inform_mean(D, blocks, z, dz, S, dS, seen[:count], factor, informative)
                    add_products(information, informative, informative, count * (count + 3) // 2, blocks, True)
            if moving and not weigh(bs, D, active, today, places, z, dz, P, dP, gains, dgains):
                term = -np.inf
                break
            term, filled = update(D, active, today, z, dz, gains, dgains, S, dS, score, terms, used, repeats)
            if weights is None:
                used = filled
                break
            if phase == _FINAL:
                used = filled
                break
            stage += 1
            if phase == _SETTLE:
                gap, pace = _relax(S, point, previous, pace, stage == 1)
                if gap < _SETTLED:
                    phase = _PROBE if blocks else _FINAL
                    dpoint[:] = 0.0
                    for i in range(K if blocks else 0):
                        dpoint[((parameters + i) // WIDTH * K + i) * WIDTH + (parameters + i) % WIDTH] = 1.0
                elif stage == _MOST_ITERATIONS or not gap < np.inf:
                    phase, unsettled = _FINAL, unsettled + 1
                    _move_to(forecast[:W], dS, blocks, point, dpoint)
            else:
                _move_to(S, dS, blocks, point, dpoint)
                if phase == _PROBE:
                    _implicit(parameters, blocks, K, dpoint)
                if phase == _PROBE or stage == iterations - 1:
                    phase = _FINAL
                _copy(dforecast, dstate)
            _copy(forecast, state)

        loglik += term
        if not loglik > -np.inf:
            loglik = -np.inf
            break
        for b in range(blocks):
            store(gradient, b, load(gradient, b) + load(score, b))
        if used >= 64:
            add_products(curvature, terms, terms, used, blocks, True)
            used = 0
        for i in range(K):
            if S[i] < floor[i]:
                S[i], floored = floor[i], floored + 1
                for b in range(blocks):
                    store(dS, b * W + i, splat(0.0))
        if record:
            _record(K, S, P, filtered[t])
            _copy(score[:parameters], scores[t])
            _copy(point, points[t])
        for i in range(W if record == WHOLE_STATE else 0):
            whole[t, W, i] = S[i]
            _copy(P[i], whole[t, i])
        for n in range(N if lagged else 0):
            if np.isnan(today[n]):
                continue
            last[n] = today[n]
            if places is not None and parked[t, n]:
                park(D, blocks, places[n], n, 0.0, old, dold, S, P, dS, dP)
            for i in range(L if fresh else 0):
                old[n, i] = line[n, i]
                for b in range(blocks):
                    store(dold, (b * N + n) * L + i, load(dline, (b * N + n) * L + i))

    add_products(curvature, terms, terms, used, blocks, True)
    squares = _square(curvature, parameters, blocks), _square(information, parameters, blocks)
    return (
        loglik,
        gradient[:parameters],
        squares[0],
        floored,
        scores,
        filtered,
        predicted,
        surprises,
        squares[1],
        unsettled,
        whole,
        points,
    )
