"""Quasi-maximum likelihood for a shadow rate, by the iterated extended Kalman filter."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from yieldlab.data.panel import YieldPanel
from yieldlab.estimators.checks import whole_number
from yieldlab.estimators.curve.bound_choice import Choice, choose_bound, shows_its_bound, unmet
from yieldlab.estimators.curve.kalman import estimate_by_filter
from yieldlab.estimators.curve.quasi_likelihood import QuasiLikelihood
from yieldlab.estimators.result import Result
from yieldlab.filters.extended import ExtendedFilter
from yieldlab.measurement.registry import measurement_for
from yieldlab.models.base import Model
from yieldlab.models.shadow.model import ShadowRate
from yieldlab.numerics.lagged_filter import LaggedPass
from yieldlab.support.errors import Doubt, InputError

_SOME_NOISE = 3e-4


def estimate(
    model: Model,
    panel: YieldPanel,
    start: Mapping[str, float] | None = None,
    fixed: Mapping[str, float] | None = None,
    *,
    noise: str = "maturity",
    noise_process: str = "white",
    errors: str = "robust",
    iterations: int | None = None,
    degenerate: str = "set_aside",
    sharpe: float | None = None,
    **series: Any,
) -> Result:
    """`iterations=1` is the plain extended filter. By default each date is iterated until its state settles."""
    if not isinstance(model, ShadowRate):
        raise InputError(f"extended_kalman is for shadow2 and shadow3. For {model.name} use {model.default_estimator}.")
    extended = ExtendedFilter(None if iterations is None else whole_number("iterations", iterations, 1))
    measurement = measurement_for(panel, noise, noise_process, **series)

    def estimate_with(choice: Choice) -> tuple[Result, QuasiLikelihood]:
        held = {} if choice.held is None else {"bound": choice.held}
        likelihood = QuasiLikelihood(
            measurement.adapted(choice.model), panel, measurement, extended, {**(fixed or {}), **held}, sharpe
        )
        first = None if start is None else within_reach(likelihood, {"bound": 0.0, **start})
        return estimate_by_filter(likelihood, first, errors, degenerate), likelihood

    choice = choose_bound(model, panel, (fixed or {}).get("bound"))
    fit, likelihood = estimate_with(choice)
    if choice.held is None and not shows_its_bound(fit):
        choice = unmet(choice.model, panel)
        fit, likelihood = estimate_with(choice)

    dated, params, states = fit.factor_values()
    found = likelihood.record(likelihood.parameters.point(fit.estimates.values))
    if isinstance(found, LaggedPass) and found.unsettled:
        text = (
            f"On {found.unsettled} of {len(panel.dates)} dates the iterated filter did not settle, and took one step "
            "from its forecast. Use iterations=1, which takes that step on every date, and check the bound."
        )
        fit.warnings.append(Doubt("unsettled", text))
    fit.warnings += dated.out_of_reach(params, panel) + dated.cautions(params, panel.maturities, states)
    fit.notes[:0] = [Doubt(choice.code, choice.text), *_remarks(choice.model.dated(panel.dates), fit)]
    return fit


def within_reach(likelihood: QuasiLikelihood, start: Mapping[str, float]) -> Mapping[str, float]:
    """The start with more noise, if that is likelier: a yield without noise may now be under the bound."""
    deviations = [name for name in likelihood.measurement.deviations if name in start]
    noisier = {**start, **{name: max(start[name], _SOME_NOISE) for name in deviations}}
    with np.errstate(all="ignore"):
        given, other = (likelihood(likelihood.parameters.point(one)).loglik for one in (start, noisier))
    return noisier if other > given else start


def _remarks(model: ShadowRate, fit: Result) -> list[str]:
    _, params, states = fit.factor_values()
    row = model.shadow(params)
    notes = []
    rates = row[0] + states @ row[1:]
    if count := int((rates < params[-1] + model.shifts(fit.panel.dates)).sum()):
        text = (
            f"The shadow rate is below the bound on {count} of the {len(rates)} fitted dates, and lowest at "
            f"{rates.min():.2%}. That level depends heavily on the bound: `shadow_rate` shows how."
        )
        notes.append(Doubt("shadow_level", text))
    longest = float(fit.panel.maturities.max())
    if longest and not fit.warned("pricing_error"):
        size = max(1e4 * abs(model.pricing_error(params, states, longest)), 0.1)
        text = (
            f"The pricing formula is an approximation: its {fit.panel.labels[-1]} yield is about {size:.1f} basis "
            "points from that of simulating the model, and shorter ones are closer."
        )
        notes.append(Doubt("pricing_formula", text))
    return list(notes)
