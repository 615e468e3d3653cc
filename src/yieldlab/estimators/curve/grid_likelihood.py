"""The exact likelihood of CIR factors with noisy yields, and its derivatives by differences on a grid that is held."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from yieldlab.data.panel import YieldPanel
from yieldlab.estimators.parameters import Parameters
from yieldlab.filters.quadrature import QuadratureFilter
from yieldlab.models.independent.cir import CIR
from yieldlab.numerics.quadrature import GridPass
from yieldlab.support.arrays import Array

# Steps of first and second differences, as shares of a coordinate's size and of a standard error.
_FIRST = 3e-7
_SECOND = 2e-3
# A noise variance counts as at least this large when its step is chosen.
_SMALL_VARIANCE = 2e-7


class Slopes(NamedTuple):
    loglik: float
    gradient: Array
    curvature: Array  # the outer product of the scores
    scores: Array


class GridLikelihood:
    """Call it at a point of `parameters` for what a climb needs."""

    def __init__(self, model: CIR, panel: YieldPanel, parameters: Parameters, nodes: int) -> None:
        self.model = model
        self.panel = panel
        self.parameters = parameters
        self.step = panel.step
        self.measurement = parameters.measurement
        self.filter = QuadratureFilter(nodes)
        self._seen = self.measurement.observe(panel)

    def with_nodes(self, nodes: int) -> "GridLikelihood":
        return GridLikelihood(self.model, self.panel, self.parameters, nodes)

    def sweep(self, point: Array, choices: Array | None = None) -> GridPass:
        params = self.parameters.model_params(point)
        noise = self.parameters.noise(point)
        return self.filter.sweep(self.model, params, noise, self._seen, self.step, choices)

    def value(self, point: Array) -> float:
        return float(self.sweep(point).terms.sum())

    def _changes(self, point: Array, here: GridPass) -> Callable[[Array], Array]:
        """How each date's log-density changes with a small move."""
        return lambda move: self.sweep(point + move, here.choices).terms - here.terms

    def _sizes(self, point: Array, least: float) -> Array:
        return np.append(np.ones(self.parameters.free), point[self.parameters.free :] + least)

    def __call__(self, point: Array) -> Slopes:
        here = self.sweep(point)
        loglik = float(here.terms.sum())
        scores = np.zeros((len(here.terms), len(point)))
        if np.isfinite(loglik):
            change = self._changes(point, here)
            for i, move in enumerate(np.diag(_FIRST * self._sizes(point, _SMALL_VARIANCE))):
                scores[:, i] = change(move) / move[i]
        if not np.isfinite(scores).all():
            loglik = -np.inf
            scores = np.zeros_like(scores)
        return Slopes(loglik, scores.sum(axis=0), scores.T @ scores, scores)

    def information(self, point: Array, scores: Array) -> Array:
        """Minus the Hessian, with zeros for noise that is at its bound.

        The moves are along the principal axes of the scores, so that a flat ridge is measured as well as its sides.
        """
        sizes = self._sizes(point, 0.0)
        moving = np.flatnonzero(sizes > 0)
        information = np.zeros((len(point), len(point)))
        scaled = scores[:, moving] * sizes[moving]
        values, vectors = np.linalg.eigh(scaled.T @ scaled + np.eye(len(moving)))
        moves = np.zeros((len(moving), len(point)))
        moves[:, moving] = _SECOND * (vectors / np.sqrt(values)).T * sizes[moving]
        change = self._changes(point, self.sweep(point))
        up, down = (np.array([change(sign * move).sum() for move in moves]) for sign in (1, -1))
        second = np.diag(up + down)
        for i, j in zip(*np.tril_indices(len(moves), -1), strict=True):
            second[i, j] = second[j, i] = change(moves[i] + moves[j]).sum() - up[i] - up[j]
        back = vectors * np.sqrt(values) / sizes[moving, None] / _SECOND
        information[np.ix_(moving, moving)] = -back @ second @ back.T
        return information
