"""Forecasts and scenarios from a model of one short rate, in the form that those of a curve have."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

from yieldlab.data.panel import Maturities, YieldPanel
from yieldlab.estimators.result import Result
from yieldlab.models.curve import CurveModel
from yieldlab.models.rate.ckls import CKLS
from yieldlab.models.rate.transition import doubling_time, expected_rate, rate_variance, walk
from yieldlab.support import limits
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, InputError
from yieldlab.uses.common.arguments import Horizon, critical, steps_of, terms_of
from yieldlab.uses.common.outcome import Outcome, future_dates, long_table

_PATHS = 20_000  # behind the intervals of a model that is not Gaussian
_NUDGE = 1e-6  # of α and β, for the slopes of the mean
# A Gaussian model is warned about if it takes the rate below zero, and this far below the sample's lowest, this often.
_WELL_BELOW = 0.005
_REAL_CHANCE = 0.05


class _StartingPoint(NamedTuple):
    """Where the future starts, and how far it can be told."""

    coefficients: Array  # α, β, σ and γ
    rate: float  # the last one observed
    step: float
    missing: int  # the intervals from that rate to the panel's end
    years: Array  # from that rate to each future date that is not withheld

    def mean(self) -> Array:
        return expected_rate(self.coefficients, self.rate, self.years)

    def draws(self, paths: int, seed: int) -> Iterator[Array]:
        """The rate on each path, at each of `years` in turn."""
        every = walk(self.coefficients, self.rate, self.step, paths, np.random.default_rng(seed))
        return islice(every, self.missing, self.missing + len(self.years))


def is_of_one_rate(fit: Result) -> bool:
    """Whether the fit describes a single series, and no curve."""
    return not isinstance(fit.model, CurveModel)


def forecast_rate(fit: Result, horizon: Horizon, maturities: Maturities | None, level: float) -> Outcome:
    """The rate's mean and interval on each date ahead, allowing for future shocks and for the estimated drift."""
    panel = fit.panel
    steps = steps_of(horizon, panel)
    z = critical(level)
    outlook = _outlook(fit, steps, maturities)
    of_estimates = _variance_from_estimates(fit, outlook)
    if outlook.coefficients[3] == 0:
        found = _normal_forecast(outlook, of_estimates, z)
    else:
        found = _simulated_forecast(outlook, of_estimates, level)

    columns = {name: _padded(values, steps)[:, None] for name, values in found.items()}
    ahead = np.arange(1, steps + 1)[:, None]
    table = long_table(future_dates(panel, steps), "maturity", panel.labels, steps=ahead, **columns)
    title = f"Forecasts by {fit.model.name} from {panel.dates[-1]}, per cent"
    notes = _forecast_notes(fit, outlook, level)
    warnings = _cut_short(fit, outlook, steps) + _below_the_sample(fit, outlook) + _lopsided(fit, found, level)
    return Outcome(title, table, notes, warnings)


def rate_scenarios(
    fit: Result, horizon: Horizon, maturities: Maturities | None, paths: int, seed: int, measure: str
) -> Outcome:
    """Random paths of the rate at the estimated parameters."""
    panel = fit.panel
    steps = steps_of(horizon, panel)
    outlook = _outlook(fit, steps, maturities)
    if measure != "physical":
        raise InputError(
            f"{fit.model.name} has no price of risk, which one series cannot show. For risk-neutral paths, fit "
            "vasicek or cir to several maturities."
        )
    limits.check("paths x steps", paths * steps)
    rates = np.full((paths, steps), np.nan)
    for column, drawn in enumerate(outlook.draws(paths, seed)):
        rates[:, column] = drawn

    dates = pd.DatetimeIndex(future_dates(panel, steps))
    index = pd.MultiIndex.from_product([range(1, paths + 1), dates], names=["path", "date"])
    table = pd.DataFrame(rates.reshape(-1, 1), index, list(panel.labels))
    last = max(len(outlook.years) - 1, 0)
    title = f"{paths} paths of {fit.model.name}: the rate on {dates[last].date()}, per cent"
    notes = ["The rate under the physical measure, at the estimated parameters."]
    warnings = _cut_short(fit, outlook, steps) + _below_the_sample(fit, outlook)
    return Outcome(title, table, notes, warnings, {"date": dates[last]})


