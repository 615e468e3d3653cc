"""Short-rate estimators that are a formula in a few sums over the sample.

Each formula is unchanged when all sums are multiplied by one number. So its derivative along one date's terms is
that date's influence on the estimate, and the influences' sum of squares is White's (1980) covariance.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from yieldlab.data.panel import YieldPanel
from yieldlab.estimators.parameters import Estimates
from yieldlab.estimators.rate.series import RateSeries, divided_by_zero, prepare
from yieldlab.estimators.result import Result
from yieldlab.models.base import Model
from yieldlab.models.rate.ckls import CKLS
from yieldlab.numerics.special import STEP
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, InputError

# From the sums, along the first axis, to α, β and σ.
Formula = Callable[[Array], tuple[Array, Array, Array]]


class Regression(NamedTuple):
    intercept: Array
    slope: Array
    variance: Array


def prepare_closed_form(
    model: Model, panel: YieldPanel, estimator: str, fixed: Mapping[str, float] | None
) -> tuple[CKLS, RateSeries]:
    if fixed:
        raise InputError(f"{estimator} cannot hold a parameter fixed. Use llf_aggregate or gmm.")
    rate, series, _ = prepare(model, panel, estimator, None)
    if not rate.reverts or "gamma" not in rate.restrictions:
        raise InputError(
            f"{estimator} needs a free drift and a known γ, as in cir. For {rate.name} use llf_aggregate or gmm."
        )
    return rate, series


def regression_terms(x: Array, y: Array, weights: Array) -> Array:
    """The terms, along a new first axis, whose sums `regression` takes."""
    wx = weights * x
    wy = weights * y
    return np.array([np.ones_like(x), weights, wx, wx * x, wy, wy * x, wy * y])


def regression(sums: Array, dates: int) -> Regression:
    """Weighted least squares of y on a constant and x, with the residual variance over `dates` − 2."""
    n, w, x, xx, y, xy, yy = sums[:7]
    slope = (w * xy - x * y) / (w * xx - x * x)
    intercept = (y - slope * x) / w
    return Regression(intercept, slope, (yy - intercept * y - slope * xy) / n * dates / (dates - 2))


def single_steps(series: RateSeries, estimator: str) -> tuple[Array, list[str]]:
    """Which changes span one sampling interval, for a formula that needs equal spacing, and a note of the others."""
    keep = series.gaps == 1
    if (kept := int(keep.sum())) < max(9, len(keep) / 2):
        raise InputError(
            f"{estimator} needs equally spaced dates, but only {kept} of {len(keep)} changes span one "
            f"{series.panel.frequency} interval. Use ols or llf_aggregate, which take any spacing."
        )
    note = f"{estimator} needs equal spacing, so {len(keep) - kept} changes across missing dates were left out."
    return keep, [Doubt("changes_left_out", note)] if kept < len(keep) else []


def with_influence(terms: Array, formula: Formula) -> tuple[Array, Array]:
    """α, β and σ, and each date's influence on them (3, dates)."""
    sums = terms.sum(axis=1)
    with np.errstate(all="ignore"):
        # The real pass gives NaN for the root or logarithm of a negative number, where the complex one would not.
        values = np.array(formula(sums))
        slopes = np.array(formula(sums[:, None] + 1j * STEP * np.eye(len(sums)))).imag / STEP
    return values, slopes @ terms


def closed_form_fit(
    model: CKLS, series: RateSeries, estimator: str, terms: Array, formula: Formula, notes: list[str] | None = None
) -> Result:
    values, influence = with_influence(terms, formula)
    if not np.isfinite(values).all() or values[1] == 0 or not values[2] > 1e-9:
        remedy = "" if estimator == "ols" else ", or use ols"
        raise InputError(
            f"{estimator} is undefined on these data: successive rates must be positively correlated, and not "
            f"perfectly so. Check that this is a series of interest rates{remedy}."
        )
    perturbed = model.from_coefficients(np.append(values, 0.0) + 1j * STEP * np.eye(3, 4))
    cov = influence @ influence.T
    chain = perturbed.imag / STEP
    derived = {
        name: (float(value[0].real), float(np.sqrt((value.imag / STEP) @ cov @ (value.imag / STEP))))
        for name, value in model.derived(perturbed).items()
    }
    named = dict(zip(model.names, perturbed[0].real.tolist(), strict=True))
    estimates = Estimates(named, chain.T @ cov @ chain, derived, (), ())
    return Result(
        model,
        estimator,
        series.panel,
        estimates,
        terms.shape[1],
        True,
        errors="robust",
        warnings=divided_by_zero(series, estimator, model.restrictions["gamma"]),
        notes=notes or [],
    )
