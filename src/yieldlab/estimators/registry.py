"""Estimators by name."""

import inspect
from collections.abc import Callable, Mapping
from functools import cache, partial
from typing import Any

from yieldlab.data.panel import YieldPanel
from yieldlab.estimators.doubts import doubts
from yieldlab.estimators.result import Result
from yieldlab.measurement.registry import SUPPLEMENTS, supplements_among
from yieldlab.models.base import Model
from yieldlab.models.registry import get_model
from yieldlab.support import lazy
from yieldlab.support.errors import Doubt, InputError, unknown
from yieldlab.support.files import PathLike
from yieldlab.support.moved import forwarding
from yieldlab.support.registry import Registry

# Each takes (model, panel, start, fixed, *, options) and returns a Result. With `**series` it takes every supplement.
_OURS: dict[str, lazy.Entry] = {
    "kalman": "curve.kalman.estimate",
    "linearized_kalman": "curve.linearized_kalman.estimate",
    "extended_kalman": "curve.extended_kalman.estimate",
    "exact_ml": "curve.exact_ml.estimate",
    "exact_filter": "curve.exact_filter.estimate",
    "simulated_ml": "curve.simulated_ml.estimate",
    "acm": "curve.acm.estimate",
    "two_step": "curve.two_step.estimate",
    "auto": "curve.recommended.estimate",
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
ESTIMATORS = Registry.within(__package__, "estimator", _OURS)


def options_of(estimator: str) -> list[str]:
    """The keywords that an estimator takes."""
    return _keywords(ESTIMATORS.find(estimator))


@cache
def _keywords(function: Callable[..., Result]) -> list[str]:
    own = inspect.signature(getattr(function, "func", function)).parameters
    named = [name for name, parameter in own.items() if parameter.kind is parameter.KEYWORD_ONLY]
    takes_series = "series" in own and own["series"].kind is inspect.Parameter.VAR_KEYWORD
    of_series = [option for kind in SUPPLEMENTS.values() for option in (kind.option, *kind.settings)]
    return [*named, *of_series] if takes_series else named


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
    options |= {kind.option: kind.dated(given, panel) for kind, given in supplements_among(options)}
    own_options = {key: value for key, value in options.items() if key not in settings}
    fixed = {} if fixed is None else dict(fixed)
    result = _run(partial(ESTIMATORS[name], resolved, panel, **own_options), start, fixed, _unused(options, panel))
    if result.estimator != name and result.options:  # the estimator chose another, whose result is complete
        return result
    result.converged &= not result.warned("degenerate")
    result.estimator = name
    result.options = options | {key: resolved.settings[key] for key in settings} | ({"fixed": fixed} if fixed else {})
    _add_doubts(result, options)
    return result


def _unused(options: Mapping[str, Any], panel: YieldPanel) -> set[str]:
    """Parameters of the supplements that this panel has no use for, such as those of a survey from other years."""
    return {name for kind, given in supplements_among(options) for name in kind.unused(given, panel)}


def _run(
    run: Callable[..., Result], start: Mapping[str, float] | None, fixed: Mapping[str, float], unused: set[str]
) -> Result:
    """Estimate, and fall back on a global search if the climb from `start` goes astray."""
    fixed = {name: value for name, value in fixed.items() if name not in unused}
    if start is None:
        return run(None, fixed)
    result = run({name: value for name, value in dict(start).items() if name not in unused}, fixed)
    is_stuck = not result.converged and bool(result.estimates.at_bound)
    is_estimated = len(result.estimates.fixed) < len(result.estimates.values)
    if is_estimated and (is_stuck or result.warned("degenerate")):
        return _searched(result, partial(run, None, fixed))
    return result


def _add_doubts(result: Result, options: Mapping[str, Any]) -> None:
    """Add what the residuals, the panel and the supplements have to say, whatever the estimator."""
    result.warnings += doubts(result)
    result.warnings += [warning for warning in result.panel.warnings if warning not in result.warnings]
    for kind, given in supplements_among(options):
        used = result.parts()[1].supplements.get(kind.option)
        notes, warnings = kind.account(given, used, result.panel, result.estimates.values)
        result.notes += notes
        result.warnings += warnings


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
    found.notes.append(
        Doubt("fell_back", f"The optimisation from the start ended {ending}, so a global search took over.")
    )
    return found


def _misfit(result: Result) -> float:
    """What the estimator minimises, or NaN if it reports nothing of the kind."""
    if result.loglik is not None:
        return -result.loglik
    test = result.tests.get("j")
    return float("nan") if test is None or test.statistic is None else test.statistic


__getattr__ = forwarding(__name__)
