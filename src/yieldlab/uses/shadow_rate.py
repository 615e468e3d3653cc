"""The shadow rate of a fit, and the chance that the short rate is at its bound."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from yieldlab.estimators.curve.extended_kalman import within_reach
from yieldlab.estimators.curve.quasi_likelihood import QuasiLikelihood
from yieldlab.estimators.curve.search import maxima_from
from yieldlab.estimators.result import Result
from yieldlab.filters.recursive import RecursiveFilter
from yieldlab.models.shadow.bounds import level_of
from yieldlab.models.shadow.model import ShadowRate
from yieldlab.support import limits
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, InputError
from yieldlab.support.progress import report
from yieldlab.uses.common.evaluation import Fitted, allowances, quadratic, with_estimation_error
from yieldlab.uses.common.outcome import Horizon, Outcome, critical, future_dates, steps_of
from yieldlab.uses.forecast import factors_ahead, simulate_factors

_PATHS = 4000


def _shadow_model(fit: Result, what: str) -> ShadowRate:
    if not isinstance(fit.model, ShadowRate):
        raise InputError(f"{fit.model.name} has no lower bound, and so no {what}. Fit shadow2 or shadow3.")
    return fit.model


def _with_bound_moved(fit: Result, by: float) -> tuple[dict[str, float], float, bool]:
    """The estimates with the bound held that much higher, their log-likelihood less the fit's, and convergence."""
    (model, measurement, own), values, sample = fit.parts(), fit.estimates.values, fit.origin or fit.panel
    assert isinstance(own, RecursiveFilter)
    fixed = {name: values[name] for name in fit.estimates.fixed}
    report(f"{model.name}: estimating with the bound moved by {1e4 * by:+.0f} basis points")
    # In two stages, since yields far under a new bound can throw the first step a long way.
    for share in (0.5, 1.0):
        fixed["bound"] = fit.estimates.values["bound"] + share * by
        likelihood = QuasiLikelihood(model, sample, measurement, own if share == 1 else own.rough(model), fixed)
        best = maxima_from(likelihood, within_reach(likelihood, values))[0]
        values = likelihood.parameters.named(best.point)
    return values, best.loglik - fit.refilter(sample).loglik, best.converged


def shadow_rate(fit: Result, level: float, sensitivity: float, smoothed: bool = False) -> Outcome:
    model, z, panel = _shadow_model(fit, "shadow rate"), critical(level), fit.panel
    if (sensitivity := level_of(sensitivity, "sensitivity", "a move of the bound, such as 0.0025, or 0")) < 0:
        raise InputError(f"sensitivity is how far the bound is moved each way, so it cannot be {sensitivity}.")

    def moments(at: Fitted) -> tuple[Array, Array]:
        if smoothed:
            return at.fit.parts()[2].smooth(model, at.measurement, panel, at.values)
        return at.filtered.mean, at.filtered.cov

    def path(at: Fitted) -> Array:
        row = model.shadow(at.params)
        return np.asarray(row[0] + moments(at)[0] @ row[1:])

    fitted = Fitted(fit)
    rate, variance, notes = with_estimation_error(fit, path)
    sd = np.sqrt(variance + quadratic(model.shadow(fitted.params)[None, 1:], moments(fitted)[1])[:, 0])
    bound = fitted.values["bound"] + model.shifts(panel.dates)
    columns = {"shadow_rate": rate, "std_error": sd, "lower": rate - z * sd, "upper": rate + z * sd, "bound": bound}
    table = pd.DataFrame(columns, pd.DatetimeIndex(panel.dates, name="date"))
    table["short_rate"] = np.maximum(rate, bound)

    cases, warnings = {"fitted": (0.0, rate, 0.0)}, list[str]()
    for name, by in (("bound_lowered", -sensitivity), ("bound_raised", sensitivity)) if sensitivity else ():
        values, change, converged = _with_bound_moved(fit, by)
        table[name] = moved = path(Fitted(fit, values))
        cases[name] = by, moved, change
        if not converged:
            text = f"The estimation with the bound moved by {1e4 * by:+.0f} basis points did not converge."
            warnings.append(Doubt("not_converged", text))
    rows = {
        name: (100 * (bound[-1] + by), 100 * one.min(), str(panel.dates[one.argmin()])[:10], 100 * one[-1], change)
        for name, (by, one, change) in sorted(cases.items(), key=lambda case: case[1][0])
    }
    digest = pd.DataFrame.from_dict(rows, "index", columns=["last_bound", "lowest", "on", "last", "loglik_change"])

    factors = "the smoothed factors" if smoothed else "the filtered factors"
    notes.insert(0, f"{100 * level:g}% bands for each date allow for {allowances(fit, factors)}, if the model is true.")
    if sensitivity:
        ends = digest.lowest[["bound_lowered", "bound_raised"]]
        moved_by = f"With the bound {1e4 * sensitivity:g} basis points lower or higher, and the rest estimated again,"
        text = f"{moved_by} the lowest shadow rate is {ends.iloc[0]:.2f}% or {ends.iloc[1]:.2f}%."
        if 100 * 2 * z * sd[rate.argmin()] < np.ptp(ends) and (rate < bound).any():
            text += " That is more than its band, so rely on neither its level nor its changes under the bound."
            warnings.append(Doubt("bound_sensitivity", text))
        else:
            notes.append(text)
    title = f"{'Smoothed' if smoothed else 'Filtered'} shadow rate of {model.name}, per cent"
    return Outcome("shadow_rate", title, table, notes, panel, digest, {"level": level, "move": sensitivity}, warnings)


