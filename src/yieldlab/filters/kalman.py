"""The Kalman filter, for yields that are affine in the factors."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from yieldlab.data.panel import YieldPanel
from yieldlab.filters.recursive import AnyPass, Recursion, RecursiveFilter
from yieldlab.measurement.measurement import Measurement
from yieldlab.models.affine.base import AffineModel, affine
from yieldlab.models.affine.free_start import FreeStart
from yieldlab.models.affine.linearized import linearized
from yieldlab.models.curve import CurveModel
from yieldlab.numerics.statespace import StateSpace, System
from yieldlab.support.arrays import Array
from yieldlab.support.errors import unknown

_INITIAL = ("stationary", "conditional", "parameter")
# The variance of a first state about which nothing is known. Factors are of the size of rates, so this is vast.
_DIFFUSE = 1.0


class _Linear(Recursion):
    model: AffineModel

    def space(self, params: Array) -> tuple[Array, ...]:
        return self.model.surveyed(params, self.maturities, self.step, self.outlooks)


class _Conditional(_Linear):
    """The likelihood of the later dates given the first, which alone places the first state.

    The factors need no stationary law. The filter starts from a diffuse state, and the first date's term is taken out.
    """

    dates_given = 1

    def space(self, params: Array) -> tuple[Array, ...]:
        space = StateSpace(*super().space(params))
        diffuse = np.zeros_like(space.cov) + _DIFFUSE * np.eye(self.model.factors)
        return space._replace(mean=np.zeros_like(space.mean), cov=diffuse)

    def __call__(self, system: System, record: bool = False) -> AnyPass:
        return _less(super().__call__(system, record), _Linear.__call__(self.before(1), system))

    def inform(self, system: System, recorded: AnyPass | None = None) -> tuple[AnyPass, Array]:
        whole, information = super().inform(system)
        first, its_information = _Linear.inform(self.before(1), system)
        return _less(whole, first), information - its_information


def _less(whole: AnyPass, first: AnyPass) -> AnyPass:
    """A pass without the first date's term."""
    whole.scores[:1] = 0.0
    if not whole.loglik > -np.inf:
        return whole
    return whole._replace(loglik=whole.loglik - first.loglik, gradient=whole.gradient - first.gradient)


@dataclass(frozen=True)
class KalmanFilter(RecursiveFilter):
    euler: bool = False  # whether one Euler step stands in for the exact moments
    initial: str = "stationary"  # or "conditional" on the first date, or "parameter" to estimate the first state

    kind: ClassVar[str] = "kalman"

    def __post_init__(self) -> None:
        if self.initial not in _INITIAL:
            raise unknown("initial state", self.initial, _INITIAL)

    def prepare(self, model: CurveModel, measurement: Measurement, panel: YieldPanel) -> Recursion:
        base = affine(model, "The Kalman filter")
        base = linearized(base) if self.euler else base
        if self.initial == "conditional":
            return _Conditional(base.unrestricted() if base.normal else base, measurement, panel, plain=True)
        return _Linear(FreeStart(base) if self.initial == "parameter" else base, measurement, panel, plain=True)

    def elsewhere(self) -> "KalmanFilter":
        return replace(self, initial="stationary") if self.initial == "parameter" else self
