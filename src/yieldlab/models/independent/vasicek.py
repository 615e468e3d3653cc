"""Vasicek (1977): dr = κ(θ − r) dt + σ dz, with a constant price of risk. λ > 0 is a positive bond premium."""

import numpy as np

from yieldlab.models.base import Axis
from yieldlab.models.independent.diffusions import exact_system
from yieldlab.models.independent.factors import SIGMA_AXIS, SPEED_AXIS, Coefficients, IndependentFactors
from yieldlab.numerics.compile import filling
from yieldlab.numerics.statespace import StateSpace
from yieldlab.support.arrays import Array


class Vasicek(IndependentFactors):
    name = "vasicek"
    title = "Vasicek"
    names = ("theta", "kappa", "sigma", "lambda")
    positive = frozenset({"kappa", "sigma"})
    square_root = False
    axes = (Axis(), SPEED_AXIS, SIGMA_AXIS, Axis())

    def __init__(self) -> None:
        super().__init__(1)

    def coefficients(self, params: Array) -> Coefficients:
        theta = params[..., 0:1]
        kappa = params[..., 1:2]
        sigma = params[..., 2:3]
        price = params[..., 3:4]
        level = kappa * theta
        zero = np.zeros(theta.shape, params.dtype)
        return Coefficients(zero[..., 0], level + sigma * price, kappa, level, kappa, sigma, zero)

    def state_space(self, params: Array, maturities: Array, step: float) -> StateSpace:
        table = np.empty((5, len(params), 1), complex)
        _tabulate(params, table)
        return exact_system(np.zeros(len(params), complex), table, False, maturities, step)

    def from_coefficients(self, c: Coefficients) -> Array:
        theta = c.level / c.speed
        return np.concatenate([theta, c.speed_q, c.sigma, (c.level_q - c.speed_q * theta) / c.sigma])

    def to_axes(self, params: Array) -> Array:
        theta, kappa, sigma, price = params
        return np.array([theta, np.log(kappa), np.log(sigma), kappa * theta + sigma * price])

    def from_axes(self, point: Array) -> Array:
        params = np.array(point, complex, order="C")
        _from_axes(params.ravel())
        return params if point.dtype.kind == "c" else params.real

    def speeds(self, params: Array) -> Array:
        return params[..., 1:2]


@filling
def _from_axes(flat: Array) -> None:
    """In place. Compiled, since NumPy's overhead here was a tenth of a whole fit."""
    for at in range(0, len(flat), 4):
        theta, kappa, sigma = flat[at], np.exp(flat[at + 1]), np.exp(flat[at + 2])
        flat[at + 1], flat[at + 2], flat[at + 3] = kappa, sigma, (flat[at + 3] - kappa * theta) / sigma


@filling
def _tabulate(params: Array, table: Array) -> None:
    """`coefficients` as `exact_system` takes them, compiled for the same reason."""
    for row in range(len(params)):
        level, kappa, sigma = params[row, 1] * params[row, 0], params[row, 1], params[row, 2]
        table[0, row, 0], table[1, row, 0] = level + sigma * params[row, 3], kappa
        table[2, row, 0], table[3, row, 0], table[4, row, 0] = level, kappa, sigma
