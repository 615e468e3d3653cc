"""The arbitrage-free Nelson-Siegel models of Christensen, Diebold and Rudebusch (2011).

The short rate is level + slope. Under the risk-neutral measure the level has no drift, the slope reverts to the
curvature and the curvature to zero, both at the rate `decay`. That gives the yields Nelson and Siegel's loadings, less
an adjustment for convexity. Under the physical measure dx = κ(θ − x) dt + σ dz.
"""

from itertools import product
from typing import Any

import numpy as np

from yieldlab.models.affine.duffie_kan import DuffieKan, Dynamics
from yieldlab.models.base import Axis, Scale, log_axis
from yieldlab.support.arrays import Array

_NUMBERS = (1, 2, 3)
_THETA = slice(1, 4)
_DECAYING = np.array([[0.0, 0.0, 0.0], [0.0, 1.0, -1.0], [0.0, 0.0, 1.0]])
_DECAY = log_axis(1e-3, 50.0)
_LOWER = np.tril_indices(3)


class _NelsonSiegel(DuffieKan):
    factors = 3
    labels = ("level", "slope", "curvature")
    floor = np.full(3, -np.inf)
    guarded = False
    search_effort = 0.3

    def _dynamics(self, params: Array, kappa: Array, sigma: Array) -> Dynamics:
        variance = np.zeros((len(params), 4, 3, 3), complex)
        rate = np.zeros((len(params), 4), complex)
        variance[:, 0] = sigma @ sigma.swapaxes(1, 2)
        rate[:, 1:3] = 1.0
        level = (kappa @ params[:, _THETA, None])[..., 0]
        return Dynamics(level, kappa, variance, np.zeros_like(level), params[:, :1, None] * _DECAYING, rate)

    def derived(self, params: Array) -> dict[str, Any]:
        """The risk-neutral roots are `decay`, twice, and zero, so they are left out."""
        return {name: value for name, value in super().derived(params).items() if not name.startswith("root_q")}


class Independent(_NelsonSiegel):
    """κ and σ are diagonal."""

    name = "afns"
    title = "Arbitrage-free Nelson-Siegel"
    names = ("decay", *(f"{name}{i}" for name in ("theta", "kappa", "sigma") for i in _NUMBERS))
    positive = frozenset(name for name in names if not name.startswith("theta"))
    axes = (_DECAY, *[Axis()] * 3, *[log_axis(1e-6, 1e4)] * 3, *[log_axis(1e-7, 10.0)] * 3)

    def dynamics(self, params: Array) -> Dynamics:
        return self._dynamics(params, params[:, 4:7, None] * np.eye(3), params[:, 7:, None] * np.eye(3))

    def speeds(self, params: Array) -> Array:
        return params[4:7]

    def factor_name(self, number: int) -> str:
        return f"The {self.labels[number - 1]}"

    def derived(self, params: Array) -> dict[str, Any]:
        return {f"half_life{i}": np.log(2) / params[..., 3 + i] for i in _NUMBERS}

    def draw(self, scale: Scale, rng: np.random.Generator) -> Array:
        decay = np.exp(rng.uniform(np.log(0.1), np.log(3.0)))
        kappa = np.array([0.1, 0.4, 1.0]) * np.exp(rng.normal(0.0, 0.5, 3))
        sigma = scale.volatility * np.array([0.8, 1.2, 2.5]) * np.exp(rng.normal(0.0, 0.3, 3))
        return np.concatenate([[decay, scale.level + 0.01, -0.015, 0.0], kappa, sigma])


class Correlated(_NelsonSiegel):
    """κ is full, and σ lower triangular."""

    name = "afns_correlated"
    title = "Correlated arbitrage-free Nelson-Siegel"
    names = (
        *Independent.names[:4],
        *(f"kappa{i}{j}" for i, j in product(_NUMBERS, _NUMBERS)),
        *(f"sigma{i}{j}" for i in _NUMBERS for j in range(1, i + 1)),
    )
    positive = frozenset({"decay", *(f"sigma{i}{i}" for i in _NUMBERS)})
    # The last pivot of σ moves as a variance, so that it can reach its bound.
    axes = (_DECAY, *[Axis()] * (len(names) - 2), Axis(1e-16, 1.0))

    def to_axes(self, params: Array) -> Array:
        return np.concatenate([np.log(params[..., :1]), params[..., 1:-1], params[..., -1:] ** 2], axis=-1)

    def from_axes(self, point: Array) -> Array:
        return np.concatenate([np.exp(point[..., :1]), point[..., 1:-1], point[..., -1:] ** 0.5], axis=-1)

    def dynamics(self, params: Array) -> Dynamics:
        sigma = np.zeros((len(params), 3, 3), complex)
        sigma[:, *_LOWER] = params[:, 13:]
        return self._dynamics(params, params[:, 4:13].reshape(-1, 3, 3), sigma)

    def ordered(self, params: Array) -> Array:
        """The sign of a column of σ is not identified, so its diagonal is made positive."""
        signs = np.where(params[[13, 15, 18]] < 0, -1.0, 1.0)
        return params if (signs > 0).all() else np.append(params[:13], params[13:] * signs[_LOWER[1]])

    def nested(self) -> Independent:
        return _INDEPENDENT

    def extend(self, smaller: Array, scale: Scale, rng: np.random.Generator | None) -> Array:
        kappa = np.diag(smaller[4:7])
        sigma = np.diag(smaller[7:])
        if rng is not None:
            kappa += 0.05 * np.eye(3)
            sigma += np.tril(rng.normal(0.0, 0.3, (3, 3)), -1) * smaller[7:, None]
        return np.concatenate([smaller[:4], kappa.ravel(), sigma[_LOWER]])

    def draw(self, scale: Scale, rng: np.random.Generator) -> Array:
        return self.extend(_INDEPENDENT.draw(scale, rng), scale, None)

    def shake(self, params: Array, scale: Scale, rng: np.random.Generator) -> Array:
        """Another decay, since parts of two κ together are seldom stationary."""
        return np.append(params[0] * np.exp(rng.normal(0.0, 0.7)), params[1:])


_INDEPENDENT = Independent()
