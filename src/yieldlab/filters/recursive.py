"""What the Kalman filter and its extension share: a likelihood with exact scores, one date after another."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass
from typing import Self

import numpy as np

from yieldlab.data.panel import YieldPanel
from yieldlab.filters.base import Filter, Filtered
from yieldlab.filters.smoother import smooth_lagged
from yieldlab.measurement.measurement import Measurement
from yieldlab.measurement.noise.base import Noise
from yieldlab.models.curve import CurveModel
from yieldlab.numerics import lagged_filter
from yieldlab.numerics.information import multivariate
from yieldlab.numerics.kalman import Observations, Pass, run_filter
from yieldlab.numerics.lag_plan import plan
from yieldlab.numerics.lagged_filter import Floor, LaggedPass
from yieldlab.numerics.statespace import System, pack
from yieldlab.numerics.warm_up import warm_up
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError

AnyPass = Pass | LaggedPass
# The structures of noise that the kernels can read, and how many numbers each has after the variances.
_STRUCTURES = {"independent": 0, "lagged": 1}


def _check_structure(noise: Noise) -> None:
    """Refuse a noise that neither kernel would read in full."""
    if _STRUCTURES.get(noise.structure) != len(noise.typical()):
        raise InputError(
            f"The Kalman filter cannot read the noise {noise.name}, whose structure is {noise.structure!r} with "
            f"{len(noise.typical())} numbers after the variances. It reads 'independent' with none, and "
            "'lagged' with ρ."
        )


class Recursion(ABC):
    """A filter made ready for many passes over one panel."""

    soft = Floor()
    dates_given = 0  # at the start, on which the likelihood is conditional

    def __init__(self, model: CurveModel, measurement: Measurement, panel: YieldPanel, plain: bool) -> None:
        """`plain` says that white noise can use the kernel for linear observations, which is the faster."""
        self.model = model
        self.step = panel.step
        self.maturities, self.outlooks, self.data = measurement.observe(panel)
        _check_structure(measurement.noise)
        self.lagged = bool(measurement.persistent) or not measurement.is_white
        self.plan = None
        if self.lagged or not plain:
            self.plan = plan(self.data, model.factors, *measurement.lags(panel.step))
        else:
            warm_up(model.factors)

    @abstractmethod
    def space(self, params: Array) -> tuple[Array, ...]:
        """The model's part of the system, for complex `params` of shape (B, p)."""

    def _lagged(self, system: System, record: int) -> LaggedPass:
        assert self.plan is not None
        return lagged_filter.run_lagged(system, self.data, self.model.floor, self.lagged, self.plan, self.soft, record)

    def __call__(self, system: System, record: bool = False) -> AnyPass:
        if self.plan is None:
            return run_filter(system, self.data, self.model.floor, record)
        return self._lagged(system, int(record))

    def inform(self, system: System, recorded: AnyPass | None = None) -> tuple[AnyPass, Array]:
        """A recorded pass, and the information of the joint forecasts of each date's observations, summed."""
        if self.plan is not None:
            lagged = self._lagged(system, lagged_filter.INFORMATION)
            return lagged, lagged.information
        if not isinstance(recorded, Pass):
            recorded = run_filter(system, self.data, self.model.floor, True)
        return recorded, multivariate(system, self.data, recorded)

    def before(self, row: int) -> Self:
        """The same recursion, stopped before that row."""
        early = copy(self)
        early.data = Observations(*(part[:row] for part in self.data))
        return early

    def smooth(self, system: System) -> tuple[Array, Array]:
        """For AR(1) noise, where a date's observations bear directly on earlier factors."""
        assert self.plan is not None
        whole = self._lagged(system, lagged_filter.WHOLE_STATE).whole
        places = self.plan.places
        kept = np.zeros(whole[:, 0].shape, bool)
        kept[:, : self.model.factors] = True
        if places is not None:
            kept[:, places[places >= 0]] = (self.plan.parked & np.isnan(self.data.values))[:, places >= 0]
        return smooth_lagged(self.model.floor, whole[:, -1], whole[:, :-1], kept)


@dataclass(frozen=True)
class RecursiveFilter(Filter):
    @abstractmethod
    def prepare(self, model: CurveModel, measurement: Measurement, panel: YieldPanel) -> Recursion:
        """The recursion's `model` is the one whose parameters are estimated, which may have more than this one."""

    def rough(self, model: CurveModel) -> "RecursiveFilter":
        """A cheaper filter with nearly the same maxima, for a search over this model or one that it nests."""
        return self

    def _at(
        self, model: CurveModel, measurement: Measurement, panel: YieldPanel, values: Mapping[str, float]
    ) -> tuple[Recursion, System]:
        recursion = self.prepare(model, measurement, panel)
        if missing := [name for name in measurement.names if name not in values]:
            raise InputError(f"Filtering with {model.name} also needs a value for {', '.join(missing)}.")
        for name in measurement.names:
            measurement.check(name, values[name])
        space = recursion.space(recursion.model.vector(values).astype(complex)[None])
        noise = measurement.axes(values)
        return recursion, pack(space, 0, noise.vector(np.zeros(0)), noise.slopes(np.zeros(0)), 0)

    def run(
        self, model: CurveModel, measurement: Measurement, panel: YieldPanel, values: Mapping[str, float]
    ) -> Filtered:
        recursion, system = self._at(model, measurement, panel, values)
        found = recursion(system, record=True)
        K = model.factors
        if not np.isfinite(found.loglik):
            raise InputError(
                f"{model.name} cannot be filtered at these parameters: a forecast variance is not positive."
            )
        moments = [
            part for flat in (found.filtered, found.predicted) for part in (flat[:, :K], flat[:, K:].reshape(-1, K, K))
        ]
        surprises = found.surprises[:, : len(panel.labels)] if isinstance(found, LaggedPass) else None
        return Filtered(found.loglik, moments[0], moments[1], moments[2], moments[3], surprises)

    def smooth(
        self, model: CurveModel, measurement: Measurement, panel: YieldPanel, values: Mapping[str, float]
    ) -> tuple[Array, Array]:
        recursion, system = self._at(model, measurement, panel, values)
        return recursion.smooth(system) if recursion.lagged else super().smooth(model, measurement, panel, values)
