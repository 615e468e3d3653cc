"""Covariance matrices of (quasi-)maximum-likelihood estimates, and the delta method."""

import numpy as np

from yieldlab.arrays import Array
from yieldlab.errors import unknown
from yieldlab.numerics.information import inverse as _inverse

KINDS = ("robust", "information", "outer_product")


def inverse(matrix: Array) -> Array:
    """Of a positive definite matrix whose rows differ greatly in scale; all NaN if it is singular."""
    return np.asarray(_inverse(np.ascontiguousarray(matrix, float)))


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
    influence = scores @ bread
    return np.asarray(influence.T @ influence)


def newey_west(terms: Array, lags: int) -> Array:
    """The covariance of the sum of serially correlated rows of mean zero, with Bartlett weights 1 − j / (lags + 1)."""
    total = terms.T @ terms
    for lag in range(1, min(lags, len(terms) - 1) + 1):
        products = terms[lag:].T @ terms[:-lag]
        total += (1 - lag / (lags + 1)) * (products + products.T)
    return np.asarray(total)
