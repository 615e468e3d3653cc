"""A deterministic global search for the maxima of the quasi-likelihood.

These likelihoods have many maxima: roughly one for each set of yields that can be priced exactly, times the ways to
share the level and the speeds among the factors. So the search starts from each such set, grows the best maxima of the
nested model by one factor, and then restarts from its own best maxima until they stop improving.
"""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple, Protocol

import numpy as np

from yieldlab.data.panel import YieldPanel
from yieldlab.estimators.curve.quasi_likelihood import QuasiLikelihood
from yieldlab.estimators.curve.starts import Restarts, Starts
from yieldlab.estimators.degeneracy import defect, set_aside
from yieldlab.estimators.parameters import Parameters
from yieldlab.filters.kalman import KalmanFilter
from yieldlab.measurement.measurement import Measurement
from yieldlab.models.base import Scale
from yieldlab.models.curve import CurveModel
from yieldlab.numerics.optimize import Climb, maximize
from yieldlab.support import parallel
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError
from yieldlab.support.progress import report

# Longer panels are searched on every n-th date, and the best maxima then climbed on all of them.
_MOST_DATES = 800
# Maxima whose log-likelihoods are closer than this count as one.
_SAME = 0.02
_SEED = 0
# A maximum of a search's first stage may end up the best if it is this close to the highest.
_RIVAL = 30.0


class Maximum(NamedTuple):
    point: Array
    loglik: float
    converged: bool
    degenerate: bool


class Likelihood(Protocol):
    """What a local search needs: the value, gradient and curvature at a point of `parameters`."""

    parameters: Parameters
    panel: YieldPanel
    measurement: Measurement

    @property
    def model(self) -> CurveModel: ...

    def __call__(self, point: Array) -> tuple[Any, ...]: ...


def climb(likelihood: Likelihood, start: Array, tolerance: float = 1e-8, max_evaluations: int = 2000) -> Maximum:
    """One local search."""
    with np.errstate(all="ignore"):
        return classify(likelihood, maximize(likelihood, start, likelihood.parameters.box, tolerance, max_evaluations))


def classify(likelihood: Likelihood, found: Climb) -> Maximum:
    model, parameters, point = likelihood.model, likelihood.parameters, found.point
    params = parameters.model_params(point)
    # Renumbering would move a fixed parameter to another factor.
    if model.factors > 1 and parameters.free == len(params) and (ordered := model.ordered(params)) is not params:
        point = parameters.join(ordered, parameters.noise(point))
    finite = math.isfinite(found.value)
    degenerate = finite and bool(defect(model, params, likelihood.panel, partial(_states, likelihood, found.point)))
    return Maximum(point, found.value, found.converged, bool(degenerate))


def _states(likelihood: Likelihood, point: Array) -> Array:
    if isinstance(likelihood, QuasiLikelihood):
        return likelihood.states(point)
    values = likelihood.parameters.named(point)
    return KalmanFilter().run(likelihood.model, likelihood.measurement, likelihood.panel, values).mean


def distinct(maxima: list[Maximum]) -> list[Maximum]:
    """From the highest down, with those that are degenerate last."""
    kept: list[Maximum] = []
    for one in sorted((m for m in maxima if math.isfinite(m.loglik)), key=lambda m: (m.degenerate, -m.loglik)):
        if not kept or kept[-1].degenerate != one.degenerate or kept[-1].loglik - one.loglik > _SAME:
            kept.append(one)
    return kept


def highest_first(maxima: list[Maximum]) -> list[Maximum]:
    """From the highest down, whether degenerate or not."""
    return sorted(maxima, key=lambda one: -one.loglik)


def notes_on(maxima: list[Maximum]) -> list[str]:
    """A note if the first of these maxima is preferred to a higher one, which can only be degenerate."""
    gain = max(one.loglik for one in maxima) - maxima[0].loglik
    return [set_aside(gain)] if gain > 0 else []


def scale_of(panel: YieldPanel) -> Scale:
    changes = np.diff(panel.yields, axis=0) / np.sqrt(np.maximum(panel.gaps[1:, None], 1) * panel.step)
    changes = changes[np.isfinite(changes)]
    volatility = max(float(np.sqrt(np.mean(changes**2))), 1e-4) if changes.size else 0.01
    return Scale(float(np.nanmean(panel.yields)), float(np.nanmin(panel.yields)), volatility, panel.step)


