"""Independent factors whose physical drift is the risk-neutral one plus free prices of risk (Duffee and Stanton 2004).

In these models `kappa` is the risk-neutral speed, and factors are numbered by it. The physical one is kappa − lambda2.
"""

from copy import copy
from typing import Any, Self

import numpy as np

from yieldlab.models.base import Axis, Scale
from yieldlab.models.independent.factors import Coefficients, IndependentFactors
from yieldlab.support.arrays import Array


class Decoupled(IndependentFactors):
    """Each factor's parameters end with its lambda2, whose axis is the physical speed."""

    def _name(self, first: str, each: tuple[str, ...]) -> None:
        """One parameter for the whole model, and then `each` for every factor, with {} for its number."""
        self.names = (first, *(name.format(suffix) for suffix in self.suffixes for name in each))
        self._each = len(each)

    def _split(self, params: Array) -> list[Array]:
        """Each of a factor's parameters, with a last axis over factors. They are views."""
        return [params[..., 1 + place :: self._each] for place in range(self._each)]

    def unrestricted(self) -> Self:
        free = copy(self)
        free.axes = tuple(Axis() if i and i % self._each == 0 else axis for i, axis in enumerate(self.axes))
        return free

    def restrictions(self, params: Array, maturities: Array) -> int:
        # With the physical dynamics held, the model still moves one intercept and each factor's scale and
        # risk-neutral speed. A Gaussian factor's mean moves one more intercept, since its variance does not show it.
        K = self.factors
        return (K + 1) * len(maturities) - 1 - (2 if self.square_root else 3) * K

    def ordered(self, params: Array) -> Array:
        c = self.coefficients(params)
        order = np.argsort(-c.speed_q, kind="stable")
        return params if (np.diff(order) > 0).all() else self.from_coefficients(c.take(order))

    def derived(self, params: Array) -> dict[str, Any]:
        c = self.coefficients(params)
        speeds = {f"speed{suffix}": c.speed[..., k] for k, suffix in enumerate(self.suffixes)}
        return speeds | super().derived(params) | {"mean_rate": c.shift + self.means(c).sum(axis=-1)}

    def means(self, c: Coefficients) -> Array:
        """Of the stationary law; NaN where there is none."""
        return np.asarray(c.level / np.where(c.speed.real > 0, c.speed, np.nan))

    def extend(self, smaller: Array, scale: Scale, rng: np.random.Generator | None) -> Array:
        nested = self.nested()
        assert isinstance(nested, IndependentFactors)
        if nested.factors < self.factors:
            return super().extend(smaller, scale, rng)
        params = self.from_coefficients(nested.coefficients(smaller))
        return params if rng is None or rng.random() < 0.5 else self.shake(params, scale, rng)

    def _make_room(self, c: Coefficients, mean: float, share: float, rng: np.random.Generator) -> Coefficients:
        return c._replace(shift=c.shift - mean)
