"""Noise that wanders like a factor, while the model's curve misses the yields.

Noise that hardly decays is differenced away, so the likelihood then rewards a model for the yields' changes and
forgives it for their levels. Such a maximum can be the highest, and its factors and premia mean nothing. A model with
one factor has large and persistent residuals because the curve has more factors than it has. So its noise counts as
wandering only if its standard deviation exceeds the whole range of the yields.
"""

from collections.abc import Callable, Mapping

import numpy as np

from yieldlab.data.panel import YieldPanel
from yieldlab.estimators.degeneracy import set_aside
from yieldlab.estimators.result import Mode, Result
from yieldlab.measurement.series.yields import terms_by_date
from yieldlab.support.errors import Doubt, InputError, code_of

# Estimates again from a start, or by a search, with these further parameters held fixed.
Maximise = Callable[[Mapping[str, float] | None, Mapping[str, float]], Result]

_MONTH = 1 / 12
_WANDERS = 0.95  # the share of the noise that is left after a month: a half-life of over a year
_LIMIT = 0.9  # the share at which it is held instead
# The curve misses if its residuals are this many times what principal components leave, and this much more.
_TIMES = 2.0
_MORE = 5e-4
_WORTHWHILE = 2 / 3  # a limit is imposed only if it shrinks the residuals to this share


def without_wandering_noise(fit: Result, start: Mapping[str, float] | None, maximise: Maximise) -> Result:
    """The fit itself if its noise does not wander. Otherwise the best proper maximum, or the best under a limit."""
    limit = fit.parts()[1].noise.keeping(_LIMIT, _MONTH)
    if not limit.keys().isdisjoint(fit.estimates.fixed):
        return fit
    if not _wanders(fit, fit.estimates.values):
        return fit
    try:
        limited = maximise(start, limit)
    except InputError:
        return fit
    candidates = [limited, *_proper_maxima(fit, limited, maximise)]
    miss = _miss(fit, fit.estimates.values)
    tolerable = np.inf if _is_beyond_the_yields(fit, fit.estimates.values) else _WORTHWHILE * miss
    closer = [one for one in candidates if _miss(one, one.estimates.values) < tolerable]
    sound = [one for one in closer if not one.warned("degenerate")]
    if not sound:
        return fit
    best = max(sound, key=lambda one: one.modes[0].loglik)
    _record(best, fit.modes[0])
    if best is limited:
        best.notes.insert(0, _limit_note(limit, miss, _miss(best, best.estimates.values)))
    return best


def _proper_maxima(fit: Result, limited: Result, maximise: Maximise) -> list[Result]:
    """The maxima with free noise that does not wander: near the limited fit, and the best that the search saw."""
    starts = [limited.estimates.values]
    for mode in fit.modes[1:]:
        if not mode.degenerate and mode.loglik > limited.modes[0].loglik and not _wanders(fit, mode.params):
            starts.append(mode.params)
            break
    found = [maximise(start, {}) for start in starts]
    return [one for one in found if one.converged and not _wanders(one, one.estimates.values)]


def _wanders(fit: Result, values: Mapping[str, float]) -> bool:
    if not fit.parts()[1].noise.persistence(values, np.array(_MONTH)) > _WANDERS:
        return False
    if fit.curve.latent == 1:
        return _is_beyond_the_yields(fit, values)
    return _miss(fit, values) > _TIMES * _left_by_components(fit.panel, fit.curve.latent) + _MORE


def _is_beyond_the_yields(fit: Result, values: Mapping[str, float]) -> bool:
    """Whether the noise's standard deviation exceeds the range of the yields themselves."""
    spreads = fit.parts()[1].spreads(values)[: len(fit.panel.labels)]
    return bool(spreads.max() > np.nanmax(fit.panel.yields) - np.nanmin(fit.panel.yields))


def _miss(fit: Result, values: Mapping[str, float]) -> float:
    """The root mean square of observed less fitted yields, at these parameters."""
    model = fit.curve.dated(fit.panel.dates)
    panel = fit.panel
    states = fit.refilter(values=values).mean
    residuals = panel.yields - model.yields_at(model.vector(values), states, terms_by_date(panel))
    return float(np.sqrt(np.nanmean(residuals**2)))


def _left_by_components(panel: YieldPanel, factors: int) -> float:
    """The root mean square of what so many principal components leave, which no affine model can better."""
    complete = panel.yields[np.isfinite(panel.yields).all(axis=1)]
    if len(complete) <= factors:
        return 0.0
    sizes = np.linalg.svd(complete - complete.mean(axis=0), compute_uv=False)
    return float(np.sqrt((sizes[factors:] ** 2).sum() / complete.size))


def _record(fit: Result, wandering: Mode) -> None:
    """List the wandering maximum among the fit's modes, and note it if it is higher."""
    fit.modes.append(wandering._replace(degenerate=True))
    gain = max(mode.loglik for mode in fit.modes) - fit.modes[0].loglik
    fit.notes = [note for note in fit.notes if code_of(note) != "degenerate_set_aside"]
    if gain > 0:
        fit.notes.insert(0, set_aside(gain))


def _limit_note(limit: Mapping[str, float], before: float, after: float) -> Doubt:
    held = ", ".join(f"{name} is held at {value:.4g}" for name, value in limit.items())
    text = (
        f"The noise's persistence is limited: {held}. Left free, the noise wanders like a factor, and the curve "
        f"misses the yields by {1e4 * before:.0f} basis points. It now misses them by {1e4 * after:.0f}."
    )
    return Doubt("noise_limited", text)
