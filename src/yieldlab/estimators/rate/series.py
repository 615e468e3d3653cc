"""One observed rate, as the short-rate estimators take it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from yieldlab.data.maturities import listed
from yieldlab.data.panel import YieldPanel
from yieldlab.estimators.parameters import Parameters, shared_parameters
from yieldlab.models.base import Model
from yieldlab.models.rate.ckls import CKLS, NESTED, conditional_moments
from yieldlab.models.registry import get_model
from yieldlab.numerics.special import STEP
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, InputError

_FEWEST_DATES = 10
# Below this share of its mean a rate is as good as zero, and dividing by it would let that one date decide a fit.
_NEAR_ZERO = 1e-3
# A gap is long if it spans more than this many sampling intervals, and more than this many years.
_FEW_INTERVALS = 3
_HALF_A_YEAR = 0.51
# A curve model's short rate, when a short-rate estimator is asked for.
_RATE_OF = {"cir": "cir_rate", "vasicek": "vasicek_rate"}


@dataclass(frozen=True)
class RateSeries:
    """The observed rates, and the number of sampling intervals from each to the next.

    `before`, `changes` and `intervals` are of the changes that are `kept`, which by default are all.
    """

    panel: YieldPanel
    dates: Array
    rates: Array
    gaps: Array
    kept: Array | None = None

    def only_kept(self, values: Array) -> Array:
        """Of values for every change along the last axis, those of the changes that are kept."""
        return values if self.kept is None else values[..., self.kept]

    @property
    def before(self) -> Array:
        return self.only_kept(self.rates[:-1])

    @cached_property
    def changes(self) -> Array:
        return np.asarray(self.only_kept(self.rates[1:]) - self.before)

    @cached_property
    def near_zero(self) -> float:
        return _NEAR_ZERO * float(np.abs(self.rates).mean())

    @cached_property
    def intervals(self) -> Array:
        """In years."""
        return self.only_kept(self.gaps) * float(self.panel.step)


def rate_series(panel: YieldPanel, estimator: str) -> RateSeries:
    """The panel's only column, less its missing values."""
    if len(panel.maturities) != 1:
        raise InputError(
            f"{estimator} takes one rate, and these data hold {listed(panel.labels)}. Select one, such as "
            f"--maturities {panel.labels[0]} or panel.select('{panel.labels[0]}')."
        )
    rates = np.array(panel.yields[:, 0], float)
    seen = np.isfinite(panel.yields[:, 0])
    if (count := np.count_nonzero(seen)) < _FEWEST_DATES:
        raise InputError(
            f"Too few observations: {count}, and {estimator} needs at least {_FEWEST_DATES}. Widen the window."
        )
    if count == len(rates):
        series = RateSeries(panel, panel.dates, rates, panel.gaps[1:])
    else:
        series = RateSeries(panel, panel.dates[seen], rates[seen], np.diff(np.cumsum(panel.gaps)[seen]))
    if np.count_nonzero(series.changes) < 3:
        raise InputError("The rate never or hardly changes, so there is nothing to estimate. Check the window.")
    return series


def without_long_gaps(series: RateSeries, estimator: str) -> tuple[RateSeries, list[str]]:
    """Leave out each change across a long gap, with a note, for an estimator that approximates the law of a change.

    Such an estimator holds the drift or the volatility still from one date to the next, which years of missing dates
    make far from true.
    """
    if series.gaps.max() <= _FEW_INTERVALS:
        return series, []
    long = (series.gaps > _FEW_INTERVALS) & (series.gaps * series.panel.step > _HALF_A_YEAR)
    if not long.any():
        return series, []
    shorter = replace(series, kept=~long)
    if len(shorter.changes) < _FEWEST_DATES - 1 or np.count_nonzero(shorter.changes) < 3:
        raise InputError(
            f"{estimator} cannot use a change across a gap of over half a year, and too few others are left. Fit "
            "vasicek_rate by llf_aggregate or cir_rate by dtml, which are exact across any gap."
        )
    text = (
        f"{estimator} is not exact across a long gap in the dates, so {long.sum()} of {len(long)} changes "
        f"{'was' if long.sum() == 1 else 'were'} left out, the first after {series.dates[long.argmax()]}."
    )
    return shorter, [Doubt("changes_left_out", text)]


def rate_model(model: Model, estimator: str) -> CKLS:
    rate = get_model(_RATE_OF.get(model.name, model))
    if not isinstance(rate, CKLS):
        raise InputError(
            f"{estimator} is for models of one short rate: ckls, {', '.join(NESTED)}. "
            f"For {model.name} use {model.default_estimator}."
        )
    return rate


