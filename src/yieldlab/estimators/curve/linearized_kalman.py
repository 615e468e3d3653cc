"""The Kalman filter on linearised instantaneous dynamics (Duffee and Stanton 2004, 11-14).

It needs no closed form for the conditional moments, and so serves models with a nonlinear drift. It is inconsistent,
by an amount that shrinks with the sampling interval.
"""

from collections.abc import Mapping
from typing import Any

from yieldlab.data.panel import YieldPanel
from yieldlab.estimators.curve.kalman import estimate_by_filter
from yieldlab.estimators.curve.quasi_likelihood import QuasiLikelihood
from yieldlab.estimators.result import Result
from yieldlab.filters.kalman import KalmanFilter
from yieldlab.measurement.registry import measurement_for
from yieldlab.models.affine.base import affine
from yieldlab.models.base import Model
from yieldlab.support.errors import Doubt


def estimate(
    model: Model,
    panel: YieldPanel,
    start: Mapping[str, float] | None = None,
    fixed: Mapping[str, float] | None = None,
    *,
    noise: str = "maturity",
    noise_process: str = "white",
    errors: str = "robust",
    initial: str = "stationary",
    degenerate: str = "set_aside",
    sharpe: float | None = None,
    **series: Any,
) -> Result:
    base = affine(model, "linearized_kalman")
    measurement = measurement_for(panel, noise, noise_process, **series)
    euler = KalmanFilter(True, initial)
    fit = estimate_by_filter(
        QuasiLikelihood(measurement.adapted(base), panel, measurement, euler, fixed, sharpe), start, errors, degenerate
    )
    if (speed := base.speeds(base.vector(fit.estimates.values)).max() * panel.step) > 0.1:
        text = (
            f"A factor reverts by {speed:.0%} in one sampling interval, so an Euler step is a rough stand-in for its "
            f"dynamics. Use {'kalman' if base.linear else 'simulated_ml'}, or more frequent data."
        )
        fit.warnings.append(Doubt("rough_euler_step", text))
    return fit
