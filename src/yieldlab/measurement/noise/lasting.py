"""The axes of a measurement in which some series besides the yields have AR(1) noise, each with a ρ of its own."""

from collections.abc import Mapping

import numpy as np

from yieldlab.measurement.noise.base import NoiseAxes
from yieldlab.models.base import Axis
from yieldlab.support.arrays import Array

# Shares that are left after a month. At the most an error has a half-life of three years: one that lasted much longer
# would be a free constant, and the series would no longer say anything of the level.
TYPICAL_RHO = 0.8
_RHO_AXIS = Axis(1e-3, 0.5 ** (1 / 36), 0.3)


class LastingAxes(NoiseAxes):
    """The coordinates of the yields' noise, and then each free ρ.

    In the vector, these ρ stand between the variances and whatever the yields' noise has besides.
    """

    def __init__(self, inner: NoiseAxes, rhos: tuple[str, ...]) -> None:
        super().__init__(inner.columns, inner.fixed)
        self._inner = inner
        self._rhos = rhos
        self._free = [name for name in rhos if name not in inner.fixed]
        self._split = len(inner.free_names)
        self._variances = len(inner.columns.names)
        self.free_names = [*inner.free_names, *self._free]
        self.axes = [*inner.axes, *[_RHO_AXIS] * len(self._free)]

    def _values(self, point: Array) -> dict[str, float]:
        free = dict(zip(self._free, point[self._split :].tolist(), strict=True))
        return {name: free[name] if name in free else self.fixed[name] for name in self._rhos}

    def vector(self, point: Array) -> Array:
        inner = self._inner.vector(point[: self._split])
        return np.insert(inner, self._variances, list(self._values(point).values()))

    def slopes(self, point: Array) -> Array:
        inner = np.pad(self._inner.slopes(point[: self._split]), ((0, 0), (0, len(self._free))))
        own = np.array([[float(name == free) for free in self.free_names] for name in self._rhos])
        return np.vstack([inner[: self._variances], own.reshape(len(self._rhos), -1), inner[self._variances :]])

    def point(self, vector: Array) -> Array:
        places = self._variances + np.arange(len(self._rhos))
        own = [vector[place] for place, name in zip(places, self._rhos, strict=True) if name in self._free]
        return np.append(self._inner.point(np.delete(vector, places)), own)

    def vector_of(self, values: Mapping[str, float], otherwise: float) -> Array:
        own = [values.get(name, TYPICAL_RHO) for name in self._rhos]
        return np.insert(self._inner.vector_of(values, otherwise), self._variances, own)

    def named(self, point: Array) -> dict[str, float]:
        return self._inner.named(point[: self._split]) | self._values(point)

    def jacobian(self, point: Array) -> Array:
        jacobian = np.eye(len(point))
        jacobian[: self._split, : self._split] = self._inner.jacobian(point[: self._split])
        return jacobian
