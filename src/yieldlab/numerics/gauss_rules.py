"""Gauss rules in a ladder of sizes, for a bell curve that may be cut off where it meets a power of x."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import betaln, roots_hermitenorm

from yieldlab.support.arrays import Array

# The sizes, as multiples of a grid's `nodes`.
RUNGS = np.array([0.3, 0.5, 0.75, 1.0, 1.25, 1.5, 2.0, 2.5, 3.0, 4.0, 6.0, 9.0])
# A higher power is smooth enough as it is, and as a weight would crowd the nodes at the far end.
_HIGHEST_SHAPE = 4.0


class Rules(NamedTuple):
    """Rule number kind × len(RUNGS) + rung. Kind 0 is Hermite's, and the others are Jacobi's on (0, 1)."""

    counts: Array  # (rules,)
    table: Array  # (rules, 3, most nodes): each node, 1 less the node, and the log of its weight for plain dx


def ladder(nodes: int, reach: float, shapes: list[tuple[float, float]], wanted: Array | None = None) -> Rules:
    """Hermite rules within `reach`, and for each (a, b) Jacobi's for u^(a−1) (1−u)^(b−1). All, or those `wanted`."""
    sizes = np.ceil(nodes * RUNGS).astype(int).tolist()
    total = (1 + len(shapes)) * len(sizes)
    counts = np.zeros(total, np.int64)
    table = np.empty((total, 3, sizes[-1]))
    for number in range(total) if wanted is None else wanted.tolist():
        kind, rung = divmod(number, len(sizes))
        if kind == 0:
            rule = _hermite(sizes[rung], reach)
        else:
            rule = jacobi(sizes[rung], *(min(shape, _HIGHEST_SHAPE) for shape in shapes[kind - 1]))
        counts[number] = rule.shape[1]
        table[number, :, : rule.shape[1]] = rule
    return Rules(counts, table)


@lru_cache(maxsize=128)
def _hermite(size: int, reach: float) -> Array:
    z, weights = roots_hermitenorm(size)
    kept = np.abs(z) < reach - 0.1
    return np.array([z[kept], 1 - z[kept], np.log(weights[kept]) + z[kept] ** 2 / 2])


@lru_cache(maxsize=512)
def jacobi(size: int, a: float, b: float) -> Array:
    """One entry of `Rules.table`. Nodes next to either end keep their relative accuracy, however small a or b."""
    if a > b:
        rest, u, weights = jacobi(size, b, a)[:, ::-1]
        return np.array([u, rest, weights])
    u, weights = _golub_welsch(size, a, b)
    rest = _golub_welsch(size, b, a)[0][::-1] if b < 1 else 1 - u
    return np.array([u, rest, np.log(weights) + betaln(a, b) - (a - 1) * np.log(u) - (b - 1) * np.log(rest)])


def _golub_welsch(size: int, a: float, b: float) -> tuple[Array, Array]:
    """From the bidiagonal root of the Jacobi matrix: SciPy's rule, on (−1, 1), loses a first node of 1e-12."""
    k = np.arange(size - 1.0)
    both = a + b
    below = (k + 1) * (k + b) / ((2 * k + both) * (2 * k + 1 + both))
    diagonal = np.append(a / both, (k + 1 + a) * (k + both) / ((2 * k + 1 + both) * (2 * k + 2 + both)))
    _, roots, vectors = np.linalg.svd(np.diag(np.sqrt(diagonal)) + np.diag(np.sqrt(below), 1))
    return roots[::-1] ** 2, vectors[::-1, 0] ** 2
