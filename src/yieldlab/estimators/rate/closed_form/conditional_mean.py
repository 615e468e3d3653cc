"""Weighted least squares on the exact conditional mean, E r' = θ + exp(−κΔt) (r − θ), with variance σ² r^2γ Δt."""

from collections.abc import Mapping

import numpy as np

from yieldlab.data.panel import YieldPanel
from yieldlab.estimators.rate.closed_form.sums import (
    closed_form_fit,
    prepare_closed_form,
    regression,
    regression_terms,
    single_steps,
)
from yieldlab.estimators.result import Result
from yieldlab.models.base import Model
from yieldlab.support.arrays import Array


def estimate(
    model: Model, panel: YieldPanel, start: Mapping[str, float] | None = None, fixed: Mapping[str, float] | None = None
) -> Result:
    rate, series = prepare_closed_form(model, panel, "cme", fixed)
    keep, notes = single_steps(series, "cme")
    before = series.before[keep]

    def formula(sums: Array) -> tuple[Array, Array, Array]:
        intercept, slope, variance = regression(sums, len(before))
        beta = np.log(1 + slope) / panel.step
        return intercept * beta / slope, beta, np.sqrt(variance / panel.step)

    terms = regression_terms(before, series.changes[keep], before ** (-2 * rate.restrictions["gamma"]))
    return closed_form_fit(rate, series, "cme", terms, formula, notes)
