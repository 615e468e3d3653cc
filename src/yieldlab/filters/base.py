"""What a filter must do, and what it finds."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, ClassVar, NamedTuple

from yieldlab.data.panel import YieldPanel
from yieldlab.filters.smoother import smooth
from yieldlab.measurement.measurement import Measurement
from yieldlab.models.curve import CurveModel
from yieldlab.support.arrays import Array


class Filtered(NamedTuple):
    """The factors' mean (T, K) and variance (T, K, K), given the data up to each date and, `ahead`, before it."""

    loglik: float
    mean: Array
    cov: Array
    ahead: Array
    ahead_cov: Array
    # The yields' one-step forecast errors in standard deviations, unless `ahead` and white noise imply them.
    surprises: Array | None = None


@dataclass(frozen=True)
class Filter(ABC):
    """Its fields are its settings, in JSON types."""

    kind: ClassVar[str]  # its name in the registry
    assumes_noise: ClassVar[bool] = True  # whether the estimates rest on the measurement's law for the residuals

    @abstractmethod
    def run(
        self, model: CurveModel, measurement: Measurement, panel: YieldPanel, values: Mapping[str, float]
    ) -> Filtered:
        """One pass at named parameters. It raises an `InputError` where they cannot be filtered."""

    def smooth(
        self, model: CurveModel, measurement: Measurement, panel: YieldPanel, values: Mapping[str, float]
    ) -> tuple[Array, Array]:
        """The factors' mean and variance given the whole panel."""
        found = self.run(model, measurement, panel, values)
        move = model.transition(model.vector(values), panel.step)
        return smooth(move, model.floor, panel.gaps, found.mean, found.cov, found.ahead, found.ahead_cov)

    def held(
        self, model: CurveModel, measurement: Measurement, panel: YieldPanel, values: Mapping[str, float]
    ) -> "Filter":
        """This filter on this panel, with any choices that it makes at `values` held for parameters nearby.

        A filter that iterates or refines a grid can jump when a parameter moves a little. The held one cannot, so
        its differences are derivatives.
        """
        return self

    def elsewhere(self) -> "Filter":
        """For a panel that starts on another date than the one that was fitted."""
        return self

    def to_dict(self) -> dict[str, Any]:
        return {"kind": self.kind, **asdict(self)}
