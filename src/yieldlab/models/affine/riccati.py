"""Loadings, conditional moments and paths of any affine diffusion, by Taylor series: no eigenvectors are needed.

    dx = (level − speed x) dt + dm,    Var dm = (variance[0] + Σₖ xₖ variance[k + 1]) dt,    r = rate[0] + rate[1:]'x

Arrays are complex with a leading axis over parameter vectors. Steps are chosen from the real parts alone, so a complex
step passes through as an exact derivative.
"""

from typing import Any

import numpy as np

from yieldlab.numerics.compile import kernel
from yieldlab.numerics.lanes import WIDTH, load, store
from yieldlab.support.arrays import Array

_ORDER = 18
_MOST_STEPS = 5000


@kernel
def _norm(matrix: Array) -> float:
    largest = 0.0
    for row in matrix:
        total = 0.0
        for value in row:
            total += abs(value.real)
        largest = max(largest, total)
    return largest


@kernel
def _alike(table: Array, first: int) -> tuple[int, Array, Array, Array]:
    """The rows from `first` on that differ only in their complex steps, and so need one solution between them.

    Returns where they stop, their real part, those with a step, and the steps as lane groups, eight rows at a time.
    """
    rows, size = table.shape
    real, moving, count, stop = np.empty(size), np.empty(rows, np.int64), 0, first
    for i in range(size):
        real[i] = table[first, i].real
    while stop < rows:
        same, moves = True, False
        for i in range(size):
            same &= abs(table[stop, i].real - real[i]) < 1e-70  # a step's square is 1e-80
            moves |= table[stop, i].imag != 0.0
        if stop > first and not same:
            break
        moving[count] = stop
        count, stop = count + moves, stop + 1
    steps = np.zeros(-(-count // WIDTH) * size * WIDTH)
    for r in range(count):
        for i in range(size):
            steps[(r // WIDTH * size + i) * WIDTH + r % WIDTH] = table[moving[r], i].imag
    return stop, real, moving[:count], steps


@kernel
def _longest_step(speed: Array, K: int) -> float:
    """Once a solution has settled, its own series no longer limits the step as the derivative's needs.

    The root of a power's norm is close to the largest eigenvalue, however the factors are scaled.
    """
    largest = 0.0
    for i in range(K):
        row = 0.0
        for j in range(K):
            entry = 0.0
            for k in range(K):
                left = right = 0.0
                for a in range(K):
                    left += speed[i * K + a] * speed[a * K + k]
                    right += speed[k * K + a] * speed[a * K + j]
                entry += left * right
            row += abs(entry)
        largest = max(largest, row)
    return 6.0 / (largest**0.25 + 0.5)


@kernel
def yield_loadings(table: Array, K: int, maturities: Array, order: Array) -> Array:
    """(B, M, K + 1): each yield's intercept, then its loadings. NaN where prices explode.

    A row of `table` holds `rate`, `level`, `speed` and `variance`, flattened, and `order` sorts the maturities.
    With the price exp(−u₀ − Σ uₖ xₖ) and b = (u₁ … u_K), Duffie and Kan's Riccati equations are
    u' = rate + (level'b, −speed'b) − (b' variance[j] b / 2 for each j), from u = 0.
    """
    (rows, size), J, M = table.shape, K + 1, len(maturities)
    level, speed, variance = J, J + K, J + K + K * K  # where each starts in a row
    out = np.full((rows, M, J), np.nan + 0j)
    # The series of u, of b b', and of the slope of u' in b. Those of u's derivatives follow linearly from these.
    u, squares, pull = np.zeros((_ORDER + 1, J)), np.zeros((_ORDER, K, K)), np.zeros((_ORDER, J, K))
    curved, found = np.zeros(J, np.bool_), np.empty(WIDTH)
    first = np.int64(0)  # a literal compiles `_alike` twice
    while first < rows:
        stop, c, moving, dc = _alike(table, first)
        blocks, longest = -(-len(moving) // WIDTH), _longest_step(c[speed:], K)
        du = np.zeros(blocks * (_ORDER + 1) * J * WIDTH)
        for j in range(J):
            u[0, j], curved[j] = 0.0, False
            for row in range(first, stop):
                for i in range(K * K):
                    curved[j] |= table[row, variance + j * K * K + i] != 0.0
        time, m = 0.0, 0
        for _ in range(_MOST_STEPS):
            for n in range(_ORDER):
                for i in range(K):
                    for k in range(i + 1):
                        value = 0.0
                        for a in range(n + 1):
                            value += u[a, i + 1] * u[n - a, k + 1]
                        squares[n, i, k] = squares[n, k, i] = value
                for j in range(J):
                    value, at = c[j] if n == 0 else 0.0, variance + j * K * K
                    for i in range(K):
                        linear = c[level + i] if j == 0 else -c[speed + i * K + j - 1]
                        value += linear * u[n, i + 1]
                        pull[n, j, i] = linear if n == 0 else 0.0
                        for k in range(K if curved[j] else 0):
                            value -= 0.5 * c[at + i * K + k] * squares[n, i, k]
                            pull[n, j, i] -= 0.5 * (c[at + i * K + k] + c[at + k * K + i]) * u[n, k + 1]
                    u[n + 1, j] = value * (1.0 / (n + 1))
                for block in range(blocks):
                    own, series = block * size, block * (_ORDER + 1) * J
                    for j in range(J):
                        total, at = load(dc, own + j) * (1.0 if n == 0 else 0.0), own + variance + j * K * K
                        for i in range(K):
                            place, sign = (level + i, 1.0) if j == 0 else (speed + i * K + j - 1, -1.0)
                            part = load(dc, own + place) * (sign * u[n, i + 1])
                            for k in range(K if curved[j] else 0):
                                part -= load(dc, at + i * K + k) * (0.5 * squares[n, i, k])
                            for a in range(n + 1 if curved[j] else 1):
                                part += load(du, series + (n - a) * J + i + 1) * pull[a, j, i]
                            total += part
                        store(du, series + (n + 1) * J + j, total * (1.0 / (n + 1)))
            h = longest
            for n in (_ORDER - 1, _ORDER):
                for j in range(J):
                    h = min(h, (1e-14 * (1.0 + abs(u[0, j])) / abs(u[n, j])) ** (1.0 / n))
            if not h > 1e-7 or np.isnan(u[_ORDER, 0]):
                break
            while m < M:
                term = maturities[order[m]]
                reached = term <= time + h
                span = term - time if reached else h
                # The yield is u / term. In the first step that is the series less one power, which holds at zero too.
                old, new = (1.0, span) if not reached else (0.0, 1.0) if time == 0.0 else (1.0 / term, span / term)
                for j in range(J):
                    value = u[_ORDER, j]
                    for n in range(_ORDER - 1, 0, -1):
                        value = u[n, j] + value * span
                    value = old * u[0, j] + new * value
                    for row in range(first, stop if reached else first):
                        out[row, order[m], j] = value
                    for block in range(blocks):
                        series = block * (_ORDER + 1) * J + j
                        total = load(du, series + _ORDER * J)
                        for n in range(_ORDER - 1, 0, -1):
                            total = load(du, series + n * J) + total * span
                        total = old * load(du, series) + new * total
                        if reached:
                            store(found, 0, total)
                            for r in range(block * WIDTH, min((block + 1) * WIDTH, len(moving))):
                                out[moving[r], order[m], j] = complex(value, found[r % WIDTH])
                        else:
                            store(du, series, total)
                    if not reached:
                        u[0, j] = value
                if not reached:
                    break
                m += 1
            if m == M:
                break
            time += h
        first = stop
    return out


@kernel
def moments(level: Array, speed: Array, variance: Array, step: float, gaussian: bool) -> tuple[Array, Array]:
    """The mean (2, B, K, K + 1) and variance (2, B, K + 1, K, K) after `step`, then in the long run (NaN if none).

    Both are linear in (1, x). They solve G' = (level, 0) − speed G and V' = variance at G − speed V − V speed', first
    over a short span, which is then doubled.
    """
    B, K = level.shape
    J = 1 if gaussian else K + 1
    means, variances = np.zeros((2, B, K, K + 1), np.complex128), np.zeros((2, B, K + 1, K, K), np.complex128)
    g, v = np.zeros((2, K, K + 1), np.complex128), np.zeros((2, K + 1, K, K), np.complex128)
    for b in range(B):
        h, halvings, norm = step, 0, _norm(speed[b])
        while h * norm > 0.15 and halvings < 60:
            h, halvings = h / 2, halvings + 1
        G, V = means[1, b], variances[1, b]
        g.fill(0.0)
        v.fill(0.0)
        for i in range(K):
            G[i, i + 1] = g[0, i, i + 1] = 1.0
        for n in range(12):
            old, new, weight = n % 2, 1 - n % 2, h / (n + 1)
            for i in range(K):
                for j in range(K + 1):
                    total = level[b, i] if n == 0 and j == 0 else 0j
                    for k in range(K):
                        total -= speed[b, i, k] * g[old, k, j]
                    g[new, i, j] = total * weight
                    G[i, j] += g[new, i, j]
                for j in range(J):
                    for a in range(i + 1):
                        total = variance[b, 0, i, a] if n == 0 and j == 0 else 0j
                        for k in range(K):
                            total += g[old, k, j] * variance[b, k + 1, i, a]
                            total -= speed[b, i, k] * v[old, j, k, a] + speed[b, a, k] * v[old, j, k, i]
                        v[new, j, i, a] = v[new, j, a, i] = total * weight
                        V[j, i, a] = V[j, a, i] = V[j, i, a] + total * weight
        for n in range(halvings + 45):
            if n == halvings:
                _copy(G, means[0, b])
                for j in range(J):
                    _copy(V[j], variances[0, b, j])
            if n >= halvings and not 1e-18 < _norm(G[:, 1:]) < 1e30:
                break
            _double(G, V, J, g[0], v[0], v[1, 0])
        if not _norm(G[:, 1:]) <= 1e-18 or np.isnan(G[0, 0].real):
            G.fill(np.nan)
            V.fill(np.nan)
    return means, variances


@kernel
def _copy(source: Array, target: Array) -> None:
    for i in range(source.shape[0]):
        for j in range(source.shape[1]):
            target[i, j] = source[i, j]


@kernel
def _double(G: Array, V: Array, J: int, g: Array, v: Array, half: Array) -> None:
    """Two spans in a row, by the laws of total mean and variance. The last three arguments are scratch."""
    K = len(G)
    for j in range(J):
        for i in range(K):
            for a in range(K):
                total = 0j
                for k in range(K):
                    total += G[i, k + 1] * V[j, k, a]
                half[i, a] = total
            for a in range(i + 1):
                total = V[0, i, a] if j == 0 else 0j
                for k in range(K):
                    total += half[i, k] * G[a, k + 1] + G[k, j] * V[k + 1, i, a]
                v[j, i, a] = v[j, a, i] = total
    for i in range(K):
        for j in range(K + 1):
            total = G[i, 0] if j == 0 else 0j
            for k in range(K):
                total += G[i, k + 1] * G[k, j]
            g[i, j] = total
    _copy(g, G)
    for j in range(J):
        _copy(v[j], V[j])


@kernel
def matched_path(G: Array, V: Array, roots: int, x: Array, dates: int, substeps: int, rng: Any) -> Array:
    """A path whose every substep has the mean `G` and variance `V` of `moments`, here real. It overwrites `x`.

    The first `roots` factors are gamma and the others normal, each given those before it.
    """
    K = len(x)
    path, lower, shock, new = np.empty((dates, K)), np.zeros((K, K)), np.zeros(K), np.zeros(K)
    for t in range(dates * substeps):
        for i in range(K):
            mean = G[i, 0]
            for k in range(K):
                mean += G[i, k + 1] * x[k]
            for j in range(i + 1):
                value = V[0, i, j]
                for k in range(roots):
                    value += V[k + 1, i, j] * x[k]
                for k in range(j):
                    value -= lower[i, k] * lower[j, k]
                if j < i:
                    lower[i, j] = value / lower[j, j] if lower[j, j] > 0.0 else 0.0
                    mean += lower[i, j] * shock[j]
                else:
                    lower[i, i] = np.sqrt(max(value, 0.0))
            spread = lower[i, i]
            if i >= roots:
                shock[i] = rng.standard_normal()
                new[i] = mean + spread * shock[i]
            elif mean > 0.0 and spread > 0.0:
                new[i] = rng.standard_gamma((mean / spread) ** 2) * spread * spread / mean
                shock[i] = (new[i] - mean) / spread
            else:
                new[i], shock[i] = max(mean, 0.0), 0.0
        for i in range(K):
            path[t // substeps, i] = x[i] = new[i]
    return path
