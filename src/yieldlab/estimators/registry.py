"""Estimators by name."""

import inspect
from collections.abc import Callable, Mapping
from functools import cache, partial
from typing import Any

from yieldlab.data.panel import YieldPanel
from yieldlab.estimators.doubts import doubts
from yieldlab.estimators.result import Result
from yieldlab.measurement.registry import unused_noise
from yieldlab.measurement.series.surveys import account
from yieldlab.models.base import Model
from yieldlab.models.registry import get_model
from yieldlab.support import lazy
from yieldlab.support.errors import Doubt, InputError, unknown
from yieldlab.support.files import PathLike
from yieldlab.support.moved import forwarding

# Each takes (model, panel, start, fixed, *, options) and returns a Result.
ESTIMATORS: dict[str, lazy.Entry] = {
    "kalman": "curve.kalman.estimate",
    "linearized_kalman": "curve.linearized_kalman.estimate",
    "extended_kalman": "curve.extended_kalman.estimate",
    "exact_ml": "curve.exact_ml.estimate",
    "exact_filter": "curve.exact_filter.estimate",
    "simulated_ml": "curve.simulated_ml.estimate",
    "acm": "curve.acm.estimate",
    "llf_discrete": ("rate.gaussian_ml.estimate", {"aggregate": False}),
    "llf_aggregate": ("rate.gaussian_ml.estimate", {"aggregate": True}),
    "gmm": "rate.gmm.estimate",
    "gmm_discrete": ("rate.gmm.estimate", {"lags": 3, "weights": "iterated"}),
    "gmm_aggregate": ("rate.gmm.estimate", {"aggregate": True, "lags": 3, "weights": "iterated"}),
    "ctml": "rate.closed_form.continuous_time.estimate",
    "lde": "rate.closed_form.linearized_root.estimate",
    "cme": "rate.closed_form.conditional_mean.estimate",
    "ols": "rate.closed_form.euler_regression.estimate",
    "dtml": "rate.exact_cir.estimate",
    "ies": "rate.indirect.estimate",
    "qml": "rate.snp.estimate",
    "emm": "emm.estimator.estimate",
}


@cache
def _load(name: str) -> tuple[Callable[..., Result], list[str]]:
    if name not in ESTIMATORS:
        raise unknown("estimator", name, ESTIMATORS)
    function = lazy.load(__package__, ESTIMATORS[name])
    own = inspect.signature(getattr(function, "func", function)).parameters.values()
    return function, [parameter.name for parameter in own if parameter.kind is parameter.KEYWORD_ONLY]


def options_of(estimator: str) -> list[str]:
    return _load(estimator)[1]


def check_options(estimator: str, options: Mapping[str, Any], model: Model) -> None:
    known = [*options_of(estimator), *model.options]
    for option in options:
        if option not in known:
            raise (
                unknown(f"option of {estimator}", option, known)
                if known
                else InputError(f"{estimator} has no options.")
            )


def estimate(
    panel: YieldPanel,
    model: PathLike | Mapping[str, Any] | Model,
    estimator: str | None = None,
    start: Mapping[str, float] | None = None,
    fixed: Mapping[str, float] | None = None,
    **options: Any,
) -> Result:
    """The work of `fit`. The warnings are left in the result, and not issued."""
    resolved = get_model(model).suited(panel.maturities)
    name = estimator or resolved.default_estimator
    check_options(name, options, resolved)
    if settings := {key: value for key, value in options.items() if key in resolved.options}:
        resolved = resolved.configured(**settings)
    start, fixed = None if start is None else dict(start), {} if fixed is None else dict(fixed)
    run = partial(_load(name)[0], resolved, panel, **{key: options[key] for key in options if key not in settings})
    if options.get("surveys") is not None:
        unused = unused_noise(options["surveys"], panel)
        start = start and {name: value for name, value in start.items() if name not in unused}
        run = partial(_without, unused, run)
    result = run(start, fixed)
    astray = result.warned("degenerate") or (not result.converged and bool(result.estimates.at_bound))
    if start is not None and astray and len(result.estimates.fixed) < len(result.estimates.values):
        result = _searched(result, partial(run, None, fixed))
    result.converged &= not result.warned("degenerate")
    options |= {key: resolved.settings[key] for key in settings}
    result.estimator, result.options = name, options | ({"fixed": fixed} if fixed else {})
    result.warnings += doubts(result)
    result.warnings += [warning for warning in panel.warnings if warning not in result.warnings]
    if options.get("surveys") is not None:
        notes, warnings = account(options["surveys"], result.parts()[1].surveys, panel, result.estimates.values)
        result.notes, result.warnings = [*result.notes, *notes], [*result.warnings, *warnings]
    return result


def _without(
    unused: set[str], run: Callable[..., Result], start: Mapping[str, float] | None, fixed: Mapping[str, float]
) -> Result:
    return run(start, {name: value for name, value in fixed.items() if name not in unused})


def _searched(climbed: Result, search: Callable[[], Result]) -> Result:
    """The global search's result in place of a climb that ended degenerate or stuck at a bound, if it is better."""
    try:
        found = search()
    except InputError:
        return climbed
    degenerate = climbed.warned("degenerate")
    if found.warned("degenerate") or not (degenerate or _misfit(found) < _misfit(climbed)):
        return climbed
    ending = "degenerate" if degenerate else "at a bound without converging"
    found.notes.append(Doubt("fell_back", f"The climb from the start ended {ending}, so a global search took over."))
    return found


def _misfit(result: Result) -> float:
    """What the estimator minimises, or NaN if it reports nothing of the kind."""
    if result.loglik is not None:
        return -result.loglik
    test = result.tests.get("j")
    return float("nan") if test is None or test.statistic is None else test.statistic


__getattr__ = forwarding(__name__)
