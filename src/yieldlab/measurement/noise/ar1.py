"""Noise that persists: e(t) = ρ e(t−1) + u(t) for each yield, independently, from its stationary law.

A noise parameter is the standard deviation of e, not of u. One ρ serves all yields, since that of a nearly exact yield
is not identified. The noise of surveys stays white.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from yieldlab.measurement.noise.white import NoiseAxes, WhiteNoise
from yieldlab.models.base import Axis
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError

_RHO_AXIS = Axis(-0.99, 1 - 1e-5, 0.5)
_TYPICAL = 0.8  # a month apart, on real yields


@dataclass(frozen=True)
class AR1Noise(WhiteNoise):
    step: float = 1 / 12  # the years over which the autocorrelation is ρ

    process: ClassVar[str] = "ar1"

    @property
    def names(self) -> tuple[str, ...]:
        return (*self.deviations, "rho")

    def check(self, name: str, value: float) -> None:
        super().check(name, value)
        if name == "rho" and not -1 < value < 1:
            raise InputError(f"rho is an autocorrelation, and must lie between -1 and 1, not at {value}.")

    def axes(self, fixed: Mapping[str, float]) -> "AR1Axes":
        return AR1Axes(self, fixed)

    def persistence(self, values: Mapping[str, float], years: Array) -> Array:
        """A negative ρ has no meaning between its steps, and counts as zero there."""
        steps, rho = np.round(np.asarray(years) / self.step, 9), values["rho"]
        return np.asarray(rho**steps if rho > 0 else np.where(steps % 1 == 0, rho ** np.round(steps), 0.0))

    def keeping(self, share: float, years: float) -> dict[str, float]:
        return {"rho": share ** (self.step / years)}

    def guess(self, variances: Array) -> Array:
        return np.append(super().guess(variances), _TYPICAL ** (12 * self.step))

    def draw(self, values: Mapping[str, float], gaps: Array, step: float, rng: np.random.Generator) -> Array:
        noise, kept = super().draw(values, gaps, step, rng), self.persistence(values, gaps * step)
        own, reach = noise[:, : len(self.labels)], 1
        kept[0] = 0.0
        own *= np.sqrt(1 - kept**2)[:, None]
        while reach < len(own):  # the recursion, by doubling
            own[reach:] += kept[reach:, None] * own[:-reach]
            kept[reach:] = kept[reach:] * kept[:-reach]
            reach *= 2
        return noise

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"step": self.step}


class AR1Axes(NoiseAxes):
    """The variances of u, and then ρ. The data pin those down apart, whereas e's variance moves with ρ."""

    def __init__(self, measurement: AR1Noise, fixed: Mapping[str, float]) -> None:
        super().__init__(measurement, fixed)
        self._count = len(self.free_names)
        # How many of the free variances are the yields'. They come first; those of surveys stay white.
        self._lasting = int(self._shares[: len(measurement.labels)].any(axis=0).sum())
        self._unit_chain = np.eye(self._count + 1)
        self._spreading = np.vstack([self._shares @ self._unit_chain[:-1], self._unit_chain[-1]])
        if "rho" not in fixed:
            self.free_names, self.axes = [*self.free_names, "rho"], [*self.axes, _RHO_AXIS]

    def _rho(self, point: Array) -> float:
        return self.fixed["rho"] if "rho" in self.fixed else float(point[-1])

    def _variances(self, point: Array) -> Array:
        variances = point[: self._count].copy()
        variances[: self._lasting] /= 1 - self._rho(point) ** 2
        return variances

    def _chain(self, point: Array) -> Array:
        """The derivatives of the free variances and ρ."""
        rho, chain = self._rho(point), self._unit_chain.copy()
        inflation = 1 / (1 - rho * rho)
        for place in range(self._lasting):
            chain[place, place], chain[place, -1] = inflation, point[place] * (2 * rho * inflation * inflation)
        return chain[:, : len(point)]

    def vector(self, point: Array) -> Array:
        vector = np.empty(len(self.places) + 1)
        vector[:-1], vector[-1] = super().vector(self._variances(point)), self._rho(point)
        return vector

    def slopes(self, point: Array) -> Array:
        return np.asarray(self._spreading.dot(self._chain(point)))

    def point(self, vector: Array) -> Array:
        rho = self.fixed.get("rho", vector[-1])
        point = np.append(super().point(vector[:-1]), rho)
        point[: self._lasting] *= 1 - rho**2
        return point[: len(self.free_names)]

    def vector_of(self, values: Mapping[str, float], otherwise: float) -> Array:
        typical = self.measurement.guess(np.zeros(len(self.measurement.labels)))[-1]
        return np.append(super().vector_of(values, otherwise), values.get("rho", typical))

    def named(self, point: Array) -> dict[str, float]:
        return super().named(point) | {"rho": self._rho(point)}

    def jacobian(self, point: Array) -> Array:
        chain = self._chain(point)
        chain[:-1] = super().jacobian(self._variances(point)) @ chain[:-1]
        return chain[: len(point)]