def maxima_from(likelihood: QuasiLikelihood, start: Mapping[str, float] | None) -> list[Maximum]:
    """By one climb from `start`, or without it by the search."""
    if not likelihood.parameters.free_names:
        start = {}  # nothing to search over
    found = (
        _in_stages(likelihood) if start is None else distinct([climb(likelihood, likelihood.parameters.point(start))])
    )
    if not found:
        if start is None:  # A model that checks its parameters says best what is wrong with the fixed ones.
            model = likelihood.model
            typical = model.draw(scale_of(likelihood.panel), np.random.default_rng(0))
            model.vector(dict(zip(model.names, typical, strict=True)) | likelihood.parameters.fixed)
        raise InputError(
            f"The likelihood of {likelihood.model.name} is undefined at {'every' if start is None else 'this'} start. "
            "The factors must be stationary, and no more yields can be free of noise than there are factors: "
            "check the starting and fixed values."
        )
    return found


def _in_stages(likelihood: QuasiLikelihood) -> list[Maximum]:
    """The search. If the measurement has a simpler form, that is searched, and its best maxima are climbed from."""
    simpler = likelihood.measurement.simpler()
    if simpler is likelihood.measurement:
        return search(likelihood)
    model = likelihood.base
    added: dict[str, float] = {}
    for series in likelihood.measurement.supplements.values():
        added |= series.start(model)
        model = series.unadapted(model)
    fixed = {
        name: value for name, value in likelihood.parameters.fixed.items() if name in (*model.names, *simpler.names)
    }
    first = likelihood.but(model=model, measurement=simpler, fixed=fixed)
    maxima = search(first)
    best = [one for one in maxima if one.degenerate == maxima[0].degenerate and one.loglik > maxima[0].loglik - _RIVAL]
    starts = [added | first.parameters.named(one.point) for one in best[:3]]
    return distinct(
        list(parallel.each(partial(climb, likelihood), map(likelihood.parameters.point, starts), slow=True))
    )


class _Level(NamedTuple):
    """One model of the search: its likelihood, and a cheaper one to explore with."""

    exact: QuasiLikelihood
    rough: QuasiLikelihood


# Starts a climb of a level's likelihood from a point, roughly or to the end.
_Submit = Callable[[bool, Array], parallel.Pending]


def search(likelihood: QuasiLikelihood) -> list[Maximum]:
    """The distinct maxima, best first."""
    levels = _levels(likelihood)
    maxima: list[Maximum] = []

    def perform(order: tuple[int, bool, Array]) -> Maximum:
        number, roughly, start = order
        return climb(levels[number].rough, start, 1e-4, 120) if roughly else climb(levels[number].exact, start)

    if parallel.jobs() > 1:  # the kernels are loaded once, before the workers are forked
        for one in (likelihood, *(level.rough for level in levels)):
            typical = one.model.draw(scale_of(one.panel), np.random.default_rng(0))
            noise = one.measurement.guess(np.full(len(one.panel.maturities), 1e-5))
            climb(one, one.parameters.join(typical, noise), max_evaluations=2)
    with parallel.workers(perform) as submit:

        def begin(number: int, roughly: bool, start: Array) -> parallel.Pending:
            return submit((number, roughly, start))

        for number, level in enumerate(levels):
            p = levels[number - 1].exact.parameters
            smaller = [(p.model_params(m.point), p.noise(m.point)) for m in maxima if not m.degenerate][:4]
            maxima = _search_level(level, smaller, partial(begin, number))
    return maxima


