"""The filter of `kalman`, for noise that is AR(1) or observations that are those of `soft_floor`, or both.

AR(1) noise is differenced away: with r = ρ^lag, y(t) − r y(t − lag) has independent noise and loads on the factors of
both dates. So the state holds the last date's factors too. A column that goes missing *parks* its last loading times
those factors in a further place, until it is seen again. That is exact, and far cheaper than a place for every noise.

A soft floor is linearised at the forecast, and then again at each update. Iterated to its fixed point, the
derivatives come from the implicit function theorem: spare lanes *probe* how the update moves with the point.

This file holds the loop over dates, which follows "The filters" in docs/equations.md. Its steps are in `filter_steps`,
which also explains the names, in `differencing` and in `linearisation_point`.
"""

from typing import Any, NamedTuple

import numpy as np

from yieldlab.numerics.compile import kernel, subroutine
from yieldlab.numerics.differencing import difference, keep_lines, look_up
from yieldlab.numerics.filter_steps import Sized, inform_mean, inform_variance, park, predict, remember, update, weigh
from yieldlab.numerics.kalman import Observations, in_use
from yieldlab.numerics.lag_plan import PARK, Plan
from yieldlab.numerics.lanes import WIDTH, add_products, load, splat, store, zeros
from yieldlab.numerics.linearisation_point import (
    CHAIN,
    FINAL,
    MOST_ITERATIONS,
    PROBE,
    SETTLE,
    SETTLED,
    differentiate_fixed_point,
    move_to,
    relax,
    start_probes,
)
from yieldlab.numerics.soft_floor import linearise
from yieldlab.numerics.statespace import System, with_shifts
from yieldlab.support.arrays import Array

# How much a pass records, each with those before it.
NOTHING, DATES, INFORMATION, WHOLE_STATE = range(4)
# The variance is steady once it has stood still for this many dates running.
_STEADY_DATES = 4
_BUFFERED_ROWS = 64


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
    """If `lagged`, the system ends with each ρ. The log-likelihood is −inf where a variance is not positive."""
    K = system.factors
    parameters = system.parameters
    if parameters and not soft.iterations:
        system = with_shifts(system, [[]] * K)
    ks = (0,) * K
    bs = (0,) * (2 * K if lagged else K)
    return LaggedPass(*_run(ks, bs, system.values, system.slopes, parameters, *data, floor, *layout, *soft, record))


@subroutine
def _copy(source: Array, target: Array) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@subroutine
def _start(K: int, blocks: int, s: Array, ds: Array, S: Array, P: Array, dS: Array, dP: Array) -> None:
    """Give the factors the mean and the variance of the first date."""
    W = len(S)
    for i in range(K):
        S[i] = s[i]
        for b in range(blocks):
            store(dS, b * W + i, load(ds, b * len(s) + i))
        for j in range(K):
            P[i, j] = s[K + i * K + j]
            for b in range(blocks):
                store(dP, (b * W + i) * W + j, load(ds, b * len(s) + K + i * K + j))


@subroutine
def _stands_still(D: int, P: Array, before: Array) -> bool:
    """Say whether the predicted variance P is as good as equal to that of the date `before`, and keep it there."""
    still = True
    for i in range(D):
        for j in range(i + 1):
            change = P[i, j] - before[i, j]
            if not change * change <= 1e-26 * P[i, i] * P[j, j] + 1e-44:
                still = False
            before[i, j] = P[i, j]
    return still


@subroutine
def _standardise(
    D: int, moving: bool, y: Array, z: Array, S: Array, P: Array, spreads: Array, surprises: Array
) -> None:
    """Divide each forecast error by its standard deviation. Unless P is `moving`, those are the last `spreads`."""
    W = len(S)
    for n in range(len(y)):
        error = y[n] - z[n, W]
        variance = z[n, W + 1]
        for i in range(D):
            error -= z[n, i] * S[i]
            for j in range(D if moving else 0):
                variance += z[n, i] * P[i, j] * z[n, j]
        if moving:
            spreads[n] = np.sqrt(variance)
        surprises[n] = error / spreads[n]


@subroutine
def _raise_to_floor(K: int, blocks: int, floor: Array, S: Array, dS: Array) -> int:
    """Raise each factor below its floor, where it no longer depends on the parameters. Returns their number."""
    raised = 0
    for i in range(K):
        if S[i] < floor[i]:
            S[i] = floor[i]
            raised += 1
            for b in range(blocks):
                store(dS, b * len(S) + i, splat(0.0))
    return raised


@subroutine
def _record(K: int, S: Array, P: Array, row: Array) -> None:
    """Write the factors' mean, and then their variance, in one row."""
    for i in range(K):
        row[i] = S[i]
        for j in range(K):
            row[K + i * K + j] = P[i, j]


