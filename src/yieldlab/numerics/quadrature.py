"""The exact filter of one or two independent square-root factors, seen through linear observations with normal noise.

Each date's law of the factors is carried as weights on nodes.

*Nodes.* A Kalman update of a normal stand-in for the forecast says where the law lies. With ξ the factors in its
standard deviations, r = (ξ₁ + ξ₂)/2 and ξ₁ − r are independent under it. The outer rule runs over r, which is what the
observations pin down, and the inner one along the segment of that r between the axes. So the grid narrows with the
noise, down to none. The densities behave as x^(shape−1) at zero, which makes r^(shape₁+shape₂−1) at the origin: a rule
that reaches such an end is Jacobi's, and any other is Hermite's.

*Moves.* A factor moves by drawing a Poisson count of mean decay x / unit, and then unit times a gamma of shape + count.
The two counts' joint law links the dates, so no density is needed for each pair of nodes. High counts are summed by the
trapezoid rule, about one standard deviation apart.
"""

import math
from typing import NamedTuple

import numpy as np

from yieldlab.numerics.compile import kernel
from yieldlab.numerics.gauss_rules import RUNGS, ladder
from yieldlab.numerics.kalman import Observations
from yieldlab.support.arrays import Array

# Added to each noise variance, so that none is zero: a standard deviation of a thousandth of a basis point.
_LEAST_NOISE = 1e-14
_LEAST_SHAPE = 1e-12
# Count number j is j + (_GROWTH (j − _DENSE))², with the corner rounded off over _BEND.
_DENSE = 11.0
_GROWTH = 0.36
_BEND = 1.4
# Beyond these a factor's shocks are so small that rounding, or the work, gets out of hand.
_HIGHEST_COUNT = 1e9
_MOST_COUNTS = 600
# A date's choices: each factor's first and last count, the outer rule, and then the inner rules.
_OUTER = 4
_INNER = 5
_RUNG_COUNT = len(RUNGS)
_LOG_ROOT_2PI = 0.5 * math.log(2 * math.pi)


class GridPass(NamedTuple):
    terms: Array  # (T,): each date's log-density; −inf from the first that is out of reach
    moments: Array  # (2, T, K, 1 + K): the forecast and then the filtered law, each as the mean beside the variance
    choices: Array  # of rules and counts. A pass that repeats them is smooth in the parameters


def run_grid(
    dynamics: Array,
    intercept: Array,
    loadings: Array,
    noise: Array,
    data: Observations,
    step: float,
    nodes: int,
    choices: Array | None = None,
) -> GridPass:
    """`dynamics` has the rows level, speed and sigma of dx = (level − speed x) dt + sigma √x dz; `noise`, variances."""
    level, speed, sigma = dynamics
    T = len(data.values)
    K = len(level)
    shape = np.maximum(2 * level / sigma**2, _LEAST_SHAPE)
    reach = 6 + math.log(nodes / 8, 1.5)
    # The stationary law is a move that takes for ever. The last row is of one step.
    spans = np.concatenate([[np.inf], data.gaps[1:] * step, [step]])[:, None]
    decay = np.exp(-speed * spans)
    unit = -np.expm1(-speed * spans) * sigma**2 / (2 * speed)
    first, last = shape[[0, -1]].tolist()
    ends = [(first, 1.0)] if K == 1 else [(first, 1.0), (1.0, last), (first, last), (first + last, 1.0)]
    wanted = None if choices is None else np.flatnonzero(np.bincount(choices[:, _OUTER:].ravel()))
    rules = ladder(nodes, reach, ends, wanted)
    made = np.zeros((T, _INNER + (K - 1) * rules.table.shape[2]), np.int64) if choices is None else choices
    found = GridPass(np.full(T, -np.inf), np.zeros((2, T, K, 1 + K)), made)
    # The loadings of each observation, then its distance from the intercept, then its noise.
    seen = np.empty((*data.values.shape, K + 2))
    seen[..., :K] = loadings[data.rows]
    seen[..., K] = data.values - intercept[data.rows]
    seen[..., K + 1] = noise + _LEAST_NOISE
    _filter(seen, shape, decay, unit, *rules, reach, choices is None, *found)
    return found


