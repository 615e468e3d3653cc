"""The extended Kalman filter, for a shadow rate: yields are linearised at the forecast, and again at each update."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from yieldlab.data.panel import YieldPanel
from yieldlab.filters.kalman import KalmanFilter
from yieldlab.filters.recursive import Recursion, RecursiveFilter
from yieldlab.measurement.measurement import Measurement
from yieldlab.models.curve import CurveModel
from yieldlab.models.shadow.model import ShadowRate
from yieldlab.numerics.lagged_filter import Floor, LaggedPass
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError


class _Extended(Recursion):
    model: ShadowRate

    def __init__(self, model: ShadowRate, measurement: Measurement, panel: YieldPanel, iterations: int) -> None:
        super().__init__(model, measurement, panel, plain=False)
        self._horizons, self._months, nodes = model.nodes(self.maturities, self.outlooks)
        self.soft = Floor(*nodes, model.following(panel).shifts(panel.dates), iterations)

    def space(self, params: Array) -> tuple[Array, ...]:
        return self.model.softened(params, self._horizons, self._months, self.step)


@dataclass(frozen=True)
class ExtendedFilter(RecursiveFilter):
    iterations: int | None = None  # linearisations a date; None until the state settles

    kind: ClassVar[str] = "extended"

    def prepare(self, model: CurveModel, measurement: Measurement, panel: YieldPanel) -> Recursion:
        if not isinstance(model, ShadowRate):
            raise InputError(
                f"The extended filter is for shadow2 and shadow3. For {model.name} use {model.default_estimator}."
            )
        return _Extended(model, measurement, panel, self.iterations or 0)

    def held(
        self, model: CurveModel, measurement: Measurement, panel: YieldPanel, values: Mapping[str, float]
    ) -> RecursiveFilter:
        if self.iterations == 1:
            return self
        recursion, system = self._at(model, measurement, panel, values)
        found = recursion(system, record=True)
        assert isinstance(found, LaggedPass)
        return _AtPoints(found.points)

    def rough(self, model: CurveModel) -> RecursiveFilter:
        return KalmanFilter() if model.affine else ExtendedFilter(1)


@dataclass(frozen=True)
class _AtPoints(RecursiveFilter):
    """Linearises each date at a given point, which makes it a linear filter and smooth in the parameters."""

    points: Array  # (T, K)

    def prepare(self, model: CurveModel, measurement: Measurement, panel: YieldPanel) -> Recursion:
        recursion = ExtendedFilter(1).prepare(model, measurement, panel)
        recursion.soft = recursion.soft._replace(points=self.points)
        return recursion
