"""Which lower bound a shadow-rate model gets. It depends on the panel at hand alone, so no window looks ahead."""

from typing import NamedTuple

import numpy as np

from yieldlab.data.panel import YieldPanel
from yieldlab.estimators.parameters import Parameters
from yieldlab.estimators.result import Result
from yieldlab.models.shadow.bounds import lowest_so_far
from yieldlab.models.shadow.model import ShadowRate
from yieldlab.support.errors import InputError

# A bound can be estimated from this many years with a yield under `_NEAR`. One under `_NEGATIVE` shows that it moved.
_YEARS = 1.0
_NEAR = 0.005
_NEGATIVE = -0.002
# No central bank has stopped at a bound this high, so yields that stay above it have not met one.
_CLEAR = 0.015
_VAGUE = 0.005  # an estimated bound with a larger standard error is not shown by the data


class Choice(NamedTuple):
    model: ShadowRate
    held: float | None  # the parameter `bound`, unless it is estimated
    text: str
    code: str = "bound"  # of the note that has the text


def choose_bound(model: ShadowRate, panel: YieldPanel, fixed: float | None) -> Choice:
    """`fixed` is the value at which the user holds the parameter `bound`."""
    rule = model.stated
    model = model.configured(bound=rule)  # without the steps of another sample
    if fixed is not None:
        fixed = Parameters(model).checked({"bound": fixed})["bound"]
        if rule == "estimated" or isinstance(rule, float):
            raise InputError("The bound is given twice: as an option, and among the fixed parameters. Give it once.")
        if rule == "auto":
            rule = fixed
    if isinstance(rule, float):
        return Choice(model, rule, f"The bound is fixed at {rule:.2%}.")
    why = ""
    if rule == "auto":
        rule, why = _from_the_data(panel)
    if rule == "zero":
        return Choice(model, 0.0, f"The bound is fixed at zero{why}.")
    if rule == "estimated":
        return _estimated(model, panel, why)
    return _moving(model, panel, rule, fixed or 0.0, why)


def _estimated(model: ShadowRate, panel: YieldPanel, why: str) -> Choice:
    """The choice of one estimated constant, unless observed yields stay clear of any bound."""
    if not panel.interval and np.nanmin(panel.yields) > _CLEAR:
        return unmet(model, panel)
    return Choice(model, None, f"The bound is estimated as one constant{why}.")


def _moving(model: ShadowRate, panel: YieldPanel, rule: object, added: float, why: str) -> Choice:
    """The choice of a bound that changes over time: the user's series, or the lowest yield so far."""
    what = "is the series given"
    if rule == "lowest":
        model = model.configured(bound=model.stated, lowest=lowest_so_far(panel).to_dict())
        what = "on each date is the lowest yield so far, or zero if that is less"
    levels = model.shifts(panel.dates)
    text = (
        f"The bound {what}{why}. It goes from {levels[0]:.2%} to {levels[-1]:.2%}, the parameter `bound` is added to "
        "it, and prices and forecasts expect it to stay where it is."
    )
    if model.steps is not None and model.steps.days[0] > panel.dates[0]:
        text += f" Its first value, of {model.steps.days[0]}, also serves the dates before."
    return Choice(model, added, text)


def shows_its_bound(fit: Result) -> bool:
    """Whether the shadow rate reaches the estimated bound on some date, and the data place that bound closely.

    A simulated panel always passes, so that a Monte Carlo study measures the plain estimator.
    """
    if fit.panel.interval:
        return True
    model, params, states = fit.factor_values()
    assert isinstance(model, ShadowRate)
    row = model.shadow(params)
    bound, std_error = fit.quantities()["bound"]
    return bool((row[0] + states @ row[1:] < bound + _NEAR).any() and std_error < _VAGUE)


def unmet(model: ShadowRate, panel: YieldPanel) -> Choice:
    """The choice for a bound that was to be estimated, but that the sample never meets."""
    lowest = float(np.nanmin(panel.yields))
    level = min(lowest, 0.0)
    text = (
        f"The data do not show where the bound is, so it is fixed at {level:.2%} and not estimated. The lowest yield "
        f"is {lowest:.2%}."
    )
    return Choice(model, level, text, code="bound_not_met")


def at_a_bound(panel: YieldPanel) -> bool:
    """Whether the yields stay near zero for long, or fall below it."""
    return _from_the_data(panel)[0] != "zero"


def _from_the_data(panel: YieldPanel) -> tuple[str, str]:
    lows = np.fmin.reduce(panel.yields, axis=1, initial=np.inf)
    if lows.min() < _NEGATIVE:
        return "lowest", f" (the default where yields fall below {_NEGATIVE:.1%})"
    if np.count_nonzero(lows < _NEAR) >= round(_YEARS / panel.step):
        return "estimated", f" (the default where yields spend a year under {_NEAR:.1%})"
    return "zero", f" (the default where yields spend less than a year under {_NEAR:.1%}, too little to estimate it)"
