"""Factors that are stored portfolios of each date's yields."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from yieldlab.data.panel import YieldPanel
from yieldlab.filters.base import Filter, Filtered
from yieldlab.measurement.measurement import Measurement
from yieldlab.models.curve import CurveModel
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError

_LEAST_NOISE = 1e-5


@dataclass(frozen=True)
class Projection(Filter):
    """Where a yield of the portfolios is missing, the factors are their expectation given that date's other yields."""

    weights: list[list[float]]  # yields by factors
    # Of the factors in the sample, where they are uncorrelated.
    centre: list[float]
    spread: list[float]

    kind: ClassVar[str] = "projection"
    assumes_noise: ClassVar[bool] = False

    def run(
        self, model: CurveModel, measurement: Measurement, panel: YieldPanel, values: Mapping[str, float]
    ) -> Filtered:
        if panel.maturity_by_date is not None:
            raise InputError(f"{model.name} needs the same maturities on every date. Use a0_3, which does not.")
        params = model.vector(values)
        weights = np.array(self.weights)
        seen = np.isfinite(panel.yields)
        mean = np.where(seen, panel.yields, 0.0) @ weights
        cov = np.zeros((*mean.shape, model.factors))
        held = weights.any(axis=1)
        if (partial := ~seen[:, held].all(axis=1)).any():
            noise = np.maximum(measurement.spreads(values), _LEAST_NOISE)
            yields = np.where(held, panel.yields[partial], np.nan)
            mean[partial], cov[partial] = self._expected(model, params, panel.maturities, yields, noise)

        ahead = np.empty_like(mean)
        ahead_cov = np.empty_like(cov)
        ahead[0] = self.centre
        ahead_cov[0] = np.diag(self.spread) ** 2
        moves = {gap: model.transition(params, gap * panel.step) for gap in np.unique(panel.gaps[1:]).tolist()}

        def predict(rows: Array | int, gap: int) -> None:
            s = moves[gap]
            ahead[rows] = s.drift + mean[rows - 1] @ s.transition.T
            ahead_cov[rows] = s.variance
            if partial.any():
                ahead_cov[rows] += s.transition @ cov[rows - 1] @ s.transition.T

        for row in (1 + np.flatnonzero(~seen[1:, held].any(axis=1))).tolist():
            predict(row, panel.gaps[row])
            mean[row] = ahead[row]
            cov[row] = ahead_cov[row]
        for gap in moves:
            predict(np.flatnonzero(panel.gaps == gap), gap)
        return Filtered(np.nan, mean, cov, ahead, ahead_cov)

    def _expected(
        self, model: CurveModel, params: Array, maturities: Array, yields: Array, noise: Array
    ) -> tuple[Array, Array]:
        centre = np.array(self.centre)
        prior = np.diag(np.array(self.spread) ** -2)
        slopes = model.slopes(params, centre, maturities) / noise[:, None]
        errors = np.nan_to_num(yields - model.yields(params, centre, maturities)) / noise
        products = (slopes[:, :, None] * slopes[:, None, :]).reshape(len(slopes), -1)
        cov = np.linalg.inv(prior + (np.isfinite(yields) @ products).reshape(-1, *prior.shape))
        return centre + np.einsum("tij,tj->ti", cov, errors @ slopes), cov

    def smooth(
        self, model: CurveModel, measurement: Measurement, panel: YieldPanel, values: Mapping[str, float]
    ) -> tuple[Array, Array]:
        """Later dates add nothing to a portfolio that is observed."""
        found = self.run(model, measurement, panel, values)
        return found.mean, found.cov
