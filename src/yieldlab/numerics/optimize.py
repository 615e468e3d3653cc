"""Maximise within bounds by trust-region scoring.

The objective supplies its gradient and a positive semi-definite stand-in for minus its Hessian: the information matrix,
the outer product of scores, or J'J in least squares. That alone converges slowly when a model is misspecified, so the
remainder is learnt from the gradients, as in Dennis, Gay and Welsch's NL2SOL. SciPy has no bounded method that takes
such a matrix, and those that do not take it need many times the evaluations.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from yieldlab.numerics.compile import filling, subroutine
from yieldlab.support.arrays import Array

# Returns the value, the gradient and the curvature first; the value is −inf or NaN outside the domain.
Objective = Callable[[Array], tuple[Any, ...]]


class Box(NamedTuple):
    lower: Array
    upper: Array
    reach: Array  # the longest single move of each coordinate; may be inf


class Climb(NamedTuple):
    point: Array
    value: float
    converged: bool
    evaluations: int


def maximize(
    objective: Objective, start: Array, box: Box, tolerance: float = 1e-8, max_evaluations: int = 1000
) -> Climb:
    """Converged means that the local model promises less than `tolerance` more, or that the point is on a kink.

    The objective should be on the scale of a log-likelihood.
    """
    point = np.minimum(np.maximum(start, box.lower), box.upper)
    value, gradient, curvature = objective(point)[:3]
    if not value > -np.inf:
        return Climb(point, -np.inf, False, 1)
    n = len(point)
    remainder, scratch = np.zeros((n, n)), np.empty((2 * n + 7, n))
    sets = np.empty((2, n), np.int64)
    radius, use_remainder, left_domain = np.inf, False, False
    for evaluations in range(1, max_evaluations):
        trial, local = np.empty(n), (point, gradient, curvature, remainder, use_remainder)
        promised, length, limited = _propose(*local, *box, radius, scratch, sets, trial)
        # A looser first test lets a restart from a maximum return it unchanged.
        if not promised >= tolerance * (100 if evaluations == 1 else 1):
            # Hemmed in by the edge of the domain is not a maximum; hemmed in by lower values is.
            return Climb(point, value, not np.isnan(promised) and not (limited and left_domain), evaluations)
        new_value, new_gradient, new_curvature = objective(trial)[:3]
        gain = new_value - value
        left_domain = not gain > -np.inf
        if gain > -1.0 - 10 * promised:
            reference = new_curvature if gain > 0 else curvature
            use_remainder = _learn(
                remainder, trial - point, gradient, new_gradient, curvature, reference, gain, scratch
            )
        if gain > 0:
            point, value, gradient, curvature = trial, new_value, new_gradient, new_curvature
        if not gain > 0.1 * promised:
            radius = 0.35 * length
        elif gain > 0.6 * promised:
            radius = max(radius, 3 * length)
    return Climb(point, value, False, max_evaluations)


@filling
def _learn(
    remainder: Array, move: Array, old: Array, new: Array, before: Array, after: Array, gain: float, scratch: Array
) -> bool:
    """Update the remainder to fit the change in the gradient. True if it had improved the forecast of `gain`."""
    n = len(move)
    plain = extra = secant = wanted = 0.0
    miss, applied = scratch[0], scratch[1]
    for i in range(n):
        plain += old[i] * move[i]
        secant += (old[i] - new[i]) * move[i]
        miss[i], applied[i] = old[i] - new[i], 0.0
        for j in range(n):
            plain -= 0.5 * move[i] * before[i, j] * move[j]
            miss[i] -= after[i, j] * move[j]
            applied[i] += remainder[i, j] * move[j]
        extra += applied[i] * move[i]
        wanted += miss[i] * move[i]
    helped = abs(plain - 0.5 * extra - gain) < abs(plain - gain)
    if secant > 0.0:
        shrink = abs(wanted / extra) if abs(extra) > abs(wanted) else 1.0
        for i in range(n):
            miss[i] -= shrink * applied[i]
        overlap = (wanted - shrink * extra) / secant
        for i in range(n):
            for j in range(n):
                yi, yj = old[i] - new[i], old[j] - new[j]
                remainder[i, j] = shrink * remainder[i, j] + (miss[i] * yj + yi * miss[j] - overlap * yi * yj) / secant
    return helped


@filling
def _propose(
    point: Array,
    gradient: Array,
    curvature: Array,
    remainder: Array,
    use_remainder: bool,
    lower: Array,
    upper: Array,
    reach: Array,
    radius: float,
    scratch: Array,
    sets: Array,
    trial: Array,
) -> tuple[float, float, bool]:
    """Fill in `trial`. Returns the gain that it promises, the move's scaled length, and whether the radius held it."""
    n = len(point)
    scale, g, low, high, move = scratch[0], scratch[1], scratch[2], scratch[3], scratch[4]
    h, rest = scratch[5 : 5 + n], scratch[5 + n :]
    for i in range(n):
        scale[i] = np.sqrt(curvature[i, i] + 1.0 / (reach[i] * reach[i]) + 1e-200)
        g[i] = gradient[i] / scale[i]
        low[i] = max(lower[i] - point[i], -reach[i]) * scale[i]
        high[i] = min(upper[i] - point[i], reach[i]) * scale[i]
    for i in range(n):
        for j in range(n):
            h[i, j] = (curvature[i, j] + (remainder[i, j] if use_remainder else 0.0)) / (scale[i] * scale[j])
    damping, length, limited = 1e-13, np.nan, False
    while damping < 1e30:
        length = _solve_in_box(h, damping, g, low, high, move, rest, sets)
        if length <= radius:
            break
        limited |= length > radius
        damping = max(damping * (3.0 if length < 4 * radius else 10.0), 1e-9)
    promised = 0.0 if length <= radius else np.nan
    for i in range(n):
        promised += g[i] * move[i]
        for j in range(n):
            promised -= 0.5 * move[i] * h[i, j] * move[j]
        trial[i] = min(max(point[i] + move[i] / scale[i], lower[i]), upper[i])
        # Land exactly on a bound, so that callers can tell that it binds.
        if move[i] <= (lower[i] - point[i]) * scale[i]:
            trial[i] = lower[i]
        elif move[i] >= (upper[i] - point[i]) * scale[i]:
            trial[i] = upper[i]
    return promised, length, limited


