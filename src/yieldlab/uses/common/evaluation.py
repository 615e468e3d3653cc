"""A fit at given parameter values, and the uncertainty that the estimates pass on."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from yieldlab.data.panel import YieldPanel
from yieldlab.estimators.result import Result
from yieldlab.filters.base import Filtered
from yieldlab.measurement.series.yields import terms_by_date
from yieldlab.numerics.statespace import StateSpace
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError

_NUDGE = 1e-4  # standard errors
# No parameter moves further than this. A mean whose speed is near zero has a vast error, and is far from linear.
_FARTHEST = 1e-2


class Evaluation:
    """A fit's model and filter, evaluated at some values of the parameters: by default, the estimates.

    `model` is that of the panel's dates, and `today` that of the last one, from which forecasts start.
    """

    def __init__(self, fit: Result, values: Mapping[str, float] | None = None, panel: YieldPanel | None = None) -> None:
        model, self.measurement, _ = fit.parts()
        self.fit = fit
        self.panel = panel or fit.panel
        self.values = values or fit.estimates.values
        self.model = model.dated(self.panel.dates)
        self.today = model.dated(self.panel.dates[-1:])
        self.params = model.vector(self.values)
        self._transitions: dict[float, StateSpace] = {}

    @cached_property
    def filtered(self) -> Filtered:
        return self.fit.refilter(self.panel, self.values)

    def transition(self, years: float) -> StateSpace:
        """The factors' moments so long ahead."""
        if years not in self._transitions:
            self._transitions[years] = self.model.transition(self.params, years)
        return self._transitions[years]

    @property
    def spreads(self) -> Array:
        """The standard deviation of each yield's noise."""
        return self.measurement.spreads(self.values)[: len(self.panel.labels)]

    def lasting(self, rows: Array, steps: Array) -> tuple[Array, Array]:
        """Of each yield's noise, `steps` after each of these rows: the share that is known there, and its expectation.

        Both are (steps, rows, yields). What is known is the last residual up to that row.
        """
        panel = self.panel
        periods = np.cumsum(self.panel.gaps)
        seen = np.where(np.isfinite(panel.yields), np.arange(len(periods))[:, None], -1)
        last = np.maximum.accumulate(seen)[rows]
        years = (steps[:, None, None] + periods[rows, None] - periods[last]) * panel.step
        shares = np.where(last < 0, 0.0, self.measurement.noise.persistence(self.values, years))
        if not shares.any():
            return shares, shares
        residuals = panel.yields - self.model.yields_at(self.params, self.filtered.mean, terms_by_date(panel))
        return shares, shares * np.nan_to_num(np.take_along_axis(residuals, last, axis=0))


def quadratic(slopes: Array, cov: Array) -> Array:
    """The variance of each row of `slopes` times the factors. Rounding cannot make it negative."""
    return np.asarray(np.maximum(((slopes @ cov) * slopes).sum(axis=-1), 0.0))


def _free(fit: Result) -> Array:
    e = fit.estimates
    return np.array([name not in e.at_bound + e.fixed for name in e.values])


def has_errors(fit: Result) -> bool:
    cov = fit.estimates.cov[_free(fit)][:, _free(fit)]
    return bool(np.isfinite(cov).all() and (cov.diagonal() > 0).all())


def deviations(fit: Result, function: Callable[[Evaluation], Array], value: Array) -> Iterator[Array]:
    """How far `function` moves from its `value` along each principal axis of the estimates' covariance.

    The filter is run again at each nudge of the parameters, so the factors move with them. It is held to the choices
    that it made at the estimates, so that it cannot jump.
    """
    model, measurement, own = fit.parts()
    fit = replace(fit, filter=own.held(model, measurement, fit.panel, fit.estimates.values))
    e = fit.estimates
    free = _free(fit)
    names = list(e.values)
    centre = np.array(list(e.values.values()))
    cov = e.cov[free][:, free]
    sd = np.sqrt(cov.diagonal())
    sizes, vectors = np.linalg.eigh(cov / np.outer(sd, sd))
    signed = np.array([name in fit.model.positive or name in fit.parts()[1].deviations for name in names])
    for direction in (vectors * np.sqrt(np.maximum(sizes, 0.0))).T * sd:
        move = np.zeros(len(names))
        move[free] = direction
        nudge = _NUDGE / np.abs(move[signed & free] / centre[signed & free]).max(initial=1.0)
        nudge = min(nudge, _FARTHEST / np.abs(move).max(initial=_FARTHEST))
        for sign in (1, -1):  # the other way, where the estimates are at the edge of what is admissible
            try:
                moved = function(Evaluation(fit, dict(zip(names, centre + sign * nudge * move, strict=True))))
                break
            except InputError:
                moved = np.full_like(value, np.nan)
        yield (moved - value) / (sign * nudge)


def with_estimation_error(fit: Result, function: Callable[[Evaluation], Array]) -> tuple[Array, Array, list[str]]:
    """`function` at the estimates, its variance by the delta method, and what that variance leaves out."""
    e = fit.estimates
    value = function(Evaluation(fit))
    if not has_errors(fit):
        return value, np.full_like(value, np.nan), []
    notes = []
    if len(fixed := [name for name in e.fixed if name in fit.model.names]) == len(fit.model.names):
        notes.append(
            "The model's parameters are all fixed, so the intervals leave out the error of estimating them, which is "
            "usually most of it. To carry estimates to new data, use `apply` or a saved fit."
        )
    elif fixed:
        notes.append(f"The intervals take {', '.join(fixed)} as known.")
    if bound := [name for name in e.at_bound if name in fit.model.names]:
        notes.append(f"The intervals hold {', '.join(bound)} fixed at a bound, and so may be too narrow.")
    return value, sum((move**2 for move in deviations(fit, function, value)), np.zeros_like(value)), notes


def allowances(fit: Result, *others: str) -> str:
    """What an interval allows for, as a phrase."""
    estimated = any(name not in fit.estimates.fixed for name in fit.model.names)
    parts = [*others, "the estimated parameters"] if estimated else list(others)
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
