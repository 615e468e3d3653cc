"""What each kind of part must do. `parts.check` runs these on a user's part, and our tests run them on ours.

Each check works on small simulated or bundled samples, and fails with a sentence that names the broken promise.
"""

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from yieldlab.api import Fit, estimate, load_fit
from yieldlab.data.panel import YieldPanel
from yieldlab.estimators.registry import options_of
from yieldlab.examples import example_yields
from yieldlab.measurement.registry import measurement_of
from yieldlab.models.base import Model, Scale
from yieldlab.models.curve import CurveModel
from yieldlab.models.expectations import expected_states
from yieldlab.models.registry import get_model
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError
from yieldlab.uses import USES

_SCALE = Scale(level=0.05, lowest=0.01, volatility=0.01, step=1 / 12)
_MATURITIES = np.array([0.25, 2.0, 10.0])
_NUDGE = 1e-6
_DRAWS = 20_000
# An estimator or a use must work with at least one of these models, on these maturities.
_TRIED = (
    ("vasicek", "3m,2y,10y"),
    ("cir", "3m,2y,10y"),
    ("shadow2", "3m,2y,10y"),
    ("acm", "3m,6m,1y,2y,3y,5y,7y,10y"),
    ("dns", "3m,1y,3y,5y,10y"),
    ("vasicek_rate", "3m"),
    ("cir_rate", "3m"),
    ("snp", "3m"),
    ("auto", "3m,2y,10y"),
)


def _require(holds: object, promise: str) -> None:
    if not holds:
        raise AssertionError(promise)


def _close(first: Array, second: Array, tolerance: float = 1e-6) -> bool:
    return np.shape(first) == np.shape(second) and bool(np.allclose(first, second, rtol=tolerance, atol=tolerance**2))


def _slopes(function: Callable[[Array], Array], point: Array) -> Array:
    """Central differences, with the point's coordinates along the last axis."""
    steps = _NUDGE * np.diag(np.maximum(np.abs(point), 1e-3))
    return np.stack([(function(point + step) - function(point - step)) / (2 * step.sum()) for step in steps], axis=-1)


def check_model(name: str) -> None:
    model = get_model(name)
    _require(model.title and len(set(model.names)) == len(model.names), "A model has a title, and distinct `names`.")
    _require(model.positive <= set(model.names), "`positive` lists only the model's own parameters.")
    _require(len(model.axes) == len(model.names), "A model has one axis for each parameter.")
    if not model.names:
        return
    if not isinstance(model, CurveModel):
        _check_axes(model, model.from_axes(np.array([np.clip(0.1, *axis[:2]) for axis in model.axes])))
        return
    try:
        params = model.draw(_SCALE, np.random.default_rng(0))
    except InputError:  # its estimator needs no start, so its parameters come from there
        fit = estimate(_sample("3m,6m,1y,2y,3y,5y,7y,10y"), model)
        model, params, _ = fit.factor_values()
    _check_axes(model, params)
    _check_curve(model, params)


def _check_axes(model: Model, params: Array) -> None:
    point = model.to_axes(params)
    _require(_close(model.from_axes(point), params), "`from_axes` undoes `to_axes`.")
    by_complex_step = model.from_axes(point + 1e-20j * np.eye(len(point))).imag.T / 1e-20
    _require(
        np.allclose(by_complex_step, _slopes(model.from_axes, point), rtol=1e-4, atol=1e-7),
        "`from_axes` takes complex points with a leading axis, and is free of abs, max and real.",
    )


def _check_curve(model: CurveModel, params: Array) -> None:
    states = model.simulate(params, 24, _SCALE.step, np.random.default_rng(1))
    _require(states.shape == (24, model.factors), "`simulate` gives a row for each date and a column for each factor.")
    yields = model.yields(params, states, _MATURITIES)
    _require(yields.shape == (24, 3) and np.isfinite(yields).all(), "`yields` are finite, with a column for each.")
    slopes = _slopes(lambda state: model.yields(params, state[None], _MATURITIES)[0], states[-1])
    _require(
        np.allclose(model.slopes(params, states[-1:], _MATURITIES)[0], slopes, rtol=1e-4, atol=1e-6),
        "`slopes` are the derivatives of `yields` in the factors.",
    )
    rng = np.random.default_rng(2)
    ends = np.array([model.simulate(params, 1, _SCALE.step, rng, states[-1])[0] for _ in range(400)])
    expected = next(expected_states(model, params, states[-1:], _SCALE.step, 1))[0]
    _require(
        (np.abs(ends.mean(axis=0) - expected) <= 5 * ends.std(axis=0) / 20 + 1e-12).all(),
        "`simulate` and `transition` agree on the factors' mean one step ahead.",
    )


