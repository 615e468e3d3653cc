"""A forecast given a path, with the split of each rate into expectations and premium along it."""

from functools import partial

import numpy as np

from yieldlab.estimators.result import Result
from yieldlab.support.arrays import Array
from yieldlab.uses.common.ahead import simulate_factors
from yieldlab.uses.common.arguments import critical
from yieldlab.uses.common.conditioning import Conditioning, check_reachable
from yieldlab.uses.common.evaluation import Evaluation, allowances, quadratic, with_estimation_error
from yieldlab.uses.common.given import Given, Variables
from yieldlab.uses.common.outcome import Outcome, future_dates, long_table

_PATHS = 1000  # behind the intervals of a shadow-rate model
_NUDGE = 1e-6
_PARTS = ("mean", "expected_rate", "premium")


def conditional_forecast(fit: Result, given: Given, reported: Variables, steps: int, level: float) -> Outcome:
    """The `reported` variables on each date ahead. Its `details` say how unlikely the path is."""
    at = Evaluation(fit)
    check_reachable(at, given)
    conditioning = Conditioning(at, given, steps)
    targets = _targets(at, given, steps)
    centre = conditioning.conditioned(conditioning.mean, targets)
    values, of_estimates, notes = with_estimation_error(fit, partial(_at_the_centre, given, reported, steps))
    others = of_estimates.copy()
    others[0] += _noise(at, reported, steps)[1]
    if at.today.affine:
        spreads = _normal_spreads(at, reported, values, centre, conditioning.variances(centre), others, level)
    else:
        spreads = _simulated_spreads(at, reported, conditioning, targets, others, level)
    _put_in_the_given(spreads, given, reported)

    columns = {"steps": np.broadcast_to(np.arange(1, steps + 1)[:, None], values.shape[1:])}
    parts = _PARTS if reported.split else _PARTS[:1]
    for name, (mean, sd, lower, upper) in zip(parts, spreads.swapaxes(0, 1), strict=False):
        prefix, error = ("", "std_error") if name == "mean" else (f"{name}_", f"{name}_se")
        columns |= {name: mean, error: sd, f"{prefix}lower": lower, f"{prefix}upper": upper}
    table = long_table(future_dates(fit.panel, steps), "maturity", reported.labels, **columns)
    surprise = conditioning.surprise(centre, targets)
    on_the_path, warnings = conditioning.remarks(surprise)
    sources = allowances(fit, "the other shocks", "today's factors", "noise")
    title = f"Forecasts by {fit.model.name} from {fit.panel.dates[-1]}, given a path, per cent"
    notes = [f"{100 * level:g}% intervals allow for {sources}.", *on_the_path, *notes]
    return Outcome(title, table, notes, warnings, {"surprise": surprise._asdict()})


def _noise(at: Evaluation, variables: Variables, steps: int) -> tuple[Array, Array]:
    """The mean and the variance of each variable's noise on each date ahead. Only fitted yields have any."""
    mean, variance = np.zeros((2, steps, len(variables.labels)))
    if (terms := variables.terms) is not None:
        shares, lasting = (part[:, 0] for part in at.lasting(np.array([-1]), np.arange(1, steps + 1)))
        mean[:, : len(terms.labels)] = terms.combine(terms.pick(at.panel, lasting, 0.0))
        variance[:, : len(terms.labels)] = terms.pick(at.panel, at.spreads**2 * (1 - shares**2), 0.0) @ terms.weights**2
    return mean, variance


def _targets(at: Evaluation, given: Given, steps: int) -> Array:
    """What the model's own values must be, for the observed ones to be as given."""
    return np.asarray(given.values - _noise(at, given.variables, steps)[0][given.steps - 1, given.columns])


def _parts(at: Evaluation, reported: Variables, states: Array) -> Array:
    """At `states` (…, H, K): each variable, its expected short rate and its premium, as (3, …, H, variables)."""
    values = reported.values(at.today, at.params, states)
    expected = np.full_like(values, np.nan)
    if (terms := reported.terms) is not None and reported.split:
        flat = at.today.expected_rate(at.params, states.reshape(-1, states.shape[-1]), terms.years)
        expected[..., : len(terms.labels)] = terms.combine(flat).reshape(*states.shape[:-1], -1)
    return np.array([values + _noise(at, reported, states.shape[-2])[0], expected, values - expected])


def _at_the_centre(given: Given, reported: Variables, steps: int, at: Evaluation) -> Array:
    conditioning = Conditioning(at, given, steps)
    return _parts(at, reported, conditioning.conditioned(conditioning.mean, _targets(at, given, steps))[1:])


def _normal_spreads(
    at: Evaluation, reported: Variables, values: Array, centre: Array, cov: Array, others: Array, level: float
) -> Array:
    """The mean, standard error, lower and upper limit of each of the `_parts`: (4, 3, H, variables)."""
    nudged = [_parts(at, reported, centre[1:] + step) for step in _NUDGE * np.eye(centre.shape[1])]
    sd = np.sqrt(quadratic((np.stack(nudged, axis=-1) - values[..., None]) / _NUDGE, cov[1:]) + others)
    margin = critical(level) * sd
    return np.array([values, sd, values - margin, values + margin])


def _simulated_spreads(
    at: Evaluation, reported: Variables, conditioning: Conditioning, targets: Array, others: Array, level: float
) -> Array:
    """The same from random paths. The `others` are the variances of the estimates and of the noise."""
    rng = np.random.default_rng(0)
    paths = conditioning.drawn(simulate_factors(at, len(conditioning.mean) - 1, _PATHS, rng), targets, rng)
    draws = _parts(at, reported, paths[:, 1:]).swapaxes(0, 1)
    mean = draws.mean(axis=0)
    draws = draws + np.sqrt(others) * rng.standard_normal((_PATHS, 1, 1, 1))
    lower, upper = np.quantile(draws, [0.5 - level / 2, 0.5 + level / 2], axis=0)
    # The error of the estimates is added as a normal one, which knows no bound.
    lower[:2] = np.maximum(lower[:2], np.minimum(at.today.lower_bound(at.params), mean[:2]))
    return np.array([mean, draws.std(axis=0), lower, upper])


def _put_in_the_given(spreads: Array, given: Given, reported: Variables) -> None:
    """A variable that is given on a date has that value there, and no interval."""
    for step, column, value in zip(given.steps, given.columns, given.values, strict=True):
        if (label := given.variables.labels[column]) in reported.labels:
            spreads[:, 0, step - 1, reported.labels.index(label)] = value, 0.0, value, value
