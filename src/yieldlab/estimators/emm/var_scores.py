"""A Gaussian vector autoregression as EMM's score generator. Its mean scores need only two moments of a simulation."""

import re

import numpy as np

from yieldlab.data.panel import YieldPanel
from yieldlab.estimators.emm.parts import Simulated, lagged
from yieldlab.estimators.inference.covariance import inverse
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError

_MOST_LAGS = 6


def fit(panel: YieldPanel, label: str) -> "VectorAutoregression":
    """'var2' has two lags. 'var' adds lags for as long as Schwarz's criterion falls."""
    if not (match := re.fullmatch(r"var([1-9]\d?)?", label)):
        raise InputError(f"Unknown score generator {label!r}. Write var, or var2 for two lags.")
    grid = np.full((panel.gaps.sum() + 1, len(panel.maturities)), np.nan)
    grid[np.cumsum(panel.gaps)] = panel.yields
    return VectorAutoregression(grid, int(match[1] or _best_lags(grid)), panel.labels)


def _complete(grid: Array, lags: int) -> Array | None:
    """The dates that have every yield and every lag, if they are enough to weight the scores."""
    if len(grid) <= lags:
        return None
    stacked = lagged(grid, lags)
    n = grid.shape[1]
    stacked = stacked[np.isfinite(stacked).all(axis=1)]
    return stacked if len(stacked) > 2 * (n * (n * lags + 1) + n * (n + 1) // 2) else None


def _best_lags(grid: Array) -> int:
    n = grid.shape[1]
    for lags in range(1, _MOST_LAGS):
        # Both orders are judged on the same dates.
        if (stacked := _complete(grid, lags + 1)) is None:
            return lags
        centred = stacked - stacked.mean(axis=0)
        cov = centred.T @ centred
        shorter, longer = (
            np.linalg.slogdet(cov[:end, :end])[1] - np.linalg.slogdet(cov[n:end, n:end])[1]
            for end in (n * (lags + 1), n * (lags + 2))
        )
        if not len(stacked) * (shorter - longer) > n * n * np.log(len(stacked)):
            return lags
    return _MOST_LAGS


class VectorAutoregression:
    """With u = Σ⁻¹e for the residuals e, the scores are u, u times each centred lag, and uu' − Σ⁻¹."""

    def __init__(self, grid: Array, lags: int, labels: tuple[str, ...]) -> None:
        n = len(labels)
        stacked = _complete(grid, lags)
        if stacked is None:
            raise InputError(
                f"Too few complete, consecutive dates for a VAR({lags}) of {n} yields: EMM needs two for each of its "
                "scores. Select fewer maturities or lags, or widen the window."
            )
        self.label = f"var{lags}"
        self._lags = lags
        self._centre = stacked.mean(axis=0)
        self.warnings: list[str] = []
        self.notes: list[str] = []
        centred = stacked - self._centre
        cov = centred.T @ centred / len(centred)
        if np.isnan(inverse(cov)).any():
            raise InputError("Some yields are constant or exact combinations of others. Leave those out for EMM.")
        residual = np.hstack([np.eye(n), -cov[:n, n:] @ inverse(cov[n:, n:])])
        precision = inverse(residual @ cov @ residual.T)
        # Maps the centred y(t), …, y(t−lags) to u and the lags. Each product score pairs two of those.
        self._map = np.vstack([precision @ residual, np.eye(len(cov))[n:]])
        pairs = [(i, j) for i in range(n) for j in range(n, len(cov))] + [
            (i, j) for i in range(n) for j in range(i + 1)
        ]
        self._left, self._right = np.array(pairs).T
        self._expected = np.array([precision[i, j] if j < n else 0.0 for i, j in pairs])
        self.names = tuple(f"mean_{label}" for label in labels) + tuple(
            f"cov_{labels[i]}_{labels[j]}" if j < n else f"{labels[i]}_on_{labels[j % n]}_lag{j // n}" for i, j in pairs
        )
        mapped = centred @ self._map.T
        self._series = n
        self.scores = np.hstack([mapped[:, :n], mapped[:, self._left] * mapped[:, self._right] - self._expected])

    def mean_scores(self, simulated: Simulated) -> Array:
        mean, cov = simulated.moments(self._lags)
        mean = (mean - self._centre) @ self._map.T
        cov = self._map[: self._series] @ cov @ self._map.T
        products = cov[:, self._left, self._right] + mean[:, self._left] * mean[:, self._right]
        return np.concatenate([mean[:, : self._series], products - self._expected], axis=1)
