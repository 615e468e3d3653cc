"""The factors given the whole sample, by the backward recursion of Rauch, Tung and Striebel."""

import numpy as np

from yieldlab.arrays import Array
from yieldlab.estimators.result import Fit
from yieldlab.forecasting.fitted import Fitted
from yieldlab.forecasting.outcome import Outcome, critical, long_table
from yieldlab.numerics.kalman import _SMALLEST_ROOT


def smooth(fitted: Fitted) -> tuple[Array, Array]:
    """The mean and variance at each date. Exact for Gaussian models, and otherwise as good as the filter is."""
    model, panel = fitted.model, fitted.panel
    (mean, cov), (ahead, ahead_cov) = (part.copy() for part in fitted.filtered), fitted.predicted
    s, eye = model.system(fitted.params, np.ones(1), panel.step), np.eye(model.factors)
    # The covariance of each date's factors with the next date's, across any skipped dates.
    x, cross = mean[:-1].copy(), cov[:-1].copy()
    for passed in range(panel.gaps.max()):
        going = panel.gaps[1:] > passed
        root = np.sqrt(np.maximum(x[going], _SMALLEST_ROOT))
        cross[going] = cross[going] @ (s.transition.T + eye * (s.root / (2 * root))[:, None])
        x[going] = s.drift + x[going] @ s.transition.T + s.root * root
    gains = cross @ np.linalg.pinv(ahead_cov[1:], hermitian=True)
    for t in range(len(mean) - 2, -1, -1):
        mean[t] = np.maximum(mean[t] + gains[t] @ (mean[t + 1] - ahead[t + 1]), model.floor)
        cov[t] += gains[t] @ (cov[t + 1] - ahead_cov[t + 1]) @ gains[t].T
    return mean, cov


def smoothed_states(fit: Fit, level: float) -> Outcome:
    z, fitted = critical(level), Fitted(fit)
    mean, cov = smooth(fitted)
    sd = np.sqrt(np.maximum(cov.diagonal(axis1=1, axis2=2), 0.0))
    table = long_table(
        fit.panel.dates,
        "factor",
        [f"factor{k + 1}" for k in range(fitted.model.factors)],
        smoothed=mean,
        std_error=sd,
        lower=np.maximum(mean - z * sd, fitted.model.floor),
        upper=mean + z * sd,
        filtered=fitted.filtered[0],
    )
    title = f"Smoothed factors of {fit.model.name} on the first and last dates, per cent"
    notes = [f"{100 * level:g}% intervals, at the estimated parameters."]
    ends = table[table.index.get_level_values("date").isin(fit.panel.dates[[0, -1]])]
    names = getattr(fitted.model, "labels", None)
    return Outcome("smoothed_states", title, table, notes, fit.panel, 100 * ends, {"level": level, "names": names})