def check_noise(name: str) -> None:
    measurement = measurement_of(("3m", "10y"), _SCALE.step, "maturity", name)
    axes = measurement.axes({})
    vector = measurement.guess(np.array([1e-6, 4e-6]))
    point = axes.point(vector)
    values = axes.named(point)
    _require(len(point) == len(axes.axes) == len(axes.free_names), "There is one axis for each free parameter.")
    _require(set(values) == set(measurement.names), "`named` gives each standard deviation and each of `names`.")
    _require(_close(axes.vector(point), vector), "`vector` undoes `point`.")
    _require(_close(axes.vector_of(values, 0.0), vector), "`vector_of` undoes `named`.")
    _require(_close(axes.slopes(point), _slopes(axes.vector, point), 1e-4), "`slopes` are the derivatives of `vector`.")

    drawn = measurement.draw(values, np.ones(_DRAWS), _SCALE.step, np.random.default_rng(0))
    _require(_close(drawn.std(axis=0), measurement.spreads(values), 0.1), "Draws have the named standard deviations.")
    kept = float(measurement.noise.persistence(values, np.array(_SCALE.step)))
    _require(abs(np.corrcoef(drawn[1:, 0], drawn[:-1, 0])[0, 1] - kept) < 0.05, "Draws persist as `persistence` says.")
    read = 0.0 if measurement.is_white else vector[-1]
    _require(abs(read - kept) < 1e-9, "`structure` tells the filter of the persistence that the noise has.")
    _check_saving(estimate(_sample("3m,2y,10y"), "vasicek", noise="common", noise_process=name))


def check_estimator(name: str) -> None:
    fit = _first_that_works(lambda panel, model: estimate(panel, model, name, **_plain_options(name)))
    _require(np.isfinite(fit.model.vector(fit.estimates.values)).all(), "The estimates are finite.")
    _require(fit.cov.shape == (len(fit.params),) * 2, "The covariance has a row and a column for each estimate.")
    again = estimate(fit.panel, fit.model, fit.estimator, **fit.options)
    _require(again.params.equals(fit.params), "The same call gives the same estimates.")
    _require(fit.model.title in fit.summary(), "The fit has a summary.")
    _check_saving(fit)


def check_use(name: str) -> None:
    use = USES[name]
    required = [one.name for one in use.options() if one.default is ...]
    if required:
        raise InputError(f"{name} cannot be checked without a value for {required[0]}. Give that option a default.")

    def fit_that_it_takes(panel: YieldPanel, model: str) -> Fit:
        fit = estimate(panel, model, **_plain_options(get_model(model).default_estimator))
        before = fit.params
        outcomes.extend([use().run(fit), use().run(fit)])
        _require(fit.params.equals(before), "A use leaves the fit as it was.")
        return fit

    outcomes: list = []
    _first_that_works(fit_that_it_takes)
    outcome, again = outcomes
    _require(outcome.table.equals(again.table), "The same call gives the same table.")
    _require(outcome.title in str(outcome) and outcome.to_dict()["rows"], "The result prints, and goes into JSON.")
    keys = [(row.part, row.parameter, statistic) for row in use().cells(outcome) for statistic in dict(row.statistics)]
    _require(keys and len(set(keys)) == len(keys), "It has cells, and no two of them have the same key.")
    _require(outcome.plot().axes, "`draw` returns a matplotlib figure.")


def _plain_options(estimator: str) -> dict[str, Any]:
    """One noise for all yields keeps a fit quick."""
    return {"noise": "common"} if "noise" in options_of(estimator) else {}


def _sample(maturities: str) -> YieldPanel:
    return example_yields().select(maturities, start=1995, end=2007)


def _first_that_works(attempt: Callable[[YieldPanel, str], Fit]) -> Fit:
    """A part may refuse a model, but only by an `InputError`, and it must take one."""
    refusals = []
    for model, maturities in _TRIED:
        try:
            return attempt(_sample(maturities), model)
        except InputError as error:
            refusals.append(f"{model}: {error}")
    raise AssertionError("\n".join(["It works with at least one of the usual models.", *refusals]))


def _check_saving(fit: Fit) -> None:
    with tempfile.TemporaryDirectory() as folder:
        fit.save(Path(folder, "fit.json"))
        loaded = load_fit(Path(folder, "fit.json"))
    _require(loaded.params.equals(fit.params) and loaded.measurement == fit.measurement, "A saved fit loads as it was.")


# By the kind of the part's `Registry`.
CHECKS = {"model": check_model, "noise process": check_noise, "estimator": check_estimator, "use": check_use}