@kernel
def _filter(
    seen: Array,
    shape: Array,
    decay: Array,
    unit: Array,
    sizes: Array,
    rules: Array,
    reach: float,
    choose: bool,
    terms: Array,
    moments: Array,
    choices: Array,
) -> None:
    K = len(shape)
    prior, guess = np.empty((K, 1 + K)), np.empty((K, 1 + K))
    before, weights = np.zeros((K, 1)), np.ones(1)
    for t in range(len(seen)):
        ahead, last, now = moments[0, t], moments[1, max(t - 1, 0)], moments[1, t]
        for k in range(K):
            ahead[k, 0] = decay[t, k] * last[k, 0] + shape[k] * unit[t, k]
            for j in range(K):
                ahead[k, 1 + j] = decay[t, k] * decay[t, j] * last[k, 1 + j]
            ahead[k, 1 + k] += unit[t, k] * (2.0 * decay[t, k] * last[k, 0] + shape[k] * unit[t, k])
        term = _locate(seen[t], ahead, shape, unit[t], reach, prior, guess)
        if not abs(term) < np.inf:
            return
        x, new = _grid(guess, shape, unit[-1], sizes, rules, reach, choose, choices[t])
        top = _over_prior(x, prior, new)
        if not (
            abs(top) < np.inf and _move(before, weights, x, new, shape, decay[t], unit[t], reach, choose, choices[t])
        ):
            return
        total = 0.0
        for q in range(len(new)):
            total += new[q]
        if not 1e-290 < total < np.inf:
            return
        terms[t] = term + top + np.log(total)
        for q in range(len(new)):
            new[q] /= total
            for k in range(K):
                now[k, 0] += new[q] * x[k, q]
        for k in range(K):
            for j in range(K):
                for q in range(len(new)):
                    now[k, 1 + j] += new[q] * (x[k, q] - now[k, 0]) * (x[j, q] - now[j, 0])
        before, weights = x, new


@kernel
def _locate(seen: Array, ahead: Array, shape: Array, unit: Array, reach: float, prior: Array, guess: Array) -> float:
    """Fill `prior` with the normal stand-in and `guess` with its update. Returns its log-density of the date."""
    K, term = len(shape), 0.0
    gain = np.empty(K)
    for attempt in range(5):
        for k in range(K):
            for j in range(1 + K):
                prior[k, j] = ahead[k, j]
            if attempt:
                # A shock's variance is that of the place it leads to, and near zero its upper tail is exponential.
                start = max(ahead[k, 0] - shape[k] * unit[k], 0.0)
                end = max(guess[k, 0] - shape[k] * unit[k], 0.5 * start)
                variance = ahead[k, 1 + k] + unit[k] * (end + np.sqrt(end * start) - 2.0 * start)
                near = min(max(3.0 - 2.0 * guess[k, 0] / (reach * np.sqrt(guess[k, 1 + k])), 0.0), 1.0)
                tail = max(unit[k], 0.5 * ahead[k, 1 + k] / ahead[k, 0])
                prior[k, 1 + k] = (np.sqrt(variance) + 0.5 * near * reach * tail) ** 2
            for j in range(1 + K):
                guess[k, j] = prior[k, j]
        for n in range(len(seen)):
            error, spread = seen[n, K], seen[n, K + 1]
            if np.isnan(error):
                continue
            for k in range(K):
                gain[k] = 0.0
                for j in range(K):
                    gain[k] += guess[k, 1 + j] * seen[n, j]
                error -= seen[n, k] * guess[k, 0]
                spread += seen[n, k] * gain[k]
            for k in range(K):
                guess[k, 0] += gain[k] * error / spread
                for j in range(K):
                    guess[k, 1 + j] -= gain[k] * gain[j] / spread
            if attempt == 4:
                term -= _LOG_ROOT_2PI + 0.5 * (np.log(spread) + error * error / spread)
    return term


@kernel
def _window(centre: float, sd: float, end: float, reach: float) -> tuple[float, float]:
    """Where a normal density is within `reach` standard deviations' fall of its highest on (0, end)."""
    half = np.sqrt(max(-centre, centre - end, 0.0) ** 2 + (reach * sd) ** 2)
    return max(centre - half, 0.0), min(centre + half, end)


@kernel
def _pick(centre: float, sd: float, end: float, roughness: float, reach: float) -> int:
    """A rule's number. `roughness` is the normal's variance over that of the narrowest bump that multiplies it."""
    low, high = _window(centre, sd, end, reach)
    kind = (1 if low == 0.0 else 0) + (2 if high == end else 0)
    if kind:
        wanted = 0.6 + 0.75 * max((high - low) / (reach * sd), 1.0) * np.sqrt(1.0 + roughness)
    else:
        wanted = 0.28 + 0.65 * np.sqrt(roughness) + 0.3 * roughness
    rung = 0
    while rung < _RUNG_COUNT - 1 and RUNGS[rung] < wanted:
        rung += 1
    return kind * _RUNG_COUNT + rung


