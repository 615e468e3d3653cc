"""Independent Gaussian factors with an affine price of risk (Duffee 2002; Duffee and Stanton 2004, 19-20 and 24-26).

    risk-neutral:  dx = (kappa_theta − kappa x) dt + sigma dz
    physical:      dx = (kappa_theta + lambda1 − (kappa − lambda2) x) dt + sigma dz,    r = delta0 + Σ x

Yields identify only one level. It is kappa_theta with one factor, and delta0 with more.
"""

import numpy as np

from yieldlab.models.base import Axis
from yieldlab.models.independent.decoupled import Decoupled
from yieldlab.models.independent.factors import SIGMA_AXIS, Coefficients, IndependentFactors
from yieldlab.models.independent.vasicek import Vasicek
from yieldlab.support.arrays import Array

# A factor more explosive than this loads on the longest yield alone, and only soaks up its noise.
_KAPPA_AXIS = Axis(-0.5)


class Gaussian(Decoupled):
    square_root = False

    def __init__(self, factors: int) -> None:
        super().__init__(factors)
        self.name = f"gaussian{factors}"
        self.title = f"{factors}-factor Gaussian, affine price of risk"
        self._name("kappa_theta" if factors == 1 else "delta0", ("kappa{}", "sigma{}", "lambda{}1", "lambda{}2"))
        self.positive = frozenset(name for name in self.names if name.startswith("sigma"))
        # The last factor's risk-neutral level with delta0 absorbed into it, which stays finite as its kappa passes
        # through zero; then each factor's kappa, log sigma, physical level and physical speed.
        self.axes = (Axis(), *(_KAPPA_AXIS, SIGMA_AXIS, Axis(), Axis(1e-6)) * factors)

    def nested(self) -> IndependentFactors:
        return Gaussian(self.factors - 1) if self.factors > 1 else Vasicek()

    def coefficients(self, params: Array) -> Coefficients:
        kappa, sigma, constant, slope = self._split(params)
        zero = np.zeros(kappa.shape, params.dtype)
        shift, level_q = (zero[..., 0], params[..., :1]) if self.factors == 1 else (params[..., 0], zero)
        return Coefficients(shift, level_q, kappa, level_q + constant, kappa - slope, sigma, zero)

    def from_coefficients(self, c: Coefficients) -> Array:
        if self.factors == 1:
            first = c.level_q[0] + c.speed_q[0] * c.shift
            constant = c.level + c.speed * c.shift - first
        else:
            means_q = c.level_q / c.speed_q
            first = c.shift + means_q.sum()
            constant = c.level - c.speed * means_q
        return np.append(first, np.column_stack([c.speed_q, c.sigma, constant, c.speed_q - c.speed]))

    def to_axes(self, params: Array) -> Array:
        c = self.coefficients(params)
        point = np.append(c.level_q[-1], np.column_stack([c.speed_q, np.log(c.sigma), c.level, c.speed]))
        point[[0, -2]] += c.shift * point[[-4, -1]]
        return point

    def from_axes(self, point: Array) -> Array:
        params = point.copy()
        kappa, sigma, _, slope = self._split(params)
        sigma[...] = np.exp(sigma)
        slope[...] = kappa - slope
        if self.factors == 1:
            params[..., -2] -= point[..., 0]
        else:
            params[..., 0] /= point[..., -4]
            params[..., -2] -= params[..., 0] * point[..., -1]
        return params
