"""Quasi-maximum likelihood by the Kalman filter: exact for Gaussian models (Duan and Simonato 1995)."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from yieldlab.data.panel import YieldPanel
from yieldlab.estimators.checks import check_panel, observed
from yieldlab.estimators.curve.first_estimates import climb_from_first_estimates
from yieldlab.estimators.curve.initial_state import first_date_note, infer, release_initial_state
from yieldlab.estimators.curve.one_yield import unpriced
from yieldlab.estimators.curve.quasi_likelihood import QuasiLikelihood
from yieldlab.estimators.curve.search import highest_first, maxima_from, notes_on
from yieldlab.estimators.curve.wandering import without_wandering_noise
from yieldlab.estimators.degeneracy import degeneracy_warning, keeps_degenerate
from yieldlab.estimators.inference.covariance import KINDS, inverse
from yieldlab.estimators.inference.tests import Test
from yieldlab.estimators.parameters import Estimates
from yieldlab.estimators.result import Mode, Result
from yieldlab.filters.kalman import KalmanFilter
from yieldlab.filters.recursive import RecursiveFilter
from yieldlab.measurement.registry import measurement_for
from yieldlab.models.affine.base import affine
from yieldlab.models.base import Model
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, InputError, unknown

_KINDS = (*KINDS, "adjusted", "conditional")
_WALD = "Wald test"


def estimate(
    model: Model,
    panel: YieldPanel,
    start: Mapping[str, float] | None = None,
    fixed: Mapping[str, float] | None = None,
    *,
    noise: str = "maturity",
    noise_process: str = "white",
    errors: str = "robust",
    initial: str = "stationary",
    degenerate: str = "set_aside",
    sharpe: float | None = None,
    **series: Any,
) -> Result:
    """`initial` is 'stationary', 'conditional' on the first date, or 'parameter' to estimate the first state."""
    base = affine(model, "kalman")
    if not base.linear:
        raise InputError(f"{model.name} has no exact moments for the Kalman filter. Use linearized_kalman.")
    measurement = measurement_for(panel, noise, noise_process, **series)
    likelihood = QuasiLikelihood(
        measurement.adapted(base), panel, measurement, KalmanFilter(initial=initial), fixed, sharpe
    )
    return estimate_by_filter(likelihood, start, errors, degenerate)


def estimate_by_filter(
    likelihood: QuasiLikelihood, start: Mapping[str, float] | None, errors: str, degenerate: str = "set_aside"
) -> Result:
    """Check the panel, and maximise the likelihood of whichever model, measurement and filter."""
    if errors not in _KINDS:
        raise unknown("kind of standard errors", errors, _KINDS)
    keep = keeps_degenerate(degenerate)
    held, notes = unpriced(likelihood.base, likelihood.panel, likelihood.parameters.fixed)
    if held:
        likelihood = likelihood.but(fixed=likelihood.parameters.fixed | held)
    warnings = check_panel(likelihood.base, likelihood.panel, len(likelihood.parameters.free_names))

    def maximise(start: Mapping[str, float] | None, also_fixed: Mapping[str, float]) -> Result:
        own = likelihood.but(fixed={**likelihood.parameters.fixed, **also_fixed}) if also_fixed else likelihood
        return _maximise(own, start, errors, list(warnings), keep)

    climbed = climb_from_first_estimates(likelihood, lambda first: maximise(first, {})) if start is None else None
    fit = climbed or maximise(start, {})
    if not keep:
        fit = without_wandering_noise(fit, start, maximise)
    fit.notes[:0] = notes
    return fit


def climb_again(fit: Result, likelihood: QuasiLikelihood) -> Result:
    """One climb from a fit's estimates on data of its own making, with the cheapest standard errors."""
    return _maximise(likelihood, fit.estimates.values, "outer_product", [])


