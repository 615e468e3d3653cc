"""The exact filter of one or two CIR factors with white noise, by quadrature."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from yieldlab.data.panel import YieldPanel
from yieldlab.filters.base import Filter, Filtered
from yieldlab.measurement.measurement import Measurement, Observed
from yieldlab.models.base import Model
from yieldlab.models.independent.cir import CIR
from yieldlab.numerics.quadrature import GridPass, run_grid
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError


def supported(model: Model, measurement: Measurement) -> CIR:
    """The model, if the quadrature can take it with that noise."""
    if not isinstance(model, CIR) or not model.affine:
        is_normal = getattr(model, "normal", False)
        exact = ", which is exact for it" if model.default_estimator == "kalman" and is_normal else ""
        raise InputError(f"exact_filter is for cir and cir2. For {model.name} use {model.default_estimator}{exact}.")
    if model.factors > 2:
        raise InputError(
            f"exact_filter integrates over at most two factors, and {model.name} has {model.factors}. "
            "Use kalman, or exact_ml with one yield free of noise for each factor."
        )
    if not measurement.is_white:
        raise InputError("exact_filter takes white noise only. For AR(1) noise use kalman.")
    return model


@dataclass(frozen=True)
class QuadratureFilter(Filter):
    nodes: int = 14  # in each direction on an ordinary date; each date takes more or fewer as it needs

    kind: ClassVar[str] = "quadrature"

    def sweep(
        self, model: CIR, params: Array, noise: Array, seen: Observed, step: float, choices: Array | None = None
    ) -> GridPass:
        """One pass, with `noise` as variances, and on the `choices` of a pass at parameters nearby if given."""
        c = model.coefficients(params)
        space = model.system(params, seen.maturities, step)
        dynamics = np.array([c.level, c.speed, c.sigma])
        return run_grid(dynamics, space.intercept, space.loadings, noise, seen.data, step, self.nodes, choices)

    def run(self, model: Model, measurement: Measurement, panel: YieldPanel, values: Mapping[str, float]) -> Filtered:
        found = self._checked_sweep(model, measurement, panel, values)
        ahead, now = found.moments
        return Filtered(float(found.terms.sum()), now[..., 0], now[..., 1:], ahead[..., 0], ahead[..., 1:])

    def held(self, model: Model, measurement: Measurement, panel: YieldPanel, values: Mapping[str, float]) -> Filter:
        return _OnGrids(self.nodes, self._checked_sweep(model, measurement, panel, values).choices)

    def _checked_sweep(
        self, model: Model, measurement: Measurement, panel: YieldPanel, values: Mapping[str, float]
    ) -> GridPass:
        cir = supported(model, measurement)
        if missing := [name for name in measurement.names if name not in values]:
            raise InputError(f"Filtering with {model.name} also needs a value for {', '.join(missing)}.")
        for name in measurement.names:
            measurement.check(name, values[name])
        if wrong := [name for name in cir.names if name in cir.positive and values.get(name, 1.0) <= 0]:
            raise InputError(f"{', '.join(wrong)} must be positive in {model.name}.")
        noise = measurement.spreads(values) ** 2
        found = self.sweep(cir, cir.vector(values), noise, measurement.observe(panel), panel.step)
        if not np.isfinite(found.terms).all():
            raise InputError(
                f"The exact filter cannot follow {model.name} to {panel.dates[np.isfinite(found.terms).argmin()]}: at "
                "these parameters the yields are all but impossible, or a factor has next to no shocks. Check the "
                "yields' units, or use kalman."
            )
        return found


@dataclass(frozen=True)
class _OnGrids(QuadratureFilter):
    """Repeats the rules and counts that an earlier pass chose for each date."""

    chosen: Array | None = None

    def sweep(
        self, model: CIR, params: Array, noise: Array, seen: Observed, step: float, choices: Array | None = None
    ) -> GridPass:
        return super().sweep(model, params, noise, seen, step, self.chosen)
