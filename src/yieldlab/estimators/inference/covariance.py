"""Covariance matrices of (quasi-)maximum-likelihood estimates, and the delta method."""

import numpy as np

from yieldlab.numerics.compile import filling
from yieldlab.support.arrays import Array
from yieldlab.support.errors import unknown

KINDS = ("robust", "information", "outer_product")


def inverse(matrix: Array) -> Array:
    """Of a positive definite matrix whose rows differ greatly in scale; all NaN if it is singular."""
    matrix = np.ascontiguousarray(matrix, float)
    swept = matrix.copy()
    _sweep(matrix, swept)
    return swept


@filling
def _sweep(matrix: Array, a: Array) -> None:
    """Symmetric sweeps leave minus the inverse in the copy `a`."""
    n = len(matrix)
    for k in range(n):
        pivot = 1.0 / a[k, k] if a[k, k] > 0.0 else np.nan
        for i in range(n):
            if i != k:
                factor = a[k, i] * pivot
                for j in range(i + 1):
                    if j != k:
                        a[i, j] = a[j, i] = a[i, j] - factor * a[k, j]
        for i in range(n):
            a[i, k] = a[k, i] = a[k, i] * pivot
        a[k, k] = -pivot
    sign = -1.0
    for i in range(n):
        # The variance inflation factor: beyond this, row i is a combination of the others to within rounding.
        if not 0.0 < -a[i, i] * matrix[i, i] < 1e15 or matrix[i, i] < 0.0:
            sign = np.nan
    for i in range(n):
        for j in range(n):
            a[i, j] *= sign


def covariance(kind: str, scores: Array, information: Array | None) -> Array:
    """From per-date scores and the summed information. Robust is the sandwich of White (1982)."""
    if kind not in KINDS:
        raise unknown("kind of standard errors", kind, KINDS)
    if kind == "outer_product":
        return inverse(scores.T @ scores)
    assert information is not None
    bread = inverse(information)
    if kind == "information":
        return bread
    influence = scores.dot(bread)
    return np.asarray(influence.T.dot(influence))


def newey_west(terms: Array, lags: int) -> Array:
    """The covariance of the sum of serially correlated rows of mean zero, with Bartlett weights 1 − j / (lags + 1)."""
    total = terms.T @ terms
    for lag in range(1, min(lags, len(terms) - 1) + 1):
        products = terms[lag:].T @ terms[:-lag]
        total += (1 - lag / (lags + 1)) * (products + products.T)
    return np.asarray(total)
