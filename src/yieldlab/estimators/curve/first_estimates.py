"""One climb from a model's own quick estimates, in place of the global search, where the yields leave little doubt.

A likelihood's rival maxima come from pricing different yields exactly. With many yields for each factor, and none of
them priced exactly, the climb has always ended where the search does: docs/evidence/performance.md has the trials.
"""

from collections.abc import Callable, Mapping

from yieldlab.estimators.curve.quasi_likelihood import QuasiLikelihood
from yieldlab.estimators.registry import ESTIMATORS
from yieldlab.estimators.result import Result
from yieldlab.measurement.registry import measurement_of, translated
from yieldlab.support.errors import Doubt, InputError

_YIELDS_PER_FACTOR = 4


def climb_from_first_estimates(
    likelihood: QuasiLikelihood, climb: Callable[[Mapping[str, float]], Result]
) -> Result | None:
    """The fit from that climb, or None if the search is needed."""
    model = likelihood.base
    panel = likelihood.panel
    measurement = likelihood.measurement
    is_plain = measurement.is_white and not measurement.supplements
    if not (model.first_estimator and is_plain and len(panel.maturities) >= _YIELDS_PER_FACTOR * model.factors):
        return None
    try:
        first = ESTIMATORS[model.first_estimator](model, panel, None, likelihood.parameters.fixed).estimates.values
        noise = translated(first, measurement_of(panel.labels), measurement)
        fit = climb({name: first[name] for name in model.names} | noise)
    except InputError:
        return None
    if not fit.converged or fit.estimates.at_bound or fit.modes[0].degenerate:
        return None
    text = f"With so many yields, the optimiser started from the {model.first_estimator} estimates and did not search."
    fit.notes.append(Doubt("no_search", text))
    return fit
