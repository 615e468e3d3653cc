"""Observations that are weighted means of floored normal variables, and their linearisation at a state.

Node j is normal with mean a + b'x and standard deviation w. With u = a + b'x − floor and z = u / w, the expectation of
the larger of it and the floor is floor + u Φ(z) + w φ(z). An observation averages that over a run of nodes.
"""

import math
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from yieldlab.numerics.compile import subroutine
from yieldlab.numerics.lanes import load, splat, store
from yieldlab.support.arrays import Array

_legendre = cache(np.polynomial.legendre.leggauss)


class Nodes(NamedTuple):
    weights: Array  # (J,)
    spans: Array  # (rows, 2): each row's first node, and the one after its last

    def average(self, values: Array) -> Array:
        """Over the last axis: from nodes to rows."""
        places = np.arange(len(self.weights))[:, None]
        weights = np.where((places >= self.spans[:, 0]) & (places < self.spans[:, 1]), self.weights[:, None], 0.0)
        return np.asarray(values @ (weights / weights.sum(axis=0)))


def averaging_nodes(ends: Array, density: float) -> tuple[Array, Nodes]:
    """Nodes that average a function of u from zero to each end: Gauss-Legendre in √u, between one end and the next."""
    edges = np.sqrt(np.unique(np.append(0.0, ends)))
    points = [np.zeros(1)]  # an end of zero has a node of its own
    weights = [np.ones(1)]
    for low, high in pairwise(edges):
        # A width grows as √u, so the integrand bends most near zero.
        unit, shares = _legendre(max(int(np.ceil(density * (high - low) * (1.0 if low else 1.5))), 2))
        roots = low + (high - low) * (unit + 1) / 2
        points.append(roots**2)
        weights.append((high - low) * shares * roots)
    stops = np.cumsum([len(part) for part in points])[np.searchsorted(edges, np.sqrt(ends))]
    return np.concatenate(points), Nodes(np.concatenate(weights), np.column_stack([ends > 0, stops]).astype(np.int64))


def floored_mean(mean: Array, width: Array, floor: Array) -> tuple[Array, Array]:
    """The expectation of the larger of a normal variable and the floor, and the probability that it is above."""
    from scipy.special import ndtr

    z = (mean - floor) / width
    above = ndtr(z)
    return floor + (mean - floor) * above + width * np.exp(-0.5 * z * z) / np.sqrt(2 * np.pi), above


@subroutine
def linearise(
    s: Array,
    ds: Array,
    first: int,
    blocks: int,
    weights: Array,
    spans: Array,
    shift: float,
    y: Array,
    rows: Array,
    point: Array,
    dpoint: Array,
    sums: Array,
    dsums: Array,
    line: Array,
    dline: Array,
) -> None:
    """Fill `line` (N, 1 + K) with the intercept and slopes of each observed column at `point`, and `dline` likewise.

    From `first` on, `s` holds every a, every b, every w, and the floor less `shift`. `sums` and `dsums` are scratch.
    """
    J, K, size, needed = len(weights), len(point), len(s), 0
    SLOPES, WIDTHS, FLOOR, L = first + J, first + J * (K + 1), first + J * (K + 2), K + 1
    for n in range(len(y)):
        if not np.isnan(y[n]):
            needed = max(needed, spans[rows[n], 1])
    # Running sums over the nodes, since the spans overlap. The last entry is that of the weights.
    for j in range(needed):
        weight, w, above = weights[j], s[WIDTHS + j], s[first + j] - s[FLOOR] - shift
        z = above
        for i in range(K):
            z += s[SLOPES + j * K + i] * point[i]
        z /= w
        share, density = 0.5 * math.erfc(-z * 0.5**0.5), math.exp(-0.5 * z * z) * (0.5 / math.pi) ** 0.5
        sums[j + 1, 0] = sums[j, 0] + weight * (s[FLOOR] + shift + above * share + w * density)
        for i in range(K):
            sums[j + 1, 1 + i] = sums[j, 1 + i] + weight * share * s[SLOPES + j * K + i]
        sums[j + 1, L] = sums[j, L] + weight
        for b in range(blocks):
            at, old, new = b * size, (b * (J + 1) + j) * L, (b * (J + 1) + j + 1) * L
            dfloor, dw = load(ds, at + FLOOR), load(ds, at + WIDTHS + j)
            dabove = load(ds, at + first + j) - dfloor
            dz = dabove - z * dw
            for i in range(K):
                dz += load(ds, at + SLOPES + j * K + i) * point[i] + s[SLOPES + j * K + i] * load(dpoint, b * K + i)
            dshare = dz * (density / w) if density > 0.0 else splat(0.0)
            change = dfloor + dabove * share + dshare * (above - w * z) + dw * density
            store(dsums, new, load(dsums, old) + weight * change)
            for i in range(K):
                change = share * load(ds, at + SLOPES + j * K + i) + dshare * s[SLOPES + j * K + i]
                store(dsums, new + 1 + i, load(dsums, old + 1 + i) + weight * change)
    for n in range(len(y)):
        if np.isnan(y[n]):
            continue
        low, high = spans[rows[n], 0], spans[rows[n], 1]
        scale = 1.0 / (sums[high, L] - sums[low, L])
        for i in range(L):
            line[n, i] = (sums[high, i] - sums[low, i]) * scale
            for b in range(blocks):
                change = load(dsums, (b * (J + 1) + high) * L + i) - load(dsums, (b * (J + 1) + low) * L + i)
                store(dline, (b * len(y) + n) * L + i, change * scale)
