"""Any affine model with one Euler step of its instantaneous dynamics in place of the exact moments."""

from typing import Any

import numpy as np

from yieldlab.models.affine.base import AffineModel
from yieldlab.models.base import Scale
from yieldlab.numerics.statespace import StateSpace
from yieldlab.support.arrays import Array

_INSTANT = 1e-4  # years


def linearized(model: AffineModel) -> AffineModel:
    """A nonlinear model has no exact moments, and so is in this form already."""
    return Linearized(model) if model.linear else model


class Linearized(AffineModel):
    def __init__(self, base: AffineModel) -> None:
        self.base = base
        self.names = base.names
        self.axes = base.axes
        self.name = base.name
        self.title = base.title
        self.positive = base.positive
        self.factors = base.factors
        self.floor = base.floor
        self.lowest_rate = base.lowest_rate
        self.search_effort = base.search_effort

    def state_space(self, params: Array, maturities: Array, step: float) -> StateSpace:
        """The instantaneous moments are the exact ones' slopes at a step of zero, by Richardson extrapolation."""
        near = self.base.state_space(params, maturities, _INSTANT)
        far = self.base.state_space(params, maturities[:1], 2 * _INSTANT)

        def euler(field: str, at_zero: Array | float = 0.0) -> Array:
            slope = (4 * (getattr(near, field) - at_zero) - (getattr(far, field) - at_zero)) / (2 * _INSTANT)
            return np.asarray(at_zero + slope * step)

        return near._replace(
            drift=euler("drift"),
            transition=euler("transition", np.eye(self.factors)),
            variance=euler("variance"),
            variance_slope=euler("variance_slope"),
        )

    def nested(self) -> AffineModel | None:
        smaller = self.base.nested()
        return linearized(smaller) if isinstance(smaller, AffineModel) else None

    def to_axes(self, params: Array) -> Array:
        return self.base.to_axes(params)

    def from_axes(self, point: Array) -> Array:
        return self.base.from_axes(point)

    def speeds(self, params: Array) -> Array:
        return self.base.speeds(params)

    def simulate(self, *arguments: Any, **options: Any) -> Array:
        return self.base.simulate(*arguments, **options)

    def draw(self, scale: Scale, rng: np.random.Generator) -> Array:
        return self.base.draw(scale, rng)

    def extend(self, smaller: Array, scale: Scale, rng: np.random.Generator | None) -> Array:
        return self.base.extend(smaller, scale, rng)

    def shake(self, params: Array, scale: Scale, rng: np.random.Generator) -> Array:
        return self.base.shake(params, scale, rng)

    def ordered(self, params: Array) -> Array:
        return self.base.ordered(params)

    def restrictions(self, params: Array, maturities: Array) -> int | None:
        return self.base.restrictions(params, maturities)

    def derived(self, params: Array) -> dict[str, Any]:
        return self.base.derived(params)

    def notes(self, params: Array, years: float) -> list[str]:
        return self.base.notes(params, years)

    def vanishing(self, params: Array) -> list[str]:
        return self.base.vanishing(params)