def prepare(
    model: Model, panel: YieldPanel, estimator: str, fixed: Mapping[str, float] | None
) -> tuple[CKLS, RateSeries, Parameters]:
    """The short-rate model, the series and the free parameters, once it is clear that they go together."""
    rate = rate_model(model, estimator)
    series = rate_series(panel, estimator)
    parameters = shared_parameters(rate, fixed=fixed)
    if not parameters.free:
        raise InputError(f"Every parameter of {rate.name} is fixed, so there is nothing to estimate. Free one.")
    if (rate.restrictions | parameters.fixed).get("gamma") != 0 and len(below := np.flatnonzero(series.rates <= 0)):
        more = f" and at or below zero on {len(below) - 1} later dates" if len(below) > 1 else ""
        raise InputError(
            f"The rate is {100 * series.rates[below[0]]:z.4g}% on {series.dates[below[0]].astype('M8[D]')}{more}, but "
            f"{model.name} needs rates above zero. The models vasicek_rate and merton can take it, by llf_aggregate or "
            "gmm; or choose a window with positive rates."
        )
    return rate, series, parameters


def require_square_root(model: CKLS, estimator: str) -> None:
    if model.restrictions != NESTED["cir_rate"][1]:
        raise InputError(f"{estimator} is derived for cir alone. For {model.name} use llf_aggregate or gmm.")


def divided_by_zero(series: RateSeries, estimator: str, gamma: float) -> list[str]:
    """A warning for an estimator that divides by a power of the rate, if the rate all but reaches zero."""
    if gamma <= 0 or not (count := np.count_nonzero(series.before < series.near_zero)):
        return []
    text = (
        f"The rate is under a thousandth of its mean on {count} of {len(series.rates)} dates. {estimator} divides by "
        "it, so those dates decide the estimates. Fit cir_rate by dtml, or choose a window away from zero."
    )
    return [Doubt("rates_near_zero", text)]


def starting_point(parameters: Parameters, start: Mapping[str, float]) -> Array:
    """A curve model's parameters serve as a start for its short rate: the price of risk is passed over."""
    return parameters.point({name: value for name, value in start.items() if name != "lambda"})


def regression_start(model: CKLS, series: RateSeries, parameters: Parameters, gamma: float) -> Array:
    """The point given by weighted least squares on one Euler step, at this γ."""
    known = model.restrictions | parameters.fixed
    levels = np.maximum(np.abs(series.before), series.near_zero)
    weights = 1 / (levels**gamma * np.sqrt(series.intervals))
    design = (np.array([np.ones(len(weights)), series.before]) * (series.intervals * weights)).T
    drift = np.array([known.get("alpha", np.nan), known.get("beta", -known.get("kappa", np.nan))])
    free = np.isnan(drift)
    left = series.changes * weights - design[:, ~free] @ drift[~free]
    drift[free] = np.linalg.lstsq(design[:, free], left)[0]
    sigma = np.sqrt(np.mean((left - design[:, free] @ drift[free]) ** 2))
    if not sigma > 1e-9 * np.abs(left).max():
        raise InputError("The rate follows a smooth curve without any noise, so it has no volatility. Check the data.")
    return parameters.join(model.from_coefficients(np.array([*drift, sigma, gamma])), np.empty(0))


def regression_starts(model: CKLS, series: RateSeries, parameters: Parameters) -> list[Array]:
    """One start if γ is known, and otherwise a spread of them."""
    gamma = (model.restrictions | parameters.fixed).get("gamma")
    return [regression_start(model, series, parameters, g) for g in ((0.0, 1.0, 2.0) if gamma is None else (gamma,))]


class Errors(NamedTuple):
    """The forecast errors and their variances. The derivatives are in α, β, σ and γ, and `chain` has theirs."""

    error: Array
    variance: Array
    d_mean: Array
    d_variance: Array
    chain: Array


def errors_at(model: CKLS, series: RateSeries, parameters: Parameters, point: Array, aggregate: bool) -> Errors:
    perturbed = model.coefficients(parameters.perturbed(point))
    mean, variance, d_mean, d_variance = conditional_moments(
        perturbed[0].real.copy(), series.before, series.intervals, aggregate
    )
    return Errors(series.changes - mean, variance, d_mean, d_variance, perturbed.imag.T / STEP)
