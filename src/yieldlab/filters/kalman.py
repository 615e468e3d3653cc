"""The Kalman filter, for yields that are affine in the factors."""

from dataclasses import dataclass, replace
from typing import ClassVar

from yieldlab.data.panel import YieldPanel
from yieldlab.filters.recursive import Recursion, RecursiveFilter
from yieldlab.measurement.measurement import Measurement
from yieldlab.models.affine.base import AffineModel, affine
from yieldlab.models.affine.free_start import FreeStart
from yieldlab.models.affine.linearized import linearized
from yieldlab.models.curve import CurveModel
from yieldlab.support.arrays import Array
from yieldlab.support.errors import unknown

_INITIAL = ("stationary", "parameter")


class _Linear(Recursion):
    model: AffineModel

    def space(self, params: Array) -> tuple[Array, ...]:
        return self.model.surveyed(params, self.maturities, self.step, self.outlooks)


@dataclass(frozen=True)
class KalmanFilter(RecursiveFilter):
    euler: bool = False  # whether one Euler step stands in for the exact moments
    initial: str = "stationary"  # or "parameter": the first state is estimated

    kind: ClassVar[str] = "kalman"

    def __post_init__(self) -> None:
        if self.initial not in _INITIAL:
            raise unknown("initial state", self.initial, _INITIAL)

    def prepare(self, model: CurveModel, measurement: Measurement, panel: YieldPanel) -> Recursion:
        base = affine(model, "The Kalman filter")
        base = linearized(base) if self.euler else base
        return _Linear(FreeStart(base) if self.initial == "parameter" else base, measurement, panel, plain=True)

    def elsewhere(self) -> "KalmanFilter":
        return replace(self, initial="stationary")
