"""Whether the parameters are the same before and after given dates.

The test is the robust LM test against a shift of the parameters in each later period (Andrews and Fair 1988). It needs
only the full sample's estimates, so no short period has to identify the model by itself.
"""

from collections.abc import Iterable
from functools import partial

import numpy as np

from yieldlab.data import sampling
from yieldlab.estimators.curve.kalman import likelihood_of
from yieldlab.estimators.inference.tests import Test, robust_lm
from yieldlab.estimators.result import Result
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError, unknown
from yieldlab.uses.resampling.bootstrap import bootstrapped

PARAMETERS = ("all", "model")
_NAME = "stability test"
_FEWEST_DATES = 12


def break_rows(fit: Result, breaks: object) -> list[int]:
    """The first row of each new period."""
    given = breaks.split(",") if isinstance(breaks, str) else breaks
    dates = fit.panel.dates
    days = [sampling.span(one, "break")[0] for one in (given if isinstance(given, Iterable) else [given])]
    if not days:
        raise InputError("Give at least one break: the date when a new period begins, such as 1979-10.")
    rows = sorted({int(np.searchsorted(dates, day)) for day in days})
    if np.diff([0, *rows, len(dates)]).min() < _FEWEST_DATES:
        raise InputError(
            f"Each period needs at least {_FEWEST_DATES} dates, and the data run from {dates[0]} to {dates[-1]}. "
            "Move or drop a break."
        )
    return rows


def stability_at(fit: Result, rows: list[int], parameters: str = "all") -> Test:
    """With `parameters='model'`, the noise may differ between the periods."""
    if parameters not in PARAMETERS:
        raise unknown("set of parameters", parameters, PARAMETERS)
    likelihood = likelihood_of(fit, f"The {_NAME}")
    p = likelihood.parameters
    dates = np.datetime_as_string(fit.panel.dates[rows], "D")
    whose = "model's " if parameters == "model" else ""
    name = f"Robust {_NAME}"
    null = f"the {whose}parameters do not change at {', '.join(dates)}"
    point = p.point(fit.estimates.values)
    inside = p.interior(point)
    allowed = likelihood.base.names + (likelihood.measurement.names if parameters == "all" else ())
    shifted = np.isin(p.free_names, allowed)[inside]
    count = int(shifted.sum())
    scores = likelihood.record(point).scores[:, inside]
    if np.diff([0, *rows, len(scores)]).min() <= 2 * count:
        return Test.undefined(name, null, f"each period needs more than {2 * count} dates for {count} parameters")

    # The filter looks only backward, so a period's information is the difference of that up to its two ends.
    running = [likelihood.information_before(point, row)[inside][:, inside] for row in (*rows, len(scores))]
    periods = np.searchsorted(rows, np.arange(len(scores)), side="right")
    later = [scores[:, shifted] * (periods == number)[:, None] for number in range(1, len(rows) + 1)]
    cross: Array = np.hstack([running[-1], *(own[:, shifted] for own in np.diff(running, axis=0))])
    information = np.pad(cross, ((0, cross.shape[1] - len(cross)), (0, 0)))
    tested = count * len(rows)
    return Test.chi_square(name, null, robust_lm(np.hstack([scores, *later]), information, tested), tested)


def stability_test(fit: Result, breaks: object, bootstrap: int | None, seed: int, parameters: str = "all") -> Test:
    test = partial(stability_at, rows=break_rows(fit, breaks), parameters=parameters)
    return test(fit) if bootstrap is None else bootstrapped(fit, test, f"Bootstrap {_NAME}", bootstrap, seed)
