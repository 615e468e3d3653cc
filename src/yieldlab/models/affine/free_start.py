"""Any affine model with its initial state as a parameter, in place of the stationary law."""

from typing import Any

import numpy as np

from yieldlab.models.affine.base import AffineModel
from yieldlab.models.base import Axis, Scale
from yieldlab.numerics.statespace import StateSpace
from yieldlab.support.arrays import Array


class FreeStart(AffineModel):
    """The state one interval before the first date is `initial1`, `initial2`, … and has no variance."""

    def __init__(self, base: AffineModel) -> None:
        self.base = base
        self._own = len(base.names)
        self.name = base.name
        self.title = base.title
        self.positive = base.positive
        self.factors = base.factors
        self.floor = base.floor
        self.lowest_rate = base.lowest_rate
        self.names = (*base.names, *(f"initial{k + 1 if base.factors > 1 else ''}" for k in range(base.factors)))
        self.axes = (*base.axes, *(Axis(lowest) for lowest in base.floor))

    def to_axes(self, params: Array) -> Array:
        return np.concatenate([self.base.to_axes(params[: self._own]), params[self._own :]])

    def from_axes(self, point: Array) -> Array:
        return np.concatenate([self.base.from_axes(point[..., : self._own]), point[..., self._own :]], axis=-1)

    def state_space(self, params: Array, maturities: Array, step: float) -> StateSpace:
        space = self.base.state_space(params[:, : self._own], maturities, step)
        x = params[:, self._own :]
        mean = space.drift + np.einsum("bij,bj->bi", space.transition, x)
        if space.root.any():
            mean += space.root * np.sqrt(x)
        return space._replace(mean=mean, cov=space.variance + np.einsum("bkij,bk->bij", space.variance_slope, x))

    def speeds(self, params: Array) -> Array:
        return self.base.speeds(params[..., : self._own])

    def simulate(
        self, params: Array, dates: int, step: float, rng: np.random.Generator, start: Array | None = None
    ) -> Array:
        return self.base.simulate(
            params[: self._own], dates, step, rng, params[self._own :] if start is None else start
        )

    def draw(self, scale: Scale, rng: np.random.Generator) -> Array:
        return np.append(self.base.draw(scale, rng), np.full(self.factors, scale.level / self.factors))

    def ordered(self, params: Array) -> Array:
        own = params[: self._own]
        first = params[self._own :]
        if (ordered := self.base.ordered(own)) is own:
            return params
        return np.append(ordered, first[np.argsort(-self.base.speeds(own), kind="stable")])

    def restrictions(self, params: Array, maturities: Array) -> int | None:
        return self.base.restrictions(params[: self._own], maturities)

    def derived(self, params: Array) -> dict[str, Any]:
        return self.base.derived(params[..., : self._own])

    def notes(self, params: Array, years: float) -> list[str]:
        return self.base.notes(params[: self._own], years)

    def vanishing(self, params: Array) -> list[str]:
        return self.base.vanishing(params[: self._own])
