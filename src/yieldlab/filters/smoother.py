"""The factors given the whole sample, by backward recursions on what a filter found."""

import numpy as np

from yieldlab.numerics.kalman import SMALLEST_ROOT
from yieldlab.numerics.statespace import StateSpace
from yieldlab.support.arrays import Array


def smooth(
    s: StateSpace, floor: Array, gaps: Array, mean: Array, cov: Array, ahead: Array, ahead_cov: Array
) -> tuple[Array, Array]:
    """Rauch, Tung and Striebel's, for white noise. Exact for Gaussian models, and otherwise as good as the filter."""
    mean = mean.copy()
    cov = cov.copy()
    eye = np.eye(len(floor))
    # The covariance of each date's factors with the next date's, across any skipped dates.
    x = mean[:-1].copy()
    cross = cov[:-1].copy()
    for passed in range(gaps.max()):
        going = gaps[1:] > passed
        root = np.sqrt(np.maximum(x[going], SMALLEST_ROOT))
        cross[going] = cross[going] @ (s.transition.T + eye * (s.root / (2 * root))[:, None])
        x[going] = s.drift + x[going] @ s.transition.T + s.root * root
    gains = cross @ np.linalg.pinv(ahead_cov[1:], hermitian=True)
    for t in range(len(mean) - 2, -1, -1):
        mean[t] = np.maximum(mean[t] + gains[t] @ (mean[t + 1] - ahead[t + 1]), floor)
        cov[t] += gains[t] @ (cov[t + 1] - ahead_cov[t + 1]) @ gains[t].T
    return mean, cov


def smooth_lagged(floor: Array, means: Array, covs: Array, kept: Array) -> tuple[Array, Array]:
    """For a state of the factors, then the last date's factors, then older terms; `kept` says which go on to the next.

    Later data bear on a date's state only through the part that is kept, so the rest follows by regression on that.
    """
    K = len(floor)
    mean = means[-1]
    cov = covs[-1]
    smoothed = means[:, :K].copy()
    spread = covs[:, :K, :K].copy()
    for t in range(len(means) - 2, -1, -1):
        here = np.flatnonzero(kept[t])
        there = np.where(here < K, here + K, here)
        known = covs[t][np.ix_(here, here)]
        gain = covs[t][:, here] @ np.linalg.pinv(known, rcond=1e-12, hermitian=True)
        mean = means[t] + gain @ (mean[there] - means[t, here])
        cov = covs[t] + gain @ (cov[np.ix_(there, there)] - known) @ gain.T
        smoothed[t] = np.maximum(mean[:K], floor)
        spread[t] = cov[:K, :K]
    return smoothed, spread
