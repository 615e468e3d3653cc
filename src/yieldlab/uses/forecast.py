"""Yields after the end of the sample: their distribution, and single paths."""

from numbers import Integral

import numpy as np
import pandas as pd
from scipy.special import ndtr

from yieldlab.data.panel import Maturities
from yieldlab.estimators.result import Result
from yieldlab.support import limits
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, InputError, unknown
from yieldlab.uses.common.evaluation import Fitted, allowances, quadratic, with_estimation_error
from yieldlab.uses.common.one_rate import forecast_rate, is_of_one_rate, rate_scenarios
from yieldlab.uses.common.outcome import (
    Horizon,
    Outcome,
    cautions,
    critical,
    future_dates,
    long_table,
    steps_of,
    terms_of,
)

MEASURES = ("physical", "risk_neutral")
_PATHS = 4000  # behind the intervals of a model that is not Gaussian
# A Gaussian model is warned about if it takes a yield below zero, and this far below the sample's lowest, this often.
_WELL_BELOW, _REAL_CHANCE = 0.005, 0.05


def simulate_factors(
    fitted: Fitted, steps: int, paths: int, rng: np.random.Generator, parts: int = 1, risk_neutral: bool = False
) -> Array:
    """As paths by dates, with `parts` dates to a step. Each path begins with its own draw of today's factors."""
    model, found, step = fitted.today, fitted.filtered, fitted.panel.step / parts
    starts = rng.multivariate_normal(found.mean[-1], found.cov[-1], paths, check_valid="ignore", method="eigh")
    simulate = model.simulate_risk_neutral if risk_neutral else model.simulate
    states = np.empty((paths, steps * parts + 1, model.factors))
    states[:, 0] = np.maximum(starts, model.floor)
    for path in states:
        path[1:] = simulate(fitted.params, steps * parts, step, rng, path[0])
    return states


def factors_ahead(fitted: Fitted, rows: Array, steps: int) -> tuple[Array, Array]:
    """The factors' mean (steps, rows, K) and variance each step after these rows. The latter needs `linear`."""
    model, mean, cov = fitted.model, fitted.filtered.mean[rows], fitted.filtered.cov[rows]
    s, means = model.transition(fitted.params, fitted.panel.step), [mean]
    covs = np.empty((steps, *cov.shape))
    for step, following in enumerate(model.expected_states(fitted.params, mean, fitted.panel.step, steps)):
        covs[step] = cov = (
            s.transition @ cov @ s.transition.T + s.variance + np.tensordot(means[-1], s.variance_slope, 1)
        )
        means.append(following)
    return np.array(means[1:]), covs


def _below_the_sample(fitted: Fitted, steps: int) -> list[str]:
    """A warning if a Gaussian model sends the shortest yield far below anything that it was fitted to."""
    panel, model = fitted.panel, fitted.today
    if not model.normal:
        return []
    lowest, shortest = float(np.nanmin(panel.yields)), panel.maturities[:1]
    (mean, cov), limit = factors_ahead(fitted, np.array([-1]), steps), min(lowest - _WELL_BELOW, 0.0)
    sd = np.sqrt(quadratic(model.slopes(fitted.params, mean, shortest), cov))
    chance = ndtr((limit - model.yields(fitted.params, mean, shortest)) / sd).max()
    if not chance > _REAL_CHANCE:
        return []
    text = (
        f"{model.name} has no lower bound: within this horizon it puts up to {chance:.0%} on a {panel.labels[0]} yield "
        f"below {limit:.2%}, where the lowest in the data is {lowest:z.2%}. Use shadow2 or shadow3."
    )
    return [Doubt("below_lower_bound", text)]


