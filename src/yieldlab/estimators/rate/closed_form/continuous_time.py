"""Continuous-time maximum likelihood for CIR, with sums in place of the integrals (Liptser and Shiryaev 1974).

σ comes from the quadratic variation. The drift solves

    α ∫dt/r + β T = ∫dr/r = log(r_T / r_0) + σ²/2 ∫dt/r,      α T + β ∫r dt = r_T − r_0.
"""

from collections.abc import Mapping

import numpy as np

from yieldlab.data.panel import YieldPanel
from yieldlab.estimators.rate.closed_form.sums import closed_form_fit, prepare_closed_form
from yieldlab.estimators.rate.series import rate_model, require_square_root, without_long_gaps
from yieldlab.estimators.result import Result
from yieldlab.models.base import Model
from yieldlab.support.arrays import Array
from yieldlab.support.errors import unknown

SUMS = ("cauchy", "trapezoid", "simpson")
VARIATIONS = ("rate", "root")


def areas(values: Array, intervals: Array, rule: str) -> Array:
    """The integral over each interval, of a function with these values at the ends."""
    if rule == "cauchy":
        return np.asarray(values[:-1] * intervals)
    area = 0.5 * (values[:-1] + values[1:]) * intervals
    if rule == "simpson":
        # Each pair of intervals lies under one parabola. An odd last interval takes that of the last three points.
        curvature = np.diff(np.diff(values) / intervals) / (intervals[:-1] + intervals[1:])
        first = np.minimum(np.arange(len(area)) // 2 * 2, len(area) - 2)
        area -= curvature[first] * intervals**3 / 6
    return np.asarray(area)


def estimate(
    model: Model,
    panel: YieldPanel,
    start: Mapping[str, float] | None = None,
    fixed: Mapping[str, float] | None = None,
    *,
    sums: str = "trapezoid",
    variation: str = "rate",
) -> Result:
    """`variation` takes σ from the squared changes of the rate, or from those of its square root."""
    if sums not in SUMS:
        raise unknown("kind of sums", sums, SUMS)
    if variation not in VARIATIONS:
        raise unknown("kind of variation", variation, VARIATIONS)
    require_square_root(rate_model(model, "ctml"), "ctml")
    rate, series = prepare_closed_form(model, panel, "ctml", fixed)
    r = series.rates
    dt = series.intervals
    squares = (series.changes**2, series.before * dt) if variation == "rate" else (4 * np.diff(np.sqrt(r)) ** 2, dt)
    terms = np.array([dt, areas(r, dt, sums), areas(1 / r, dt, sums), series.changes, np.diff(np.log(r)), *squares])

    def formula(totals: Array) -> tuple[Array, Array, Array]:
        span, level, inverse, change, log_change, squared, exposure = totals
        sigma2 = squared / exposure
        relative = log_change + 0.5 * sigma2 * inverse
        determinant = level * inverse - span * span
        alpha = (level * relative - span * change) / determinant
        return alpha, (inverse * change - span * relative) / determinant, np.sqrt(sigma2)

    series, notes = without_long_gaps(series, "ctml")
    return closed_form_fit(rate, series, "ctml", series.only_kept(terms), formula, notes)