def expected_rates(fit: Result, panel: YieldPanel, rows: Array, ahead: list[int]) -> Array:
    """A backtest's forecasts from these rows of `panel`, as (horizons, rows, 1).

    An explosive drift is followed until its doubling time, and the forecast stays there. Leaving such windows out
    would flatter the model.
    """
    coefficients = coefficients_of(fit)
    years = np.minimum(np.array(ahead) * panel.step, doubling_time(coefficients))
    means = expected_rate(coefficients, panel.yields[rows], years[:, None, None])
    return means if coefficients[3] == 0 else np.maximum(means, 0.0)


def coefficients_of(fit: Result) -> Array:
    """The estimates as α, β, σ and γ."""
    model = diffusion_of(fit)
    return model.coefficients(model.vector(fit.estimates.values))


def diffusion_of(fit: Result) -> CKLS:
    """The model of the fit, unless it is a density that cannot be carried forward."""
    if not isinstance(fit.model, CKLS):
        raise InputError(
            f"{fit.model.name} describes the rate only one date ahead. For forecasts, scenarios and backtests, fit "
            "vasicek_rate, or ckls if the rate stays above zero."
        )
    return fit.model


def _outlook(fit: Result, steps: int, maturities: Maturities | None) -> _StartingPoint:
    """Check what is asked for, and find the last rate."""
    panel = fit.panel
    coefficients = coefficients_of(fit)
    if terms_of(maturities, panel).labels != list(panel.labels):
        raise InputError(
            f"{fit.model.name} describes only the {panel.labels[0]} rate. Leave out the maturities (--at), or fit a "
            "model of the curve, such as vasicek, to several yields."
        )
    last = np.flatnonzero(np.isfinite(panel.yields[:, 0]))[-1]
    rate = float(panel.yields[last, 0])
    if coefficients[3] != 0 and rate <= 0:
        raise InputError(
            f"The rate is {100 * rate:z.4g}% on {panel.dates[last]}, but {fit.model.name} needs rates above zero. "
            "Fit vasicek_rate, which can take it."
        )
    missing = int(panel.gaps[last + 1 :].sum())
    years = (missing + np.arange(1, steps + 1)) * panel.step
    return _StartingPoint(coefficients, rate, panel.step, missing, years[years <= doubling_time(coefficients)])


def _drift_covariance(fit: Result) -> Array:
    """The covariance of the estimates of α and β. A parameter that is fixed or at a bound counts as known."""
    model = diffusion_of(fit)
    estimates = fit.estimates
    free = [place for place, name in enumerate(model.names) if name not in estimates.fixed + estimates.at_bound]
    params = model.vector(estimates.values)
    # α and β are linear in each parameter by itself, so a step of any length gives their slopes.
    slopes = (model.coefficients(params + np.eye(len(params))[free]) - model.coefficients(params))[:, :2]
    return np.asarray(slopes.T @ estimates.cov[np.ix_(free, free)] @ slopes)


def _variance_from_estimates(fit: Result, outlook: _StartingPoint) -> Array:
    """The variance that the estimates pass on to the mean at each date, by the delta method."""
    slopes = np.empty((len(outlook.years), 2))
    for column, nudge in enumerate(_NUDGE * np.eye(2, 4)):
        above = expected_rate(outlook.coefficients + nudge, outlook.rate, outlook.years)
        below = expected_rate(outlook.coefficients - nudge, outlook.rate, outlook.years)
        slopes[:, column] = (above - below) / (2 * _NUDGE)
    return np.asarray(np.maximum(((slopes @ _drift_covariance(fit)) * slopes).sum(axis=1), 0.0))


def _normal_forecast(outlook: _StartingPoint, of_estimates: Array, z: float) -> dict[str, Array]:
    mean = outlook.mean()
    sd = np.sqrt(rate_variance(outlook.coefficients, outlook.rate, outlook.years) + of_estimates)
    return {"mean": mean, "std_error": sd, "lower": mean - z * sd, "upper": mean + z * sd}


