"""Noise that persists: e(t) = ρ e(t−1) + u(t) for each yield, independently, from its stationary law.

A noise parameter is the standard deviation of e, not of u. One ρ serves all yields, since that of a nearly exact yield
is not identified.
"""

from collections.abc import Mapping

import numpy as np

from yieldlab.measurement.noise.base import Columns, Noise, NoiseAxes
from yieldlab.models.base import Axis
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError

_RHO_AXIS = Axis(-0.99, 1 - 1e-5, 0.5)
_TYPICAL = 0.8  # a month apart, on real yields


class AR1Noise(Noise):
    name = "ar1"
    structure = "lagged"
    names = ("rho",)

    def check(self, name: str, value: float) -> None:
        if not -1 < value < 1:
            raise InputError(f"rho is an autocorrelation, and must lie between -1 and 1, not at {value}.")

    def axes(self, columns: Columns, fixed: Mapping[str, float]) -> "AR1Axes":
        return AR1Axes(columns, fixed, self.typical()[0])

    def typical(self) -> list[float]:
        return [_TYPICAL ** (12 * self.step)]

    def persistence(self, values: Mapping[str, float], years: Array) -> Array:
        """A negative ρ has no meaning between its steps, and counts as zero there."""
        steps = np.round(np.asarray(years) / self.step, 9)
        rho = values["rho"]
        return np.asarray(rho**steps if rho > 0 else np.where(steps % 1 == 0, rho ** np.round(steps), 0.0))

    def keeping(self, share: float, years: float) -> dict[str, float]:
        return {"rho": share ** (self.step / years)}

    def shaped(self, draws: Array, values: Mapping[str, float], years: Array) -> Array:
        kept = self.persistence(values, years)
        kept[0] = 0.0
        noise = draws * np.sqrt(1 - kept**2)[:, None]
        # The recursion by doubling: each pass adds the shocks from twice as far back.
        reach = 1
        while reach < len(noise):
            noise[reach:] += kept[reach:, None] * noise[:-reach]
            kept[reach:] = kept[reach:] * kept[:-reach]
            reach *= 2
        return np.asarray(noise)


class AR1Axes(NoiseAxes):
    """The variances of u, and then ρ. The data pin those down apart, whereas e's variance moves with ρ."""

    def __init__(self, columns: Columns, fixed: Mapping[str, float], typical: float) -> None:
        super().__init__(columns, fixed)
        self._typical = typical
        self._count = len(self.free_names)
        # How many of the free variances are the yields'. They come first.
        self._lasting = int(self.shares[: columns.yields].any(axis=0).sum())
        self._unit_chain = np.eye(self._count + 1)
        self._spreading = np.vstack([self.shares @ self._unit_chain[:-1], self._unit_chain[-1]])
        if "rho" not in fixed:
            self.free_names = [*self.free_names, "rho"]
            self.axes = [*self.axes, _RHO_AXIS]

    def _rho(self, point: Array) -> float:
        return self.fixed["rho"] if "rho" in self.fixed else float(point[-1])

    def _variances(self, point: Array) -> Array:
        """Those of e, which are those of u over 1 − ρ²."""
        variances = point[: self._count].copy()
        variances[: self._lasting] /= 1 - self._rho(point) ** 2
        return variances

    def _chain(self, point: Array) -> Array:
        """The derivatives of the free variances and ρ."""
        rho = self._rho(point)
        inflation = 1 / (1 - rho * rho)
        chain = self._unit_chain.copy()
        for place in range(self._lasting):
            chain[place, place] = inflation
            chain[place, -1] = point[place] * (2 * rho * inflation * inflation)
        return chain[:, : len(point)]

    def vector(self, point: Array) -> Array:
        vector = np.empty(len(self.places) + 1)
        vector[:-1] = super().vector(self._variances(point))
        vector[-1] = self._rho(point)
        return vector

    def slopes(self, point: Array) -> Array:
        return np.asarray(self._spreading.dot(self._chain(point)))

    def point(self, vector: Array) -> Array:
        rho = self.fixed.get("rho", vector[-1])
        point = np.append(super().point(vector[:-1]), rho)
        point[: self._lasting] *= 1 - rho**2
        return point[: len(self.free_names)]

    def vector_of(self, values: Mapping[str, float], otherwise: float) -> Array:
        return np.append(super().vector_of(values, otherwise), values.get("rho", self._typical))

    def named(self, point: Array) -> dict[str, float]:
        return super().named(point) | {"rho": self._rho(point)}

    def jacobian(self, point: Array) -> Array:
        chain = self._chain(point)
        chain[:-1] = super().jacobian(self._variances(point)) @ chain[:-1]
        return chain[: len(point)]
