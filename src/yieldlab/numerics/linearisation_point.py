"""Where the extended filter in `lagged_filter` linearises a date's observations.

It updates the forecast several times on each date, and moves the `point` (K,) in between. Each update is in a *phase*:

    CHAIN     one of a fixed number of updates; the point moves to the update, with its derivatives
    SETTLE    one of as many as it takes to reach a fixed point; no derivatives are computed
    PROBE     one at the fixed point, whose spare lanes give the update's derivatives in the point
    FINAL     the last, which is the one that is kept

The other names are those of `filter_steps`.
"""

import numpy as np

from yieldlab.numerics.compile import kernel, subroutine
from yieldlab.numerics.lanes import WIDTH, load, store
from yieldlab.support.arrays import Array

SETTLE, PROBE, CHAIN, FINAL = range(4)
# The point has settled once the update is this near to it.
SETTLED = 1e-11
MOST_ITERATIONS = 200


@subroutine
def move_to(S: Array, dS: Array, blocks: int, point: Array, dpoint: Array) -> None:
    """Move the point to the factors of the state S, with their derivatives."""
    K = len(point)
    for i in range(K):
        point[i] = S[i]
        for b in range(blocks):
            store(dpoint, b * K + i, load(dS, b * len(S) + i))


@kernel
def differentiate_fixed_point(parameters: int, blocks: int, K: int, dpoint: Array) -> None:
    """Solve (I − M) dp = dx, for the update's derivatives dx, and M, those in the point, from the spare lanes."""
    a = np.empty((K, K))
    for i in range(K):
        for j in range(K):
            at = ((parameters + j) // WIDTH * K + i) * WIDTH + (parameters + j) % WIDTH
            a[i, j] = (1.0 if i == j else 0.0) - dpoint[at]
            dpoint[at] = 0.0
    # Gauss-Jordan elimination, without pivoting.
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
def relax(S: Array, point: Array, previous: Array, pace: float, first: bool) -> tuple[float, float]:
    """Move the point towards the update, at Aitken's pace, which damps overshooting. Returns the gap and the pace."""
    gap = along = size = 0.0
    for i in range(len(point)):
        change = S[i] - point[i] - previous[i]
        gap = max(gap, abs(S[i] - point[i]))
        along = along + previous[i] * change
        size = size + change * change
    pace = 1.0 if first or not along < 0.0 else min(max(-pace * along / size, 0.02), 2.0)
    for i in range(len(point)):
        previous[i] = S[i] - point[i]
        point[i] += pace * previous[i]
    return gap, pace


@subroutine
def start_probes(parameters: int, blocks: int, K: int, dpoint: Array) -> None:
    """Hold the point still in the parameters, and let spare lane i move its entry i."""
    dpoint[:] = 0.0
    for i in range(K if blocks else 0):
        dpoint[((parameters + i) // WIDTH * K + i) * WIDTH + (parameters + i) % WIDTH] = 1.0