@kernel
def _node(rules: Array, rule: int, i: int, centre: float, sd: float, end: float, reach: float) -> tuple[float, ...]:
    """Its distance from 0 and from `end`, and the log of its weight under the normal law."""
    kind, u = rule // _RUNG_COUNT, rules[rule, 0, i]
    if kind == 0:
        return centre + sd * u, end - centre - sd * u, rules[rule, 2, i] - 0.5 * u * u - _LOG_ROOT_2PI
    low, high = _window(centre, sd, end, reach)
    low, high = low if kind == 2 else 0.0, end if kind == 2 or kind == 3 else high
    width = high - low
    z = (low + width * u - centre) / sd
    weight = rules[rule, 2, i] + np.log(width / sd) - 0.5 * z * z - _LOG_ROOT_2PI
    return low + width * u, end - high + width * rules[rule, 1, i], weight


@kernel
def _grid(
    guess: Array,
    shape: Array,
    unit: Array,
    sizes: Array,
    rules: Array,
    reach: float,
    choose: bool,
    choices: Array,
) -> tuple[Array, Array]:
    """The nodes, (K, Q), and the logs of their weights under `guess`."""
    K, roughness = len(shape), 0.0
    for k in range(K):
        place = max(guess[k, 0], 0.0) + np.sqrt(guess[k, 1 + k])
        roughness += guess[k, 1 + k] / (unit[k] * (2.0 * place + (shape[k] + 1.0) * unit[k]))
    sd1, sd2 = np.sqrt(guess[0, 1]), np.sqrt(guess[K - 1, K])
    mean = 0.5 * (guess[0, 0] / sd1 + guess[K - 1, 0] / sd2)
    offset, centre, across, along, rough = guess[0, 0] / sd1 - mean, mean, 1.0, 0.0, roughness
    if K == 2:
        share = min(max(0.5 + 0.5 * guess[0, 2] / (sd1 * sd2), 1e-14), 1.0 - 1e-6)
        across, along, rough = np.sqrt(share), np.sqrt(1.0 - share), roughness * share
        # Where the normal's centre is beyond an axis, the law lies along that axis.
        centre += share * max(abs(offset) - mean, 0.0)
        if abs(offset) + reach * along > mean:
            rough += 4.0 * share
    if choose:
        choices[_OUTER] = _pick(centre, across, np.inf, rough, reach)
        if K == 2 and choices[_OUTER] >= _RUNG_COUNT:
            choices[_OUTER] += 3 * _RUNG_COUNT
    outer, count = choices[_OUTER], 0
    for i in range(sizes[outer]):
        if K == 2 and choose:
            r = _node(rules, outer, i, centre, across, np.inf, reach)[0]
            choices[_INNER + i] = _pick(r + offset, along, 2.0 * r, roughness * along**2, reach)
        count += sizes[choices[_INNER + i]] if K == 2 else 1
    x, weights, q = np.empty((K, count)), np.empty(count), 0
    for i in range(sizes[outer]):
        r, _, weight = _node(rules, outer, i, centre, across, np.inf, reach)
        weight -= (centre - mean) * (r - 0.5 * (centre + mean)) / across**2
        if K == 1:
            x[0, i], weights[i] = r * sd1, weight
            continue
        for j in range(sizes[choices[_INNER + i]]):
            first, second, inner = _node(rules, choices[_INNER + i], j, r + offset, along, 2.0 * r, reach)
            x[0, q], x[1, q], weights[q] = first * sd1, second * sd2, weight + inner
            q += 1
    return x, weights


@kernel
def _over_prior(x: Array, prior: Array, weights: Array) -> float:
    """Turn log weights into weights over the stand-in's density and the factors, less the log that is returned."""
    two, top = len(x) == 2, -np.inf
    slope = prior[1, 1] / prior[0, 1] if two else 0.0
    rest = prior[1, 2] - slope * prior[1, 1] if two else 1.0
    for q in range(len(weights)):
        first = x[0, q] - prior[0, 0]
        second = x[1, q] - prior[1, 0] - slope * first if two else 0.0
        weights[q] += 0.5 * (first * first / prior[0, 1] + second * second / rest)
        top = max(top, weights[q])
    for q in range(len(weights)):
        weights[q] = np.exp(weights[q] - top) / (x[0, q] * x[1, q] if two else x[0, q])
    return float(top + len(x) * _LOG_ROOT_2PI + 0.5 * np.log(prior[0, 1] * rest))


