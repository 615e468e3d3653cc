"""Gaussian quasi-maximum likelihood for a short rate, by one Euler step or with the drift solved exactly.

The aggregate form is Nowman's (1997). It is the exact likelihood where γ = 0.
"""

from collections.abc import Mapping
from functools import partial

import numpy as np

from yieldlab.data.panel import YieldPanel
from yieldlab.estimators.rate.nested import nested_tests
from yieldlab.estimators.rate.series import (
    divided_by_zero,
    errors_at,
    prepare,
    regression_starts,
    starting_point,
    without_long_gaps,
)
from yieldlab.estimators.result import Mode, Result
from yieldlab.models.base import Model
from yieldlab.numerics.compile import kernel
from yieldlab.numerics.optimize import maximize
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError


@kernel
def _normal(error: Array, variance: Array, d_mean: Array, d_variance: Array) -> tuple[float, Array, Array, Array]:
    """The log-likelihood, with its gradient, information and scores in α, β, σ and γ."""
    value = 0.0
    gradient = np.zeros(4)
    information = np.zeros((4, 4))
    scores = np.empty((len(error), 4))
    for t in range(len(error)):
        precision = 1.0 / variance[t]
        square = error[t] * error[t] * precision
        value -= 0.5 * (np.log(2 * np.pi * variance[t]) + square)
        for i in range(4):
            location = d_mean[t, i] * precision
            scale = 0.5 * d_variance[t, i] * precision
            scores[t, i] = error[t] * location + (square - 1.0) * scale
            gradient[i] += scores[t, i]
            for j in range(4):
                information[i, j] += location * d_mean[t, j] + scale * (d_variance[t, j] * precision)
    return value, gradient, information, scores


def estimate(
    model: Model,
    panel: YieldPanel,
    start: Mapping[str, float] | None = None,
    fixed: Mapping[str, float] | None = None,
    aggregate: bool = True,
    exact_across_gaps: bool = True,
    *,
    errors: str = "robust",
) -> Result:
    """Changes across long gaps enter only where the likelihood is exact, and only if `exact_across_gaps` allows."""
    name = "llf_aggregate" if aggregate else "llf_discrete"
    rate, series, parameters = prepare(model, panel, name, fixed)
    notes: list[str] = []
    exact = aggregate and (rate.restrictions | parameters.fixed).get("gamma") == 0
    if not (exact and exact_across_gaps):
        series, notes = without_long_gaps(series, name)

    def likelihood(point: Array) -> tuple[float, Array, Array, Array]:
        *errors, chain = errors_at(rate, series, parameters, point, aggregate)
        value, gradient, information, scores = _normal(*errors)
        return value, gradient @ chain, chain.T @ information @ chain, scores @ chain

    with np.errstate(all="ignore"):
        starts = regression_starts(rate, series, parameters) if start is None else [starting_point(parameters, start)]
        best = max((maximize(likelihood, point, parameters.box) for point in starts), key=lambda climb: climb.value)
    if not np.isfinite(best.value):
        raise InputError(f"The likelihood of {rate.name} is undefined here. Check the starting and fixed values.")
    _, _, information, scores = likelihood(best.point)
    refit = partial(estimate, panel=panel, aggregate=aggregate, exact_across_gaps=False, errors=errors)
    return Result(
        rate,
        name,
        panel,
        parameters.likelihood_estimates(best.point, errors, scores, information),
        nobs=len(series.changes),
        converged=best.converged,
        loglik=best.value,
        errors=errors,
        modes=[Mode(best.value, parameters.named(best.point), False)],
        warnings=divided_by_zero(series, name, rate.coefficients(parameters.model_params(best.point))[3]),
        notes=notes,
        known_tests={} if fixed else partial(nested_tests, rate, best.value, refit, len(series.changes)),
    )
