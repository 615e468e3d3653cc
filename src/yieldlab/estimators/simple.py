"""The result of an estimator that only finds the parameters."""

from collections.abc import Iterable, Mapping

import numpy as np

from yieldlab.data.panel import YieldPanel
from yieldlab.estimators.parameters import Estimates
from yieldlab.estimators.result import Result
from yieldlab.filters.registry import get_filter
from yieldlab.measurement.registry import stated
from yieldlab.models.base import Model
from yieldlab.models.curve import CurveModel
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError


def make_result(
    model: Model,
    panel: YieldPanel,
    values: Mapping[str, float],
    *,
    cov: Array | None = None,
    fixed: Iterable[str] = (),
    loglik: float | None = None,
    converged: bool = True,
) -> Result:
    """Make what an estimator returns, from its estimates.

    Args:
        model: As the estimator was given it.
        panel: Likewise.
        values: Each of the model's parameters. For a model of the curve, also the noise's standard deviation, as
            `noise` or as `noise_3m` and the like, with which the model's own filter then finds the factors.
        cov: The covariance of the `values`, in their order. Without it there are no standard errors or intervals.
        fixed: The names of those that were not estimated.
        loglik: The log-likelihood, if there is one.
        converged: False if the estimates are not to be relied on.

    Returns:
        The record from which `fit` makes a `Fit`.

    Examples:
        >>> import yieldlab as yl
        >>> from yieldlab.parts import make_result
        >>> @yl.register
        ... def calibration(model, panel, start, fixed):
        ...     return make_result(model, panel, fixed, fixed=fixed)
        >>> values = {"theta": 0.05, "kappa": 0.1, "sigma": 0.01, "lambda": 0.2, "noise": 0.005}
        >>> yl.fit(yl.example_yields(), "vasicek", "calibration", fixed=values).states.shape
        (456, 1)
    """
    named = {name: float(value) for name, value in values.items()}
    model.vector(named)
    cov = np.full((len(named), len(named)), np.nan) if cov is None else np.array(cov, float)
    if cov.shape != (len(named), len(named)):
        raise InputError(f"cov must have a row and a column for each of the {len(named)} values, not {cov.shape}.")
    held = np.isin(list(named), list(fixed))
    cov[held] = cov[:, held] = np.nan
    estimates = Estimates(named, cov, {}, (), tuple(fixed))
    nobs = int(np.isfinite(panel.yields).any(axis=1).sum())
    result = Result(model, "", panel, estimates, nobs, converged, loglik, errors="the estimator's own")
    if isinstance(model, CurveModel):
        result.measurement = stated(
            model, panel.labels, named, panel.step, "common" if "noise" in named else "maturity"
        )[0]
        result.filter = get_filter(model.default_filter)
        result.state_values = result.refilter().mean
    return result