def _simulated_forecast(outlook: _StartingPoint, of_estimates: Array, level: float) -> dict[str, Array]:
    """Quantiles of simulated rates, each with a normal error for the estimates, and none below zero."""
    alpha, _, _, gamma = outlook.coefficients
    errors = np.random.default_rng(1).standard_normal(_PATHS)
    shares = [0.5 - level / 2, 0.5 + level / 2, ndtr(-1), ndtr(1)]
    mean = outlook.mean()
    sd, lower, upper = np.empty((3, len(mean)))
    for date, rates in enumerate(outlook.draws(_PATHS, 0)):
        if alpha < 0:  # the drift would take the rate through zero, where its paths stop
            mean[date] = rates.mean()
        uncertain = np.maximum(rates + np.sqrt(of_estimates[date]) * errors, 0.0)
        lower[date], upper[date], low, high = np.quantile(uncertain, shares)
        sd[date] = (high - low) / 2 if gamma > 1 else uncertain.std()
    if (variance := rate_variance(outlook.coefficients, outlook.rate, outlook.years)) is not None:
        sd = np.sqrt(variance + of_estimates)
    return {"mean": mean, "std_error": sd, "lower": lower, "upper": upper}


def _padded(values: Array, steps: int) -> Array:
    """The values, and NaN for each date that is withheld."""
    return np.append(values, np.full(steps - len(values), np.nan))


def _forecast_notes(fit: Result, outlook: _StartingPoint, level: float) -> list[str]:
    if not np.isfinite(_drift_covariance(fit)).all():
        return []
    sources = "future shocks and the estimated drift" if _drift_covariance(fit).any() else "future shocks"
    notes = [f"{100 * level:g}% intervals allow for {sources}."]
    if fit.estimates.fixed:
        notes.append(f"The intervals take {', '.join(fit.estimates.fixed)} as known.")
    if fit.estimates.at_bound:
        notes.append(f"The intervals hold {', '.join(fit.estimates.at_bound)} at a bound, and so may be too narrow.")
    if fit.warned("nearly_integrated") or fit.warned("short_sample"):
        notes.append("This sample overstates mean reversion, so distant intervals are too narrow.")
    if outlook.coefficients[3] > 1:
        notes.append("With γ above 1 the variance may be infinite, so std_error is half the central 68% interval.")
    if outlook.missing:
        notes.append(f"The rate is missing at the end, so the forecasts start {outlook.missing} intervals earlier.")
    return notes


def _cut_short(fit: Result, outlook: _StartingPoint, steps: int) -> list[str]:
    """A warning if an explosive drift has cost the later dates."""
    if len(outlook.years) == steps:
        return []
    text = (
        f"At these estimates {fit.model.name} is explosive: a shock doubles in "
        f"{doubling_time(outlook.coefficients):.2g} years, and dates beyond that are withheld. Fit a longer sample, "
        "or merton, whose shocks do not grow."
    )
    return [Doubt("explosive_forecast", text)]


def _below_the_sample(fit: Result, outlook: _StartingPoint) -> list[str]:
    """A warning if a Gaussian model, fitted to positive rates, often takes the rate well below zero."""
    lowest = float(np.nanmin(fit.panel.yields))
    variance = rate_variance(outlook.coefficients, outlook.rate, outlook.years)
    if outlook.coefficients[3] != 0 or variance is None:
        return []
    limit = min(lowest - _WELL_BELOW, 0.0)
    chance = ndtr((limit - outlook.mean()) / np.sqrt(variance)).max(initial=0.0)
    if chance <= _REAL_CHANCE:
        return []
    remedy = "Use cir_rate, which stays above zero." if lowest > 0 else "Use shadow2 on several maturities."
    text = (
        f"{fit.model.name} has no lower bound: within this horizon it puts up to {chance:.0%} on a rate below "
        f"{limit:.2%}, where the lowest in the data is {lowest:z.2%}. {remedy}"
    )
    return [Doubt("below_lower_bound", text)]


def _lopsided(fit: Result, found: dict[str, Array], level: float) -> list[str]:
    """A warning if the law is so skewed that its mean lies above a wide interval."""
    if level < 0.8 or not (found["mean"] > found["upper"]).any():
        return []
    text = (
        f"At these estimates nearly all paths of {fit.model.name} fall, and a few very high ones carry the mean above "
        "the interval. Such a volatility does not suit this horizon. Use cir_rate or vasicek_rate."
    )
    return [Doubt("skewed_forecast", text)]