@kernel
def _move(
    before: Array,
    weights: Array,
    after: Array,
    new: Array,
    shape: Array,
    decay: Array,
    unit: Array,
    reach: float,
    choose: bool,
    choices: Array,
) -> bool:
    """Multiply `new` by the forecast density at the nodes `after`, times their factors. False if that is too dear."""
    K = len(shape)
    for k in range(K if choose else 0):
        (low, high), (lower, higher) = _extent(before[k]), _extent(after[k])
        scale = decay[k] / unit[k] ** 2
        first, last = (
            _place(scale * low * lower, shape[k], 1.0 - reach),
            _place(scale * high * higher, shape[k], reach - 1.0),
        )
        if not (last - first < _MOST_COUNTS and (_GROWTH * last) ** 2 < _HIGHEST_COUNT):
            return False
        choices[2 * k], choices[2 * k + 1] = int(first), int(last + 1.0)
    leave, arrive = _tables(before[0], after[0], shape[0], decay[0], unit[0], choices[0], choices[1])
    if K == 2:
        leave2, arrive2 = _tables(before[1], after[1], shape[1], decay[1], unit[1], choices[2], choices[3])
    else:
        leave2, arrive2 = np.ones((1, len(weights))), np.ones((1, len(new)))
    for i in range(len(leave)):
        for q in range(len(weights)):
            leave[i, q] *= weights[q]
    halfway, density = np.dot(np.dot(leave, leave2.T), arrive2), np.zeros(len(new))
    for i in range(len(arrive)):
        for q in range(len(new)):
            density[q] += arrive[i, q] * halfway[i, q]
    for q in range(len(new)):
        new[q] *= density[q]
    return True


@kernel
def _extent(x: Array) -> tuple[float, float]:
    low = high = x[0]
    for value in x:
        low, high = min(low, value), max(high, value)
    return low, high


@kernel
def _place(product: float, shape: float, deviations: float) -> float:
    """The number of the count that is so far from the likeliest, given the product of a move's two scaled ends."""
    likeliest = 0.5 * (np.sqrt(shape * shape + 4.0 * product) - shape)
    sd = np.sqrt((likeliest + 1.0) * (likeliest + 1.0 + shape) / (2.0 * likeliest + 2.0 + shape))
    count = max(likeliest + deviations * sd + max(0.5 * deviations, 0.0), 0.0)
    if count < _DENSE:
        return float(count)
    return float(_DENSE + (np.sqrt(1.0 + 4.0 * _GROWTH**2 * (count - _DENSE)) - 1.0) / (2.0 * _GROWTH**2))


@kernel
def _tables(
    before: Array, after: Array, shape: float, decay: float, unit: float, first: int, last: int
) -> tuple[Array, Array]:
    """A row for each count: its chance from each node `before`, and x times its density of each node x `after`."""
    counts = np.empty((4, last + 1 - first))
    for i in range(last + 1 - first):
        past = (first + i - _DENSE) / _BEND
        ramp = _BEND * (max(past, 0.0) + np.log1p(np.exp(-abs(past))))
        bent = 1.0 if first + i > 0 else 0.0  # count 0 must be exact, since the shape may be next to nothing
        count = first + i + bent * (_GROWTH * ramp) ** 2
        spacing = 1.0 + bent * 2.0 * _GROWTH**2 * ramp / (1.0 + np.exp(-past))
        counts[0, i], counts[1, i] = count, np.log(spacing) - math.lgamma(count + 1.0)
        counts[2, i], counts[3, i] = count + shape, -math.lgamma(count + shape)
    return _powers(before, decay / unit, counts[0], counts[1]), _powers(after, 1.0 / unit, counts[2], counts[3])


@kernel
def _powers(x: Array, scale: float, powers: Array, constants: Array) -> Array:
    """exp(constant + power log z − z) for z = scale x."""
    table, logs = np.empty((len(powers), len(x))), np.empty(len(x))
    for q in range(len(x)):
        logs[q] = np.log(max(scale * x[q], 1e-300))
    for i in range(len(powers)):
        power, constant, row = powers[i], constants[i], table[i]
        for q in range(len(x)):
            # A series for the 1024th root, squared ten times. Unlike the library's exp, it runs in vector registers.
            y = (constant + power * logs[q] - scale * x[q]) / 1024.0
            e = 1 / 24 + y * (1 / 120 + y * (1 / 720 + y * (1 / 5040 + y * (1 / 40320))))
            e = 1.0 + y * (1.0 + y * (0.5 + y * (1 / 6 + y * e))) if y > -0.6 else 0.0
            for _ in range(10):
                e *= e
            row[q] = e
    return table