def _levels(likelihood: QuasiLikelihood) -> list[_Level]:
    """From the smallest model that this one nests, up to itself."""
    model, panel, below = likelihood.model, likelihood.panel, []
    if (nested := likelihood.base.nested()) is not None:
        noise = {name: value for name, value in likelihood.parameters.fixed.items() if name not in model.names}
        if [noise.get(name) if name else 0.0 for name in likelihood.measurement.columns].count(0.0) <= nested.factors:
            below = _levels(likelihood.but(model=nested, filter=likelihood.filter.rough(nested), fixed=noise))
    stride = -(-len(panel.dates) // _MOST_DATES)
    rough = likelihood.but(panel=panel if stride == 1 else _thin(panel, stride), filter=likelihood.filter.rough(model))
    return [*below, _Level(likelihood, rough)]


def _search_level(level: _Level, smaller: list[tuple[Array, Array]], submit: _Submit) -> list[Maximum]:
    """`smaller` has the parameters and noise at the best maxima of the level below."""
    likelihood, thinned = level.exact, level.rough.panel is not level.exact.panel
    found = _explore(level.rough, smaller, partial(submit, True))
    proper = [m for m in found if not m.degenerate][: 4 if thinned else 8]
    report(f"{likelihood.model.name}: refining the best maxima")
    best = proper + [m for m in found if m.degenerate][: 1 if thinned else 3]
    maxima = distinct([pending.result() for pending in [submit(False, m.point) for m in best]])
    if smaller:
        # The nested model's maximum is a point of this one, so the result never falls below it.
        params, variances = smaller[0]
        start = likelihood.parameters.join(likelihood.model.extend(params, scale_of(likelihood.panel), None), variances)
        floor = climb(likelihood, start, max_evaluations=1)
        if not maxima or maxima[0].degenerate or maxima[0].loglik < floor.loglik:
            grown = climb(likelihood, start)
            maxima = distinct([*maxima, floor if grown.degenerate else grown])
    return maxima


def _thin(panel: YieldPanel, stride: int) -> YieldPanel:
    """The last observation of each yield in every run of `stride` sampling intervals, for a first look."""
    period = np.cumsum(panel.gaps) // stride
    values = np.full((period[-1] + 1, len(panel.maturities)), np.nan)
    terms = np.broadcast_to(panel.maturities, values.shape).copy()
    for column in range(values.shape[1]):
        seen = np.isfinite(panel.yields[:, column])
        values[period[seen], column] = panel.yields[seen, column]
        if panel.maturity_by_date is not None:
            terms[period[seen], column] = panel.maturity_by_date[seen, column]
    # Surveys and a bound that changes go by the calendar, so each run keeps its last date.
    dates = panel.dates[np.searchsorted(period, np.arange(len(values)), side="right") - 1]
    by_date = None if panel.maturity_by_date is None else terms
    return YieldPanel(dates, panel.maturities, values, by_date, interval=panel.step * stride)


def _explore(
    likelihood: QuasiLikelihood, smaller: list[tuple[Array, Array]], submit: Callable[[Array], parallel.Pending]
) -> list[Maximum]:
    """Climb from fresh starts, and then from near the best maxima until they stop improving."""
    model, starts = likelihood.model, Starts(likelihood, scale_of(likelihood.panel))
    # Wide panels make each climb dear, so they get fewer.
    work = likelihood.panel.yields.size * (len(likelihood.parameters.free_names) / 16) ** 1.5
    effort, K = float(np.clip(4000 / work, 0.1, model.search_effort)), model.factors
    fresh, patience = (max(int(full * effort), 10) for full in ((24, 16) if K == 1 else (40 * K, 40 * K)))

    def adding(found: list[Maximum], new: Maximum) -> list[Maximum]:
        found = distinct([*found, new])
        report(f"{model.name}: searching" + (f", best log-likelihood {found[0].loglik:.2f}" if found else ""))
        return found

    found: list[Maximum] = []
    dice, grown = starts.dice(_SEED), [params for params, _ in smaller]
    for pending in [submit(starts.fresh(grown if number % 3 else [], dice)) for number in range(fresh)]:
        found = adding(found, pending.result())
    restarts, idle = Restarts(starts, dice, submit), 0
    for _ in range(5 * patience):
        best = [m for m in found if not m.degenerate][:8] or found[:8]
        if not best or idle >= patience:
            break
        found = adding(found, restarts.climb([m.point for m in best]))
        idle = 0 if found[0].loglik > best[0].loglik + _SAME else idle + 1
    restarts.cancel()
    return found