def bound_probability(fit: Result, horizon: Horizon, level: float) -> Outcome:
    model, z, panel = _shadow_model(fit, "chance of being at one"), critical(level), fit.panel
    steps, fitted = steps_of(horizon, panel), Fitted(fit)
    limits.check("paths x steps", _PATHS * steps)

    def depth(at: Fitted) -> Array:
        """How far under the bound the shadow rate is expected, in standard deviations."""
        row, (mean, cov) = model.shadow(at.params), factors_ahead(at, np.array([-1]), steps)
        gap = at.today.lower_bound(at.params) - row[0] - mean[:, 0] @ row[1:]
        return np.asarray(gap / np.sqrt(quadratic(row[None, 1:], cov[:, 0])[:, 0]))

    centre, variance, notes = with_estimation_error(fit, depth)
    row, bound, margin = model.shadow(fitted.params), fitted.today.lower_bound(fitted.params), z * np.sqrt(variance)
    under = row[0] + simulate_factors(fitted, steps, _PATHS, np.random.default_rng(0))[:, 1:] @ row[1:] <= bound
    columns = {
        "steps": np.arange(1, steps + 1),
        "probability": ndtr(centre),
        "lower": ndtr(centre - margin),
        "upper": ndtr(centre + margin),
        "throughout": np.logical_and.accumulate(under, axis=1).mean(axis=0),
        "at_some_time": np.logical_or.accumulate(under, axis=1).mean(axis=0),
    }
    table = pd.DataFrame(columns, pd.DatetimeIndex(future_dates(panel, steps), name="date"))
    notes[:0] = [
        f"probability is that of a shadow rate at or under {bound:.2%} on the date, with a {100 * level:g}% interval "
        "for the estimated parameters.",
        f"throughout and at_some_time are the shares of {_PATHS:,} paths there on every date so far, or on any.",
    ]
    if fit.warned("nearly_integrated"):
        notes.append("A factor is nearly integrated: its mean reversion is biased upward, which the intervals ignore.")
    shown = table.iloc[np.unique(np.append(0, np.linspace(0, steps, 7)[1:].round().astype(int).clip(1) - 1))]
    title = f"Probability that the short rate is at its bound, by {model.name} from {panel.dates[-1]}"
    return Outcome("bound_probability", title, table, notes, panel, shown, {"level": level})
