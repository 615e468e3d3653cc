"""The yields that a shadow-rate model truly implies, by simulation: the yardstick of its pricing formula."""

import numpy as np

from yieldlab.models.affine.canonical import GaussianCanonical
from yieldlab.numerics.soft_floor import floored_mean
from yieldlab.support.arrays import Array

_STEPS = 100
_PAIRS = 1500


def simulated_yield(
    model: GaussianCanonical, params: Array, bound: float, state: Array, maturity: float, pairs: int = _PAIRS
) -> float:
    """From antithetic paths of the shadow rate s, with max(bound, s) as the short rate. NaN if they explode.

    Two things with known means are control variates: the short rate's integral, and the discount factor of s.
    """
    from scipy.linalg import expm

    d = model.at(params)
    K = model.factors
    step = maturity / _STEPS
    move = expm(step * np.vstack([np.zeros(K + 1), np.column_stack([d.level_q, -d.speed_q])]))
    block = expm(step * np.block([[d.speed_q, d.variance[0]], [np.zeros((K, K)), -d.speed_q.T]]))
    shock = move[1:, 1:] @ block[:K, K:]
    # s on the grid is a Gaussian vector: its mean, and its loadings on every step's shocks.
    rows = np.empty((_STEPS + 1, K + 1))
    rows[0] = d.rate
    for t in range(_STEPS):
        rows[t + 1] = rows[t] @ move
    sizes, vectors = np.linalg.eigh(shock)
    responses = rows[:, 1:] @ (vectors * np.sqrt(np.maximum(sizes, 0.0)))
    lags = np.arange(_STEPS + 1)[:, None] - np.arange(1, _STEPS + 1)
    loadings = np.where(lags[..., None] >= 0, responses[lags], 0.0).reshape(_STEPS + 1, -1)
    mean = rows @ np.append(1.0, state)
    weights = np.convolve(np.full(_STEPS, step), [0.5, 0.5])

    moves = np.random.default_rng(0).standard_normal((pairs, loadings.shape[1])) @ loadings.T
    paths = mean + np.concatenate([moves, -moves])
    with np.errstate(all="ignore"):
        area = np.maximum(paths, bound) @ weights
        expected = floored_mean(mean, np.sqrt((loadings**2).sum(axis=1)) + 1e-12, np.array(bound))[0] @ weights
        controls = [np.ones(len(area)), area - expected]
        # With a large variance the discount factor of s is too skewed to be of use.
        if (variance := ((weights @ loadings) ** 2).sum()) < 1.0:
            controls.append(np.exp((mean - paths) @ weights - variance / 2) - 1.0)
        if not np.isfinite(controls).all():
            return np.nan
        price = np.linalg.lstsq(np.column_stack(controls), np.exp(-area), rcond=None)[0][0]
        return float(-np.log(price) / maturity)
