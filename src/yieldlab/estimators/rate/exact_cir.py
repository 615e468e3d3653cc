"""Exact maximum likelihood for CIR, given the first rate: each move has a noncentral χ² law, over any interval."""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np

from yieldlab.data.panel import YieldPanel
from yieldlab.estimators.inference.covariance import KINDS
from yieldlab.estimators.rate.series import (
    prepare,
    rate_model,
    regression_start,
    require_square_root,
    starting_point,
)
from yieldlab.estimators.result import Mode, Result
from yieldlab.models.base import Model
from yieldlab.numerics.noncentral import square_root_likelihood
from yieldlab.numerics.optimize import maximize
from yieldlab.numerics.special import STEP
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError, unknown

# The law needs κθ > 0.
_LEAST_LEVEL = 1e-10


def estimate(
    model: Model,
    panel: YieldPanel,
    start: Mapping[str, float] | None = None,
    fixed: Mapping[str, float] | None = None,
    *,
    errors: str = "robust",
) -> Result:
    """The information is the observed one: minus the Hessian."""
    if errors not in KINDS:
        raise unknown("kind of standard errors", errors, KINDS)
    require_square_root(rate_model(model, "dtml"), "dtml")
    rate, series, parameters = prepare(model, panel, "dtml", fixed)
    if not fixed:
        parameters = parameters.at_least(1, _LEAST_LEVEL)
    unit = float(rate.from_axes(np.ones(3))[2] / np.e)  # σ where its axis is zero

    def coefficients(point: Array) -> tuple[Sequence[float], Array]:
        """κθ, κ and σ, and their derivatives. With nothing fixed these are plain, which saves a third of the time."""
        if fixed:
            perturbed = rate.coefficients(parameters.perturbed(point))[:, :3] * [1, -1, 1]
            return perturbed[0].real, perturbed.imag.T / STEP
        beta = point[0]
        alpha = point[1]
        sigma = unit * math.exp(point[2])
        return (alpha, -beta, sigma), np.array([[0.0, 1.0, 0.0], [-1.0, 0.0, 0.0], [0.0, 0.0, sigma]])

    @lru_cache(maxsize=2)
    def at(*point: float) -> tuple[float, Array, Array, Array]:
        values, chain = coefficients(np.array(point))
        loglik, gradient, outer, scores = square_root_likelihood(series.rates, series.intervals, *values, chain)
        return loglik, gradient, outer, scores

    def likelihood(point: Array) -> tuple[float, Array, Array, Array]:
        return at(*point.tolist())

    if start is None:
        point = regression_start(rate, series, parameters, 0.5)
        if fixed and rate.coefficients(parameters.model_params(point))[0] <= 0:
            point = parameters.point(parameters.named(point) | {"kappa": 0.1, "theta": series.rates.mean()})
    else:
        point = starting_point(parameters, start)
    with np.errstate(all="ignore"):
        best = maximize(likelihood, point, parameters.box)
        if not np.isfinite(best.value):
            raise InputError("The exact likelihood of cir needs κθ > 0. Check the starting and fixed values.")
        _, gradient, outer, scores = likelihood(best.point)
        steps = 1e-6 / np.sqrt(outer.diagonal())
        hessian = np.array([likelihood(best.point + move)[1] - gradient for move in np.diag(steps)]) / steps[:, None]
    return Result(
        rate,
        "dtml",
        panel,
        parameters.likelihood_estimates(best.point, errors, scores, -0.5 * (hessian + hessian.T)),
        nobs=len(scores),
        converged=best.converged,
        loglik=best.value,
        errors=errors,
        modes=[Mode(best.value, parameters.named(best.point), False)],
    )