def forecast(fit: Result, horizon: Horizon, maturities: Maturities | None, level: float) -> Outcome:
    if is_of_one_rate(fit):
        return forecast_rate(fit, horizon, maturities, level)
    panel, fitted = fit.panel, Fitted(fit)
    steps, terms, z = steps_of(horizon, panel), terms_of(maturities, panel), critical(level)
    model, params, last, ahead = fitted.today, fitted.params, np.array([-1]), np.arange(1, steps + 1)
    if not model.normal:
        limits.check("paths x steps", _PATHS * steps)

    def expected(at: Fitted) -> Array:
        curves = at.today.expected_yields(at.params, *factors_ahead(at, last, steps), terms.years)
        return terms.combine(curves + terms.pick(panel, at.lasting(last, ahead)[1], 0.0))[:, 0]

    mean, others, notes = with_estimation_error(fit, expected)
    if fit.warned("nearly_integrated"):
        notes.append("A factor is nearly integrated: its mean reversion is biased upward, which the intervals ignore.")
    shares = fitted.lasting(last, ahead)[0][:, 0]
    others += terms.pick(panel, fitted.spreads**2 * (1 - shares**2), 0.0) @ terms.weights**2
    # Today's residual is only as sure as today's factors are, and the part of it that lasts offsets their error.
    offset = terms.pick(panel, np.where(np.isfinite(panel.yields[-1]), shares, 0.0), 0.0)
    if exact := model.affine and model.linear:
        sd = np.sqrt(_variances(fitted, terms.years, terms.weights, offset) + others)
        bounds = np.array([mean - z * sd, mean + z * sd])
    if not model.normal:
        rng, bounds, spread = np.random.default_rng(0), np.empty((2, *mean.shape)), np.empty_like(mean)
        now, *later = simulate_factors(fitted, steps, _PATHS, rng).swapaxes(0, 1)
        curve = model.yields(params, now, terms.years)
        for t, states in enumerate(later):
            draws = terms.combine(model.yields(params, states, terms.years) - offset[t] * curve)
            draws += np.sqrt(others[t]) * rng.standard_normal((_PATHS, 1))
            draws += mean[t] - draws.mean(axis=0)
            bounds[:, t], spread[t] = np.quantile(draws, [0.5 - level / 2, 0.5 + level / 2], axis=0), draws.std(axis=0)
        sd = sd if exact else spread
        if np.isfinite(lowest := model.lower_bound(params)):
            # The error of the estimates is added as a normal one, which knows no bound.
            noise = np.sqrt(terms.pick(panel, fitted.spreads**2, 0.0) @ terms.weights**2)
            bounds[0] = np.maximum(bounds[0], np.minimum(lowest, mean) - z * noise)

    columns = {"steps": np.broadcast_to(ahead[:, None], mean.shape), "mean": mean, "std_error": sd}
    table = long_table(
        future_dates(panel, steps), "maturity", terms.labels, **columns, lower=bounds[0], upper=bounds[1]
    )
    shown = table[table.steps.isin({1, (steps + 1) // 2, steps})].set_index("steps", append=True)
    sources = allowances(fit, "future shocks", "today's factors", "noise")
    notes.insert(0, f"{100 * level:g}% intervals allow for {sources}.")
    title = f"Forecasts by {model.name} from {panel.dates[-1]}, per cent"
    warnings = cautions(fit, terms) + _below_the_sample(fitted, steps)
    return Outcome("forecast", title, table, notes, panel, 100 * shown, {"level": level}, warnings)


def _variances(fitted: Fitted, years: Array, weights: Array, offset: Array) -> Array:
    """For affine yields: of each weighted sum of the yields ahead, less `offset` times today's."""
    model, now = fitted.today, fitted.filtered.cov[-1]
    slopes = model.slopes(fitted.params, fitted.filtered.mean[-1], years)
    move, carried, variances = model.transition(fitted.params, fitted.panel.step).transition, now, []
    for cov, share in zip(factors_ahead(fitted, np.array([-1]), len(offset))[1][:, 0], offset, strict=True):
        carried = move @ carried
        both = np.hstack([weights.T @ slopes, -(weights.T * share) @ slopes])
        variances.append(quadratic(both, np.block([[cov, carried], [carried.T, now]])))
    return np.array(variances)


def scenarios(
    fit: Result, horizon: Horizon, maturities: Maturities | None, paths: int, seed: int, measure: str = "physical"
) -> Outcome:
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"seed must be a whole number from 0, not {seed!r}.")
    if not isinstance(paths, Integral) or paths < 1:
        raise InputError(f"paths must be a whole number from 1, not {paths!r}.")
    if measure not in MEASURES:
        raise unknown("measure", measure, MEASURES)
    if is_of_one_rate(fit):
        return rate_scenarios(fit, horizon, maturities, paths, seed, measure)
    panel, fitted = fit.panel, Fitted(fit)
    steps, terms, model = steps_of(horizon, panel), terms_of(maturities, panel), fitted.today
    priced = measure == "risk_neutral"
    parts = int(np.ceil(52 * panel.step - 1e-9)) if priced else 1  # the discount factor integrates week by week
    limits.check("paths x steps", paths * steps * max(len(terms.years), parts, model.factors))
    states = simulate_factors(fitted, steps, paths, np.random.default_rng(seed), parts, priced)
    yields = terms.combine(model.yields(fitted.params, states[:, parts::parts], terms.years))
    dates = pd.DatetimeIndex(future_dates(panel, steps))
    index = pd.MultiIndex.from_product([range(1, paths + 1), dates], names=["path", "date"])
    table = pd.DataFrame(yields.reshape(-1, len(terms.labels)), index, terms.labels)
    notes = [f"Model yields without noise, under the {measure.replace('_', '-')} measure, at the estimated parameters."]
    warnings = cautions(fit, terms)
    if priced:
        rates = model.yields(fitted.params, states, np.zeros(1))[..., 0]
        areas = np.cumsum(rates[:, 1:] + rates[:, :-1], axis=1)[:, parts - 1 :: parts] * panel.step / (2 * parts)
        table["discount"] = np.exp(-areas).ravel()
        notes.append("These price payoffs and forecast nothing: average a payoff times `discount` over the paths.")
    else:
        warnings += _below_the_sample(fitted, steps)
    digest = pd.DataFrame(100 * yields[:, -1], columns=terms.labels).describe([0.05, 0.5, 0.95]).drop("count")
    title = f"{paths} paths of {model.name}: yields on {dates[-1].date()}, per cent"
    return Outcome("scenarios", title, table, notes, panel, digest, {}, warnings)
