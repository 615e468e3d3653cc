"""The observations that `lagged_filter` takes in on one date, after AR(1) noise is differenced away.

A column's *line* is its intercept d and its loadings Z, so `line` has the shape (N, 1 + K). With r = ρ^lag,

    y(t) − r y(t − lag) = d(t) − r d(t − lag) + Z(t) x(t) − r Z(t − lag) x(t − lag) + u,    Var u = (1 − r²) s².

`last` holds each column's y(t − lag), and `old` its line on that date. The other names are those of `filter_steps`.
"""

import numpy as np

from yieldlab.numerics.compile import subroutine
from yieldlab.numerics.filter_steps import Sized
from yieldlab.numerics.lanes import load, store
from yieldlab.support.arrays import Array


@subroutine
def look_up(s: Array, ds: Array, first: int, count: int, blocks: int, rows: Array, line: Array, dline: Array) -> None:
    """Fetch each column's line from the system's table of `count` rows, which begins at `first`."""
    N, L = line.shape
    for n in range(N):
        for i in range(L):
            at = first + rows[n] if i == 0 else first + count + rows[n] * (L - 1) + i - 1
            line[n, i] = s[at]
            for b in range(blocks):
                store(dline, (b * N + n) * L + i, load(ds, b * len(s) + at))


@subroutine
def difference(
    bs: Sized,
    blocks: int,
    renew: bool,
    s: Array,
    ds: Array,
    y: Array,
    lags: Array,
    owners: Array,
    rhos: int,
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
    """Make the differenced observations `z`, from this date's lines and each column's `old` line and `last` value.

    The system ends with `rhos` values of ρ, and `owners` says how far before the end each column's stands. Unless the
    observations are to be renewed, only their intercepts change.
    """
    N, L = line.shape
    K = L - 1
    W = z.shape[1] - 2
    size = len(s)
    lagged = len(bs) > K
    NOISE = size - N - rhos
    for n in range(N):
        if np.isnan(y[n]):
            continue
        # r = ρ^lag, and its slope in ρ. White noise has no lag, and r is zero.
        r = 0.0
        slope = 0.0
        lag = lags[n]
        RHO = size - 1 - owners[n]
        rho = s[RHO]
        if lag == 1.0:
            r = rho
            slope = 1.0
        elif lag > 0.0 and (rho > 0.0 or lag % 1.0 == 0.0):
            r = rho**lag
            slope = lag * rho ** (lag - 1.0)

        # The intercept, and the derivatives of the whole row.
        z[n, W] = line[n, 0] + r * (last[n] - old[n, 0])
        for b in range(blocks):
            own = (b * N + n) * L
            at = (b * N + n) * (W + 2)
            dr = load(ds, b * size + RHO) * slope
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

        # The noise variance and the loadings. A parked column loads on its own place, and not on the last factors.
        z[n, W + 1] = s[NOISE + n] * (1.0 - r * r)
        for i in range(K):
            z[n, i] = line[n, 1 + i]
            if lagged:
                z[n, K + i] = 0.0 if parked[n] else -r * old[n, 1 + i]
        if places is not None and places[n] >= 0:
            z[n, places[n]] = -r if parked[n] else 0.0


@subroutine
def keep_lines(
    blocks: int, renew: bool, y: Array, line: Array, dline: Array, old: Array, dold: Array, last: Array
) -> None:
    """Keep the value and the line of each column that is seen, for its next difference.

    Unless the lines are to be renewed, `old` holds them already.
    """
    N, L = line.shape
    for n in range(N):
        if np.isnan(y[n]):
            continue
        last[n] = y[n]
        for i in range(L if renew else 0):
            old[n, i] = line[n, i]
            for b in range(blocks):
                store(dold, (b * N + n) * L + i, load(dline, (b * N + n) * L + i))
