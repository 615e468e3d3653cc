"""The discrete equivalent of the linearised CIR process (Fischer and Zechner 1984).

y = √r has constant volatility σ/2 and drift (4κθ − σ²)/8y − κy/2. With 1/y linearised about the sample mean of y,
it is dy = (a + Ay) dt + b dz, whose exact discrete form is an autoregression.
"""

from collections.abc import Mapping

import numpy as np

from yieldlab.data.panel import YieldPanel
from yieldlab.estimators.rate.closed_form.sums import (
    closed_form_fit,
    prepare_closed_form,
    regression,
    regression_terms,
    single_steps,
)
from yieldlab.estimators.rate.series import rate_model, require_square_root
from yieldlab.estimators.result import Result
from yieldlab.models.base import Model
from yieldlab.support.arrays import Array


def estimate(
    model: Model, panel: YieldPanel, start: Mapping[str, float] | None = None, fixed: Mapping[str, float] | None = None
) -> Result:
    require_square_root(rate_model(model, "lde"), "lde")
    rate, series = prepare_closed_form(model, panel, "lde", fixed)
    keep, notes = single_steps(series, "lde")
    roots = np.sqrt(series.rates)
    before = roots[:-1][keep]

    def formula(sums: Array) -> tuple[Array, Array, Array]:
        intercept, slope, variance = regression(sums, len(before))
        mean = sums[2] / sums[0]
        A = np.log(1 + slope) / panel.step
        a = intercept * A / slope
        sigma2 = 8 * variance * A / (slope * (2 + slope))
        return a * mean + sigma2 / 4, 2 * A + a / mean, np.sqrt(sigma2)

    terms = regression_terms(before, np.diff(roots)[keep], np.ones(len(before)))
    return closed_form_fit(rate, series, "lde", terms, formula, notes)
