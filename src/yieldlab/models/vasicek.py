"""Vasicek (1977): dr = κ(θ − r) dt + σ dz, with a constant price of risk. λ > 0 is a positive bond premium."""

import numpy as np

from yieldlab.arrays import Array
from yieldlab.models.base import Axis
from yieldlab.models.independent import SIGMA_AXIS, SPEED_AXIS, Coefficients, IndependentFactors


class Vasicek(IndependentFactors):
    name, title = "vasicek", "Vasicek"
    names = ("theta", "kappa", "sigma", "lambda")
    positive = frozenset({"kappa", "sigma"})
    square_root = False
    axes = (Axis(), SPEED_AXIS, SIGMA_AXIS, Axis())

    def __init__(self) -> None:
        super().__init__(1)

    def coefficients(self, params: Array) -> Coefficients:
        theta, kappa, sigma, price = params[..., 0:1], params[..., 1:2], params[..., 2:3], params[..., 3:4]
        level, zero = kappa * theta, np.zeros(theta.shape, params.dtype)
        return Coefficients(zero[..., 0], level + sigma * price, kappa, level, kappa, sigma, zero)

    def from_coefficients(self, c: Coefficients) -> Array:
        theta = c.level / c.speed
        return np.concatenate([theta, c.speed_q, c.sigma, (c.level_q - c.speed_q * theta) / c.sigma])

    def to_axes(self, params: Array) -> Array:
        theta, kappa, sigma, price = params
        return np.array([theta, np.log(kappa), np.log(sigma), kappa * theta + sigma * price])

    def from_axes(self, point: Array) -> Array:
        params = point.copy()
        params[..., 1:3] = np.exp(point[..., 1:3])
        params[..., 3] = (point[..., 3] - params[..., 1] * params[..., 0]) / params[..., 2]
        return params
