"""Standard errors of a filter's estimates, and the part that the first state plays in them."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from yieldlab.data.maturities import listed
from yieldlab.estimators.curve.quasi_likelihood import QuasiLikelihood
from yieldlab.estimators.curve.search import Maximum, distinct, maxima_from
from yieldlab.estimators.inference.tests import is_half_life
from yieldlab.estimators.parameters import Estimates
from yieldlab.filters.kalman import KalmanFilter
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt

_NOTABLE = 1.1  # a 95% interval that is so much too short covers 92.5%


def infer(likelihood: QuasiLikelihood, point: Array, errors: str) -> Estimates:
    model = likelihood.base
    free_start = len(likelihood.model.names) > len(model.names)
    information = None if errors == "outer_product" else likelihood.information(point)
    scores = likelihood.record(point).scores
    if free_start and information is not None:
        scores = np.vstack([scores, _initial_scores(likelihood, point, information)])
    elif errors == "adjusted":
        scores = _adjusted_scores(likelihood, point)
    elif errors == "conditional" and information is not None and not likelihood.recursion.dates_given:
        # The stationary law of the first date is an assumption, and seems to pin down the speeds of slow factors.
        scores = scores[1:]
        information = information - likelihood.information_before(point, 1)
    kind = "robust" if errors in ("adjusted", "conditional") else errors
    estimates = likelihood.parameters.likelihood_estimates(
        point, kind, *likelihood.with_prior(point, scores, information)
    )
    if not free_start and estimates.at_bound and model.vanishing(model.vector(estimates.values)):
        return _derive_with_free_start(likelihood, estimates, likelihood.states(point)[0], errors)
    return estimates


def _adjusted_scores(likelihood: QuasiLikelihood, point: Array) -> Array:
    """The scores, with the first date's replaced by rows whose outer product is its variance under the model.

    Drawn from the stationary law, that date says as much about a slow factor's mean as 2 / κ years of others. The
    estimates bend towards it, and no other date is like it, so its square is a poor estimate of its variance.
    """
    scores = likelihood.record(point).scores
    first = likelihood.information_before(point, 1)
    if not np.isfinite(first).all():
        return np.full(scores.shape, np.nan)
    scale = np.sqrt(first.diagonal()) + 1e-150
    values, vectors = np.linalg.eigh(first / scale / scale[:, None])
    return np.concatenate([(vectors * np.sqrt(np.maximum(values, 0.0))).T * scale, scores[1:]])


def first_date_note(likelihood: QuasiLikelihood, point: Array, robust: Estimates) -> list[Doubt]:
    """Says so where the adjusted errors are well above the robust ones."""
    count = len(likelihood.base.names)
    if len(likelihood.model.names) > count or likelihood.prior:  # the first date then weighs little
        return []
    scores = _adjusted_scores(likelihood, point)
    information = likelihood.information(point)
    with np.errstate(all="ignore"):
        adjusted = likelihood.parameters.likelihood_estimates(point, "robust", scores, information)
        ratios = np.sqrt(adjusted.cov.diagonal() / robust.cov.diagonal())[:count].tolist()
    larger = {name: ratio for name, ratio in zip(likelihood.base.names, ratios, strict=True) if ratio > _NOTABLE}
    if not larger:
        return []
    text = (
        f"The first date weighs heavily on {listed(list(larger))}, which robust errors miss. With errors='adjusted' "
        f"(--errors adjusted) theirs are up to {max(larger.values()) - 1:.0%} larger, and intervals cover more often."
    )
    return [Doubt("first_date", text)]


def _starting(likelihood: QuasiLikelihood, initial: str, fixed: Mapping[str, float]) -> QuasiLikelihood:
    assert isinstance(likelihood.filter, KalmanFilter)
    return likelihood.but(filter=replace(likelihood.filter, initial=initial), fixed=fixed)


def _derive_with_free_start(likelihood: QuasiLikelihood, estimates: Estimates, first: Array, errors: str) -> Estimates:
    """Errors of κθ and κ + λ that do not lean on the stationary start.

    With κ and θ at zero that start is a ratio of zeros, and its one date would seem to pin κθ down exactly.
    The yields show mostly the sum of the slow factors' κθ, so the others would seem pinned down too.
    """
    model = likelihood.base
    free = _starting(likelihood, "parameter", likelihood.parameters.fixed)
    # From exactly zero, a factor's variance would still be a multiple of κθ.
    first = np.maximum(first, model.floor + 1e-4)
    start = dict(zip(free.model.names[len(model.names) :], first.tolist(), strict=True))
    with np.errstate(all="ignore"):
        point = free.parameters.point(estimates.values | start)
        released = infer(free, point, errors)
        defined = np.isfinite(free.record(point).loglik)
    derived = {
        name: (value, released.derived[name][1] if defined else np.nan)
        for name, (value, _) in estimates.derived.items()
        if not is_half_life(name)  # a function of κ alone, whose error must agree with κ's
    }
    return estimates._replace(derived=estimates.derived | derived)


def _initial_scores(likelihood: QuasiLikelihood, point: Array, information: Array) -> Array:
    """Rows whose outer product is the variance of the initial state's score.

    Only the first dates tell of that state, so at the maximum their score is near zero, and a sandwich of the scores
    alone would take the state for known.
    """
    parameters = likelihood.parameters
    added = likelihood.model.names[len(likelihood.base.names) :]
    own = np.isin(parameters.free_names, added) & parameters.interior(point)
    values, vectors = np.linalg.eigh(information[own][:, own])
    return np.asarray((vectors[:, values > 0] / np.sqrt(values[values > 0])).T @ information[own])


def release_initial_state(likelihood: QuasiLikelihood, start: Mapping[str, float] | None) -> list[Maximum]:
    """Climb from each maximum under the stationary start, with its first filtered state."""
    added = likelihood.model.names[len(likelihood.base.names) :]
    fixed = {name: value for name, value in likelihood.parameters.fixed.items() if name not in added}
    stationary = _starting(likelihood, "stationary", fixed)
    maxima = []
    for found in maxima_from(stationary, start):
        first = dict(zip(added, stationary.states(found.point)[0].tolist(), strict=True))
        maxima += maxima_from(likelihood, stationary.parameters.named(found.point) | first)
    return distinct(maxima)
