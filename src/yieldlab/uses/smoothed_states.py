"""The factors given the whole sample."""

import numpy as np

from yieldlab.estimators.result import Result
from yieldlab.uses.common.evaluation import Fitted
from yieldlab.uses.common.outcome import Outcome, critical, long_table


def smoothed_states(fit: Result, level: float) -> Outcome:
    z, fitted = critical(level), Fitted(fit)
    mean, cov = fit.parts()[2].smooth(fit.curve, fitted.measurement, fit.panel, fitted.values)
    sd = np.sqrt(np.maximum(cov.diagonal(axis1=1, axis2=2), 0.0))
    table = long_table(
        fit.panel.dates,
        "factor",
        [f"factor{k + 1}" for k in range(fitted.model.factors)],
        smoothed=mean,
        std_error=sd,
        lower=np.maximum(mean - z * sd, fitted.model.floor),
        upper=mean + z * sd,
        filtered=fitted.filtered.mean,
    )
    title = f"Smoothed factors of {fit.model.name} on the first and last dates, per cent"
    notes = [f"{100 * level:g}% intervals, at the estimated parameters."]
    ends = table[table.index.get_level_values("date").isin(fit.panel.dates[[0, -1]])]
    names = getattr(fitted.model, "labels", None)
    return Outcome("smoothed_states", title, table, notes, fit.panel, 100 * ends, {"level": level, "names": names})
