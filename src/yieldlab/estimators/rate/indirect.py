"""Indirect inference (Gouriéroux, Monfort and Renault 1993), with `ols` as the auxiliary estimator.

The estimate makes `ols` give on average, over simulated samples with the data's dates and first rate, what it gave
on the data. That removes its discretisation bias and much of its small-sample bias.
"""

from collections.abc import Mapping
from functools import partial

import numpy as np

from yieldlab.data.panel import YieldPanel
from yieldlab.estimators.checks import whole_number
from yieldlab.estimators.inference.covariance import inverse
from yieldlab.estimators.parameters import Parameters
from yieldlab.estimators.rate.closed_form.euler_regression import euler_formula, euler_terms
from yieldlab.estimators.rate.closed_form.sums import prepare_closed_form, with_influence
from yieldlab.estimators.rate.gmm import minimize_distance
from yieldlab.estimators.rate.series import (
    divided_by_zero,
    regression_start,
    require_square_root,
    starting_point,
    without_long_gaps,
)
from yieldlab.estimators.result import Result
from yieldlab.models.base import Model
from yieldlab.models.independent.cir import rate_to_yield
from yieldlab.models.rate.schemes import euler_paths
from yieldlab.numerics.lanes import WIDTH
from yieldlab.numerics.special import STEP
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, InputError

_STEPS_A_YEAR = 365
_MOST_STEPS = 200_000_000


def estimate(
    model: Model,
    panel: YieldPanel,
    start: Mapping[str, float] | None = None,
    fixed: Mapping[str, float] | None = None,
    *,
    paths: int = 32,
    substeps: int | None = None,
    seed: int = 0,
    price_of_risk: float | None = None,
) -> Result:
    """Given CIR's `price_of_risk` λ, the data are taken for the yield that they are, and not for the short rate."""
    rate, series = prepare_closed_form(model, panel, "ies", fixed)
    series, notes = without_long_gaps(series, "ies")
    if price_of_risk is not None:
        require_square_root(rate, "ies with a price of risk")
        if (
            isinstance(price_of_risk, bool)
            or not isinstance(price_of_risk, int | float)
            or not abs(price_of_risk) < 1e3
        ):
            raise InputError(f"price_of_risk must be a number, such as -0.03, not {price_of_risk!r}.")
    paths = whole_number("paths", paths, 1)
    gamma = rate.restrictions["gamma"]
    parameters = Parameters(rate)
    steps = max(round(panel.step * _STEPS_A_YEAR), 1) if substeps is None else whole_number("substeps", substeps, 1)
    places = np.cumsum(series.gaps) - 1
    shape = (-(-paths // WIDTH), int(places[-1]) + 1, steps, WIDTH)
    if shape[0] * shape[1] * steps * WIDTH > _MOST_STEPS:
        raise InputError(f"The simulation would take over {_MOST_STEPS:,} steps. Lower paths or substeps.")
    shocks = np.random.default_rng(whole_number("seed", seed, 0)).standard_normal(shape)
    formula = partial(euler_formula, dates=len(series.changes))
    observed, influence = with_influence(euler_terms(series.rates, series, gamma), formula)

    def auxiliary(params: Array) -> Array:
        c = rate.coefficients(params[None])
        intercept, loading = (
            (0, 1) if price_of_risk is None else rate_to_yield(c[0], price_of_risk, panel.maturities[0])
        )
        first = (series.rates[0] - intercept) / loading
        later = np.concatenate([euler_paths(c, first, panel.step / steps, group, np.inf)[0].T for group in shocks])
        rates = intercept + loading * np.column_stack([np.full(paths, first), later[:paths, places]])
        return np.mean(formula(euler_terms(rates, series, gamma).sum(axis=-1)), axis=1)

    def point_of(values: Array) -> Array:
        return parameters.join(rate.from_coefficients(np.append(values, gamma)), np.empty(0))

    # Paths that touch zero are rough in the parameters, so differences are taken over a share of a standard error.
    cov = influence @ influence.T
    moves = point_of(observed + 0.05 * np.sqrt(cov.diagonal())) - point_of(observed)

    def conditions(point: Array) -> tuple[Array, Array]:
        here, *near = (auxiliary(params) for params in parameters.model_params(point + np.eye(4, 3, -1) * moves))
        return here - observed, (np.array(near) - here).T / moves

    if gamma > 0:
        parameters = parameters.at_least([name in ("alpha", "theta") for name in rate.names], 1e-10)
    weight = inverse(cov)
    point = regression_start(rate, series, parameters, gamma) if start is None else starting_point(parameters, start)
    best = minimize_distance(conditions, weight, [point], parameters.box)
    if not np.isfinite(best.value):
        raise InputError(
            f"The simulation of {rate.name} is undefined at this start. Give another, or use llf_aggregate."
        )
    matched = best.value > -1e-4
    inside = parameters.interior(best.point)
    identity = rate.coefficients(parameters.perturbed(best.point)).imag[:, :3].T / STEP
    slopes = conditions(best.point)[1] if matched else identity
    cov = (1 + 1 / paths) * inverse(slopes.T @ weight @ slopes)
    unmatched = (
        "No parameters give the data's least-squares estimates on average, and these come closest. Usually the data "
        "revert to their mean less than small-sample bias alone would make them seem to. The standard errors are "
        "those of least squares. Compare with llf_aggregate."
    )
    return Result(
        rate,
        "ies",
        panel,
        parameters.estimates(best.point, cov[inside][:, inside], cov),
        nobs=len(series.changes),
        converged=best.converged,
        errors="robust",
        warnings=divided_by_zero(series, "ies", gamma) + ([] if matched else [Doubt("no_match", unmatched)]),
        notes=[f"{paths} simulated samples, whose noise is in the standard errors.", *notes],
    )