@kernel
def _square(lower: Array, parameters: int, blocks: int) -> Array:
    """Make a symmetric matrix from the lower triangle that `add_products` leaves."""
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
    owners: Array,
    rhos: int,
    weights: Array | None,
    spans: Array,
    shifts: Array,
    iterations: int,
    held: Array,
    record: int,
) -> tuple[Any, ...]:
    """Filter every date, and return the fields of a `LaggedPass`."""
    K = len(ks)
    T, N = y.shape
    size = len(s)
    W = len(bs)  # the places in the state
    J = 0  # the nodes of the soft floor
    if widths is not None:
        W = widths.max()
    if weights is not None:
        J = len(weights)
    lagged = len(bs) > K
    blocks = len(ds) // (size * WIDTH)
    L = K + 1
    # Where the system keeps the term in √x, the variance's slopes in x, and the table of lines.
    ROOT = 2 * K + 2 * K * K
    SLOPE = 3 * K + 3 * K * K
    FIRST = SLOPE + K * K * K
    lines = (size - FIRST - N - rhos) // L

    # The mean and the variance share their memory, so that an iteration can go back to the forecast in one copy.
    state = np.zeros(W + W * W)
    dstate = zeros(blocks * (W + W * W))
    S = state[:W]
    P = state[W:].reshape((W, W))
    dS = dstate[: blocks * W * WIDTH]
    dP = dstate[blocks * W * WIDTH :]
    forecast = np.zeros(W + W * W)
    dforecast = zeros(blocks * (W + W * W))
    before = np.zeros((W, W))

    # The observations, as in `differencing`, and the room in which the steps work.
    line = np.zeros((N, L))
    old = np.zeros((N, L))
    dline = zeros(blocks * N * L)
    dold = zeros(blocks * N * L)
    z = np.zeros((N, W + 2))
    dz = zeros(blocks * N * (W + 2))
    last = np.zeros(N)
    gains = np.zeros((N + 1, W + 2))
    dgains = zeros((blocks * N + 1) * (W + 2))
    work = np.zeros((K, K + W + 2))
    dwork = zeros(K * (K + W + 2))

    # The linearisation of a soft floor.
    point = np.zeros(K)
    dpoint = zeros(blocks * K)
    previous = np.zeros(K)
    sums = np.zeros((J + 1, L + 1))
    dsums = zeros(blocks * (J + 1) * L)

    # The sums over dates. The rows of the curvature's outer products wait in `terms` until there are enough.
    score = zeros(blocks)
    gradient = zeros(blocks)
    terms = zeros((_BUFFERED_ROWS + 2 * N) * blocks)
    curvature = zeros(blocks * blocks * WIDTH)
    information = zeros(blocks * blocks * WIDTH)

    # The records, which are empty unless they are asked for.
    kept = T if record else 0
    filtered = np.zeros((kept, K + K * K))
    predicted = np.zeros((kept, K + K * K))
    scores = np.zeros((kept, parameters))
    surprises = np.zeros((kept, N))
    points = np.zeros((kept, K))
    whole = np.zeros((T if record == WHOLE_STATE else 0, W + 1, W))
    most = N if record == INFORMATION else 0
    spreads = np.zeros(N)
    count = 0
    seen = np.zeros(most, np.int64)
    factor = np.zeros((most, most))
    informative = zeros(most * (most + 3) // 2 * blocks)
    scratch = np.zeros(W), zeros(most * W), zeros(most * most)

    _start(K, blocks, s, ds, S, P, dS, dP)
    nonlinear = in_use(s, ds, ROOT, ROOT + K, parameters)
    # As in `kalman`, a variance that does not depend on the state stops changing, and is then no longer computed.
    can_be_steady = J == 0 and record != WHOLE_STATE and not (nonlinear or in_use(s, ds, SLOPE, FIRST, parameters))
    calm = 0  # for how many dates running P has stood still
    moving = True
    loglik = 0.0
    used = 0  # rows of `terms`
    floored = 0
    unsettled = 0

    for t in range(T):
        today = y[t]
        D = W
        if widths is not None:
            D = widths[t]

        # Step 1. Decide whether the variance still moves. The first steady date enters the curvature of the
        # variances for its whole run, and `repeats` is the number of dates that this one stands for there.
        if not alike[t]:
            calm = -1
        repeats = 1 if moving or calm < _STEADY_DATES else 0
        moving = calm < _STEADY_DATES
        while repeats and not moving and t + repeats < T and alike[t + repeats]:
            repeats += 1

        # Step 2. Keep what the differences need of the last date, and then predict the factors.
        if lagged:
            remember(ks, D, blocks, moving, S, P, dS, dP)
        if places is not None:
            for n in range(N):
                if lags[t, n] == PARK:
                    park(D, blocks, places[n], n, 1.0, old, dold, S, P, dS, dP)
        for _ in range(gaps[t]):
            predict(ks, D, blocks, moving, nonlinear, s, ds, S, P, dS, dP, work, dwork)
        if can_be_steady and moving:
            calm = calm + 1 if _stands_still(D, P, before) else 0
        if record:
            _record(K, S, P, predicted[t])
            if not moving:
                _copy(predicted[t - 1, K:], predicted[t, K:])

        # Step 3. Choose where to linearise first. Linear observations need one update, which is the final one.
        phase = FINAL
        stage = 0
        pace = 1.0
        term = 0.0
        if weights is not None:
            move_to(S, dS, blocks, point, dpoint)
            if len(held):
                _copy(held[t], point)
            elif iterations != 1:
                phase = CHAIN if iterations else SETTLE
                _copy(state, forecast)
                _copy(dstate, dforecast)

        # Step 4. Update the forecast, and start again from it until the update is final.
        while True:
            active = 0 if phase == SETTLE else blocks
            fresh = J > 0 or not alike[t] or not alike[t - 1]
            # 4a. The lines d + Z x, and their differences.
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
                look_up(s, ds, FIRST, lines, active, rows[t], line, dline)
            difference(
                bs,
                active,
                fresh,
                s,
                ds,
                today,
                lags[t],
                owners,
                rhos,
                parked[t],
                places,
                line,
                dline,
                old,
                dold,
                last,
                z,
                dz,
            )
            if record and phase == FINAL:
                _standardise(D, moving, today, z, S, P, spreads, surprises[t])
                if record == INFORMATION:
                    if moving:
                        count = inform_variance(D, blocks, today, z, dz, P, dP, seen, factor, informative, scratch)
                    inform_mean(D, blocks, z, dz, S, dS, seen[:count], factor, informative)
                    add_products(information, informative, informative, count * (count + 3) // 2, blocks, True)

            # 4b. The update of the variance, and then that of the mean with the date's log-likelihood.
            if moving and not weigh(bs, D, active, today, places, z, dz, P, dP, gains, dgains):
                term = -np.inf
                break
            term, filled = update(D, active, today, z, dz, gains, dgains, S, dS, score, terms, used, repeats)
            if weights is None:  # a test of its own, so that the compiler leaves out the rest
                used = filled
                break
            if phase == FINAL:
                used = filled
                break

            # 4c. The next point and phase.
            stage += 1
            if phase == SETTLE:
                gap, pace = relax(S, point, previous, pace, stage == 1)
                if gap < SETTLED:
                    phase = PROBE if blocks else FINAL
                    start_probes(parameters, blocks, K, dpoint)
                elif stage == MOST_ITERATIONS or not gap < np.inf:
                    # Give up, and linearise once at the forecast.
                    phase = FINAL
                    unsettled = unsettled + 1
                    move_to(forecast[:W], dS, blocks, point, dpoint)
            else:
                move_to(S, dS, blocks, point, dpoint)
                if phase == PROBE:
                    differentiate_fixed_point(parameters, blocks, K, dpoint)
                if phase == PROBE or stage == iterations - 1:
                    phase = FINAL
                _copy(dforecast, dstate)
            _copy(forecast, state)

        # Step 5. Add the date to the sums, apply the floor, and record the state.
        loglik += term
        if not loglik > -np.inf:
            loglik = -np.inf
            break
        for b in range(blocks):
            store(gradient, b, load(gradient, b) + load(score, b))
        if used >= _BUFFERED_ROWS:
            add_products(curvature, terms, terms, used, blocks, True)
            used = 0
        floored += _raise_to_floor(K, blocks, floor, S, dS)
        if record:
            _record(K, S, P, filtered[t])
            _copy(score[:parameters], scores[t])
            _copy(point, points[t])
        for i in range(W if record == WHOLE_STATE else 0):
            whole[t, W, i] = S[i]
            _copy(P[i], whole[t, i])

        # Step 6. Empty the place of each parked column that was seen again, and keep the lines for the next date.
        if places is not None:
            for n in range(N):
                if parked[t, n] and not np.isnan(today[n]):
                    park(D, blocks, places[n], n, 0.0, old, dold, S, P, dS, dP)
        if lagged:
            keep_lines(blocks, fresh, today, line, dline, old, dold, last)

    add_products(curvature, terms, terms, used, blocks, True)
    return (
        loglik,
        gradient[:parameters],
        _square(curvature, parameters, blocks),
        floored,
        scores,
        filtered,
        predicted,
        surprises,
        _square(information, parameters, blocks),
        unsettled,
        whole,
        points,
    )
