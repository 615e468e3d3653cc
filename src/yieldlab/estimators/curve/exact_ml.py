"""Exact maximum likelihood for Gaussian models and independent CIR factors, with chosen yields priced without error."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from yieldlab.data.panel import Maturities, YieldPanel
from yieldlab.estimators.curve.inversion import estimate_by_inversion, exact_columns, maximise
from yieldlab.estimators.curve.joint_inversion import JointLikelihood
from yieldlab.estimators.curve.one_yield import unpriced
from yieldlab.estimators.result import Result
from yieldlab.models.affine.base import affine
from yieldlab.models.base import Model
from yieldlab.models.independent.densities import exact_density
from yieldlab.models.independent.factors import IndependentFactors
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError, unknown

_INITIAL = ("stationary", "conditional")


def estimate(
    model: Model,
    panel: YieldPanel,
    start: Mapping[str, float] | None = None,
    fixed: Mapping[str, float] | None = None,
    *,
    exact: Maturities | None = None,
    noise: str = "maturity",
    errors: str = "robust",
    initial: str = "stationary",
    degenerate: str = "set_aside",
) -> Result:
    """`exact` names one maturity for each factor. `initial='conditional'` leaves out the first date's density."""
    base = affine(model, "exact_ml")
    if initial not in _INITIAL:
        raise unknown("initial state", initial, _INITIAL)
    if not isinstance(base, IndependentFactors):
        if not base.normal:
            raise InputError(f"exact_ml needs Gaussian or independent factors, which {model.name} lacks. Use kalman.")
        columns = exact_columns(panel, base.factors, exact)
        held, notes = unpriced(base, panel, fixed or {})
        likelihood = JointLikelihood(base, panel, columns, noise, {**(fixed or {}), **held}, initial == "stationary")
        return maximise(base, likelihood, start, errors, notes, degenerate)
    if not base.linear:
        raise InputError(f"The transition density of {model.name} is unknown. Use simulated_ml.")
    density = partial(_density, base.square_root, initial == "stationary")
    return estimate_by_inversion(base, panel, start, fixed, density, exact, noise, errors, True, degenerate)


def _density(
    square_root: bool, with_first: bool, factor: int, states: Array, intervals: Array, coefficients: Array
) -> tuple[Array, Array]:
    previous = states[:-1]
    following = states[1:]
    if with_first:
        # The stationary law is the transition law over a time long enough to forget the start.
        previous = np.append(states[0], previous)
        following = states
        intervals = np.append(200.0 / coefficients[1], intervals)
    return exact_density(square_root, previous, following, intervals, *coefficients[:3])
