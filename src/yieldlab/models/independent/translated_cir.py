"""CIR factors plus a constant, so that rates may be negative (Pearson and Sun 1994).

risk-neutral:  dx = (kappa_theta − kappa x) dt + sigma √x dz
physical:      dx = (kappa_theta − (kappa − lambda2) x) dt + sigma √x dz,    r = delta0 + Σ x
"""

import numpy as np

from yieldlab.models.base import Axis, Scale
from yieldlab.models.independent.cir import CIR
from yieldlab.models.independent.decoupled import Decoupled
from yieldlab.models.independent.factors import Coefficients, IndependentFactors
from yieldlab.support.arrays import Array


class TranslatedCIR(Decoupled):
    square_root = True
    _prices: dict[str, Axis] = {"lambda{}2": Axis(1e-6)}

    def __init__(self, factors: int) -> None:
        super().__init__(factors)
        self.name = f"translated_cir{factors if factors > 1 else ''}"
        self.title = f"{factors}-factor translated CIR" if factors > 1 else "Translated CIR"
        self._name("delta0", ("kappa_theta{}", "kappa{}", "sigma{}", *self._prices))
        self.positive = frozenset(name for name in self.names if name.startswith(("sigma", "kappa_theta")))
        # As delta0 falls the factors tend to Gaussian ones, along a ridge that is straight in kappa_theta and 1/sigma².
        self.axes = (Axis(-10.0), *(Axis(1e-13), Axis(), Axis(1e-3, 1e15), *self._prices.values()) * factors)

    def nested(self) -> IndependentFactors:
        return TranslatedCIR(self.factors - 1) if self.factors > 1 else CIR(1)

    def coefficients(self, params: Array) -> Coefficients:
        level, kappa, sigma, *root, slope = self._split(params)
        return Coefficients(params[..., 0], level, kappa, level, kappa - slope, sigma, root[0] if root else 0 * level)

    def from_coefficients(self, c: Coefficients) -> Array:
        root = [] if self.linear else [c.root]
        return np.append(c.shift, np.column_stack([c.level, c.speed_q, c.sigma, *root, c.speed_q - c.speed]))

    def to_axes(self, params: Array) -> Array:
        return self._swap(params, -2.0)

    def from_axes(self, point: Array) -> Array:
        return self._swap(point, -0.5)

    def _swap(self, values: Array, power: float) -> Array:
        swapped = values.copy()
        _, kappa, sigma, *_, slope = self._split(swapped)
        sigma[...] = sigma**power
        slope[...] = kappa - slope
        return swapped

    def draw(self, scale: Scale, rng: np.random.Generator) -> Array:
        shift = scale.lowest - scale.volatility * np.exp(rng.normal(0.5, 1.0))
        params = super().draw(scale._replace(level=scale.level - shift), rng)
        params[0] = shift
        return params
