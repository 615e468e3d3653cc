"""Covariance matrices of (quasi-)maximum-likelihood estimates, and the delta method."""

import numpy as np

from yieldlab.arrays import Array
from yieldlab.errors import unknown

KINDS = ("robust", "information", "outer_product")


def inverse(matrix: Array) -> Array:
    """Of a positive definite matrix whose rows differ greatly in scale; all NaN if it is singular."""
    scale = np.sqrt(matrix.diagonal())
    if not (scale > 0).all() or not np.isfinite(matrix).all():
        return np.full_like(matrix, np.nan)
    scales = scale[:, None] * scale
    values, vectors = np.linalg.eigh(matrix / scales)
    if len(values) and values[0] < 1e-15 * values[-1]:
        return np.full_like(matrix, np.nan)
    return np.asarray((vectors / values) @ vectors.T / scales)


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
