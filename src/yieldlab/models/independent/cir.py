"""Cox, Ingersoll and Ross (1985) with K independent factors: dx = κ(θ − x) dt + σ √x dz, and r = Σ x.

The risk-neutral speed is κ + λ, so λ < 0 is a positive bond premium. Both κ + λ < 0 and 2κθ < σ² are allowed.
"""

from typing import Any

import numpy as np

from yieldlab.models.base import Axis, log_axis
from yieldlab.models.independent.factors import SIGMA_AXIS, SPEED_AXIS, Coefficients, IndependentFactors
from yieldlab.support.arrays import Array


class CIR(IndependentFactors):
    square_root = True
    lowest_rate = 0.0

    def __init__(self, factors: int) -> None:
        super().__init__(factors)
        self.name = f"cir{factors}" if factors > 1 else "cir"
        self.title = f"{factors}-factor CIR" if factors > 1 else "CIR"
        self.names = tuple(name + suffix for suffix in self.suffixes for name in ("theta", "kappa", "sigma", "lambda"))
        self.positive = frozenset(name for name in self.names if not name.startswith("lambda"))
        # log κθ, log κ, log σ and κ + λ: all but the second are pinned down by the cross-section.
        self.axes = (log_axis(1e-18, 1e4), SPEED_AXIS, SIGMA_AXIS, Axis()) * factors

    def nested(self) -> "CIR | None":
        return CIR(self.factors - 1) if self.factors > 1 else None

    def coefficients(self, params: Array) -> Coefficients:
        kappa = params[..., 1::4]
        level = params[..., 0::4] * kappa
        zero = np.zeros(kappa.shape, params.dtype)
        return Coefficients(zero[..., 0], level, kappa + params[..., 3::4], level, kappa, params[..., 2::4], zero)

    def from_coefficients(self, c: Coefficients) -> Array:
        return np.column_stack([c.level / c.speed, c.speed, c.sigma, c.speed_q - c.speed]).ravel()

    def to_axes(self, params: Array) -> Array:
        c = self.coefficients(params)
        return np.column_stack([np.log(c.level), np.log(c.speed), np.log(c.sigma), c.speed_q]).ravel()

    def from_axes(self, point: Array) -> Array:
        params = point.copy()
        params[..., 3::4] = 0.0
        params = np.exp(params)
        params[..., 0::4] /= params[..., 1::4]
        params[..., 3::4] = point[..., 3::4] - params[..., 1::4]
        return params

    def derived(self, params: Array) -> dict[str, Any]:
        c = self.coefficients(params)
        derived = super().derived(params)
        for k, suffix in enumerate(self.suffixes):
            derived[f"kappa_plus_lambda{suffix}"] = c.speed_q[..., k]
            derived[f"kappa_theta{suffix}"] = c.level[..., k]
        return derived

    def vanishing(self, params: Array) -> list[str]:
        """With κ at its bound, θ is κθ over a number that stands for zero, and means nothing."""
        slow = params[1::4] < 1e-5  # a climb can stall just short of the bound
        means = np.compress(slow | (params[0::4] < 1e-6), self.names[0::4])
        return [*means.tolist(), *np.compress(slow, self.names[1::4]).tolist()]


def rate_to_yield(coefficients: Array, price_of_risk: float, maturity: float) -> tuple[float, float]:
    """One yield's intercept and loading on a short rate with dr = (α + βr) dt + σ √r dz, given (α, β, σ, …)."""
    alpha, beta, sigma = coefficients[:3]
    space = CIR(1).system(np.array([-alpha / beta, -beta, sigma, price_of_risk]), np.array([maturity]))
    return float(space.intercept[0]), float(space.loadings[0, 0])