def likelihood_of(fit: Result, purpose: str) -> QuasiLikelihood:
    """The likelihood that a fit maximised. `purpose` names what needs it."""
    if fit.origin is not None:
        raise InputError(f"{purpose} needs the data that the fit was estimated on. Use the fit from before `apply`.")
    if not isinstance(fit.filter, RecursiveFilter) or not fit.estimator.endswith("kalman"):
        raise InputError(f"{purpose} needs a fit by kalman or another Kalman filter, and this is by {fit.estimator}.")
    if fit.options.get("sharpe") is not None:
        raise InputError(f"{purpose} needs the maximum of the likelihood alone. Fit without sharpe.")
    fixed = {name: fit.estimates.values[name] for name in fit.estimates.fixed}
    return QuasiLikelihood(fit.curve, fit.panel, fit.measurement, fit.filter, fixed)


def _maximise(
    likelihood: QuasiLikelihood,
    start: Mapping[str, float] | None,
    errors: str,
    warnings: list[str],
    keep_degenerate: bool = False,
) -> Result:
    parameters = likelihood.parameters
    added = likelihood.model.names[len(likelihood.base.names) :]
    if added and (start is None or added[-1] not in start):
        maxima = release_initial_state(likelihood, start)
    else:
        maxima = maxima_from(likelihood, start)
    if keep_degenerate:
        maxima = highest_first(maxima)

    best = maxima[0]
    notes = notes_on(maxima)
    estimates = infer(likelihood, best.point, errors)
    recorded = likelihood.record(best.point)
    if best.degenerate:
        states = likelihood.states(best.point)
        cause = degeneracy_warning(likelihood.base, estimates.values, likelihood.panel, states, keep_degenerate)
        warnings.append(cause)
    # White noise is the papers' setting, and where it fails its own warning matters far more.
    if errors == "robust" and not likelihood.measurement.is_white:
        notes += first_date_note(likelihood, best.point, estimates)
    if likelihood.recursion.dates_given and likelihood.base.speeds(parameters.model_params(best.point)).min() < 0:
        text = (
            "These estimates are not stationary: a factor's mean reversion is negative, so it has no long-run mean, "
            "and expectations beyond ten years mean little. With initial='stationary' every factor reverts."
        )
        warnings.append(Doubt("not_stationary", text))
    if likelihood.prior is not None:
        notes.append(likelihood.prior.note(parameters.model_params(best.point)))
    if recorded.floored:
        how_often = "once" if recorded.floored == 1 else f"{recorded.floored} times"
        notes.append(Doubt("floored", f"A filtered factor fell below zero and was raised to it {how_often}."))
    lesser = [Mode(m.loglik, parameters.named(m.point), m.degenerate) for m in maxima[1:]]
    return Result(
        likelihood.base,
        "kalman",
        likelihood.panel,
        estimates,
        nobs=observed(likelihood.panel)[0] - likelihood.recursion.dates_given,
        converged=best.converged,
        loglik=recorded.loglik,
        errors=errors,
        modes=[Mode(best.loglik, dict(estimates.values), best.degenerate), *lesser],
        warnings=warnings,
        notes=notes,
        measurement=likelihood.measurement,
        filter=likelihood.filter,
        state_values=likelihood.states(best.point),
        known_tests=partial(_tests, likelihood, best.point, estimates),
    )


def _tests(likelihood: QuasiLikelihood, point: Array, estimates: Estimates) -> dict[str, Test]:
    tests = {"lm": likelihood.lm_test(point)}
    for option, series in likelihood.measurement.supplements.items():
        if not (excluded := series.exclusions(likelihood.base)):
            continue
        null = f"the {option} series do not forecast the yields"
        if likelihood.prior is None:
            tests[option] = _wald_test(null, excluded, estimates)
        else:
            tests[option] = Test.undefined(
                _WALD, null, "the prior pulls their effects towards zero; fit without sharpe"
            )
    return tests


def _wald_test(null: str, excluded: list[str], estimates: Estimates) -> Test:
    """Test that those of the named parameters that were estimated are all zero."""
    places = [place for place, one in enumerate(estimates.values) if one in excluded and one not in estimates.fixed]
    values = np.array(list(estimates.values.values()))[places]
    return Test.chi_square(_WALD, null, values @ inverse(estimates.cov[np.ix_(places, places)]) @ values, len(places))