@subroutine
def _solve_in_box(
    h: Array, damping: float, g: Array, low: Array, high: Array, move: Array, scratch: Array, sets: Array
) -> float:
    """Maximise g'm − m'(h + damping I)m / 2 in a box, by active sets. Returns |m|, or NaN if that is not concave."""
    n = len(g)
    held, free = sets[0], sets[1]
    factor, slope, direction = scratch, scratch[n], scratch[n + 1]
    for i in range(n):
        move[i] = 0.0
        held[i] = (low[i] == 0.0 and g[i] <= 0.0) or (high[i] == 0.0 and g[i] >= 0.0)
    settled = False
    for _ in range(4 * n + 4):
        release, count = -1, 0
        for i in range(n):
            slope[i] = g[i] - damping * move[i]
            for j in range(n):
                slope[i] -= h[i, j] * move[j]
            inward = slope[i] > 0.0 if move[i] == low[i] else slope[i] < 0.0
            if held[i] and inward and low[i] < high[i] and (release < 0 or abs(slope[i]) > abs(slope[release])):
                release = i
        if settled:
            if release < 0:
                break
            held[release] = False
        for i in range(n):
            if not held[i]:
                free[count] = i
                count += 1
        for a in range(count):  # Cholesky, with the forward solve
            direction[a] = slope[free[a]]
            for b in range(a + 1):
                value = h[free[a], free[b]] + (damping if a == b else 0.0)
                for c in range(b):
                    value -= factor[a, c] * factor[b, c]
                if b < a:
                    factor[a, b] = value / factor[b, b]
                    direction[a] -= factor[a, b] * direction[b]
                elif value > 0.0:
                    factor[a, a] = np.sqrt(value)
                else:
                    return np.nan
            direction[a] /= factor[a, a]
        share, blocker = 1.0, -1
        for a in range(count - 1, -1, -1):
            for b in range(a + 1, count):
                direction[a] -= factor[b, a] * direction[b]
            direction[a] /= factor[a, a]
            room = (high[free[a]] if direction[a] > 0.0 else low[free[a]]) - move[free[a]]
            if abs(room) < share * abs(direction[a]):
                share, blocker = room / direction[a], a
        for a in range(count):
            move[free[a]] += share * direction[a]
        settled = blocker < 0
        if not settled:
            held[free[blocker]] = True
            move[free[blocker]] = high[free[blocker]] if direction[blocker] > 0.0 else low[free[blocker]]
    length = 0.0
    for i in range(n):
        length += move[i] * move[i]
    return float(np.sqrt(length))
