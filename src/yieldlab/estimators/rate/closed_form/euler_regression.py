"""Weighted least squares on one Euler step: Δr = (α + βr) Δt + ε, with var(ε) = σ² r^2γ Δt."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from yieldlab.data.panel import YieldPanel
from yieldlab.estimators.rate.closed_form.sums import closed_form_fit, prepare_closed_form, regression, regression_terms
from yieldlab.estimators.rate.series import RateSeries, without_long_gaps
from yieldlab.estimators.result import Result
from yieldlab.models.base import Model
from yieldlab.support.arrays import Array


def euler_terms(rates: Array, series: RateSeries, gamma: float) -> Array:
    """Of one run of rates on the dates of `series`, or of several along leading axes."""
    before = series.only_kept(rates[..., :-1])
    intervals = series.intervals
    return regression_terms(before, series.only_kept(np.diff(rates)) / intervals, intervals / before ** (2 * gamma))


def euler_formula(sums: Array, dates: int) -> tuple[Array, Array, Array]:
    alpha, beta, variance = regression(sums, dates)
    return alpha, beta, np.sqrt(variance)


def estimate(
    model: Model, panel: YieldPanel, start: Mapping[str, float] | None = None, fixed: Mapping[str, float] | None = None
) -> Result:
    rate, series = prepare_closed_form(model, panel, "ols", fixed)
    series, notes = without_long_gaps(series, "ols")
    terms = euler_terms(series.rates, series, rate.restrictions["gamma"])
    return closed_form_fit(rate, series, "ols", terms, partial(euler_formula, dates=len(series.changes)), notes)
